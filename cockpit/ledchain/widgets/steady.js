// This module keeps what the user last touched in its place on the screen. Without it, a fault or
// a remark that appears further up would move another button under the finger.

const CONTROLS = "main :is(button, input, select, textarea, summary)";

/**
 * This is the touched control, with its distance from the top of the page and of the screen.
 * @type {{control: Element, pageTopPx: number, screenTopPx: number} | undefined}
 */
let held;

export function keepTouchedInPlace() {
  addEventListener("pointerdown", ({ target }) => {
    if (target instanceof Element && !target.closest("dialog")) hold(target.closest(CONTROLS));
  });
  addEventListener("scroll", followScrolling, { passive: true });
  new ResizeObserver(restorePlace).observe(document.body);
  new MutationObserver(restorePlace).observe(document.body, { childList: true, subtree: true });
}

/** @param {Element | null} control */
function hold(control) {
  held = undefined;
  if (control) {
    const { top } = control.getBoundingClientRect();
    held = { control, pageTopPx: top + scrollY, screenTopPx: top };
  }
  // Some browsers hold an element of their own choice in place, which would work against this.
  document.documentElement.style.overflowAnchor = control ? "none" : "";
}

function followScrolling() {
  if (!held) return;
  held.screenTopPx = held.pageTopPx - scrollY;
  if (held.screenTopPx < 0 || held.screenTopPx > innerHeight) hold(null);
}

function restorePlace() {
  if (!held) return;
  if (!held.control.getClientRects().length) return hold(null);
  const pageTopPx = held.control.getBoundingClientRect().top + scrollY;
  if (Math.abs(pageTopPx - held.pageTopPx) < 0.5) return;
  held.pageTopPx = pageTopPx;
  scrollTo(scrollX, pageTopPx - held.screenTopPx);
}

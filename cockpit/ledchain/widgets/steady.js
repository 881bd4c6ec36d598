// This module keeps what the user last touched in its place on the screen. Without it, a fault or
// a remark that appears further up would move another button under the finger.

export function keepTouchedInPlace() {
  /** @type {Element | null} */
  let touched = null;
  let topPx = 0;
  const notePlace = () => {
    topPx = touched?.getBoundingClientRect().top ?? 0;
  };
  addEventListener("pointerdown", ({ target }) => {
    if (!(target instanceof Element) || target.closest("dialog")) return;
    touched = target.closest("main :is(button, input, select, textarea, summary)");
    notePlace();
  });
  addEventListener("scroll", notePlace, { passive: true });
  const restorePlace = () => {
    const isOnScreen = topPx >= 0 && topPx < innerHeight;
    if (touched?.getClientRects().length && isOnScreen) {
      scrollBy(0, touched.getBoundingClientRect().top - topPx);
    }
    notePlace();
  };
  new ResizeObserver(restorePlace).observe(document.body);
}

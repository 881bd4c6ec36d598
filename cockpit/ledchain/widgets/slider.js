// A slider is a percentage that the user drags, and that follows the daemon in between.
//
// A browser moves a slider to a finger as soon as that comes down, even if it only means to scroll
// the page. So such a change is undone, and counts only once the finger drags sideways or taps.

import { make, wideField } from "./dom.js";

const DECISIVE_PX = 8; // Once a finger has moved this far, it either drags or scrolls.

export class Slider {
  #percent = 100;
  #toldShare = 1;
  #isSending = false;
  #isHeld = false;
  /**
   * This is a finger that has not yet shown what it means: where it came down, and the value there.
   * @type {{start: Touch, percent?: number, isScrolling: boolean} | undefined}
   */
  #finger;

  /**
   * @param {string} label
   * @param {(share: number) => Promise<boolean>} send  it returns whether it succeeded
   * @param {number} leastPercent
   */
  constructor(label, send, leastPercent = 0) {
    this.send = send;
    this.input = make("input", { type: "range", min: leastPercent, max: 100, "aria-label": label });
    this.figure = make("span", { class: "figure", "aria-hidden": "true" });
    this.element = wideField(label, this.input, this.figure);
    this.#draw();
    this.#followPointer();
    this.#followFinger();
    this.input.addEventListener("input", () => {
      if (this.#finger) this.#finger.percent = this.input.valueAsNumber;
      else this.#set(this.input.valueAsNumber);
      this.#draw();
    });
  }

  /** @param {number} share  the daemon's value */
  show(share) {
    this.#toldShare = share;
    if (this.#isHeld || this.#isSending) return;
    this.#percent = Math.round(100 * share);
    this.#draw();
  }

  #followPointer() {
    this.input.addEventListener("pointerdown", () => {
      this.#isHeld = true;
    });
    for (const end of ["pointerup", "pointercancel", "blur"]) {
      this.input.addEventListener(end, () => {
        this.#isHeld = false;
      });
    }
  }

  #followFinger() {
    this.input.addEventListener("touchstart", (event) => {
      // A touch that cannot be cancelled has landed on a page that is still rolling, to stop it.
      this.#finger = { start: event.changedTouches[0], isScrolling: !event.cancelable };
    });
    this.input.addEventListener("touchmove", (event) => this.#onMove(event.changedTouches[0]));
    for (const end of ["touchend", "touchcancel"]) {
      this.input.addEventListener(end, () => {
        const { percent, isScrolling } = this.#finger ?? {};
        this.#finger = undefined;
        if (end === "touchend" && !isScrolling && percent !== undefined) this.#set(percent);
      });
    }
  }

  /** @param {Touch} touch */
  #onMove(touch) {
    const finger = this.#finger;
    if (!finger || finger.isScrolling) return;
    const across = Math.abs(touch.clientX - finger.start.clientX);
    const down = Math.abs(touch.clientY - finger.start.clientY);
    if (Math.max(across, down) < DECISIVE_PX) return;
    if (across > 2 * down) this.#finger = undefined;
    else finger.isScrolling = true;
  }

  /**
   * One request is on its way at a time, and the newest value follows it.
   * @param {number} percent
   */
  async #set(percent) {
    this.#percent = percent;
    this.#draw();
    if (this.#isSending) return;
    this.#isSending = true;
    let [sentPercent, isAccepted] = [-1, true];
    while (sentPercent !== this.#percent) {
      sentPercent = this.#percent;
      isAccepted = await this.send(sentPercent / 100);
    }
    this.#isSending = false;
    if (!isAccepted) this.show(this.#toldShare);
  }

  #draw() {
    this.input.valueAsNumber = this.#percent;
    this.figure.textContent = `${this.#percent}%`;
  }
}

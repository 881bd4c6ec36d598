// This panel starts a count-down on a display, and pauses and resumes it.

import { button, field, fill, form, make } from "../widgets/dom.js";
import { Draft } from "../widgets/draft.js";
import { textRemark } from "./fields.js";

const USUAL_LENGTH_MS = 600_000;

export class TimerPanel {
  #minutes = new Draft(make("input", { type: "number", min: 0 }));
  #seconds = new Draft(make("input", { type: "number", min: 0 }));
  #start = make("button", { class: "primary" }, "Start");
  /** @type {Layer | undefined} */
  #timer;

  /**
   * @param {import("../daemon/session.js").Session} session
   * @param {import("../widgets/outcome.js").Outcome} outcome
   * @param {string} display
   * @param {import("./styling.js").Styling} styling
   */
  constructor(session, outcome, display, styling) {
    this.session = session;
    this.display = display;
    this.styling = styling;
    this.pause = button("Pause", () => outcome.of(() => this.#pauseOrResume()));
    this.element = form(
      () => outcome.of(() => this.#startTimer()),
      session.controls(
        field("Minutes", this.#minutes.control),
        field("Seconds", this.#seconds.control),
      ),
      session.controls(make("div", { class: "halves" }, this.#start, this.pause)),
    );
  }

  /** @param {Layer[]} layers */
  update(layers) {
    const timer = layers.find((layer) => layer.effect === "timer");
    const isUnderWay = Boolean(timer?.["remaining-ms"]);
    const lengthS = Math.ceil((timer?.asked?.["length-ms"] ?? USUAL_LENGTH_MS) / 1000);
    this.#timer = timer;
    this.#minutes.show(`${Math.floor(lengthS / 60)}`);
    this.#seconds.show(`${lengthS % 60}`);
    this.pause.disabled = !isUnderWay;
    fill(this.#start, isUnderWay ? "Start again" : "Start");
    fill(this.pause, timer?.paused ? "Resume" : "Pause");
  }

  async #startTimer() {
    const lengthMs = 1000 * (60 * Number(this.#minutes.value) + Number(this.#seconds.value));
    if (!lengthMs) throw new Error("Give the timer a length first.");
    const { session, display, styling } = this;
    const reply = await session.paint("Display.ShowTimer", display, styling.textOptions, [
      "t",
      lengthMs,
    ]);
    this.#minutes.discard();
    this.#seconds.discard();
    return textRemark(reply);
  }

  async #pauseOrResume() {
    const method = this.#timer?.paused ? "ResumeTimer" : "PauseTimer";
    await this.session.daemon.call(`Display.${method}`, this.display, { id: this.#timer?.id });
  }
}

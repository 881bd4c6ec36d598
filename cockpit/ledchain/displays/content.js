// These are the controls for what a display shows: a text, a clock, a timer or a bar's value.

import { isOwn, onTopAmong, settingAmong } from "../daemon/account.js";
import { button, form, make, wideField } from "../widgets/dom.js";
import { Slider } from "../widgets/slider.js";
import { formatDraft, formatHint, requiredText, textDraft, textRemark } from "./fields.js";
import { Styling } from "./styling.js";
import { TimerPanel } from "./timer.js";

export class Content {
  /** @type {Layer[]} */
  #layers = [];

  /**
   * @param {import("../daemon/session.js").Session} session
   * @param {import("../widgets/outcome.js").Outcome} outcome
   * @param {Display} display
   */
  constructor(session, outcome, display) {
    this.session = session;
    this.outcome = outcome;
    this.name = display.name;
    this.text = textDraft(display);
    this.format = formatDraft();
    /** @type {Styling} */
    this.styling = new Styling(display, () => outcome.of(() => this.#restyle()));
    this.value = new Slider("Value", (value) => outcome.of(() => this.#showValue(value)));
    this.timer = new TimerPanel(session, outcome, display.name, this.styling);
    const show = (/** @type {string} */ text) => make("button", { class: "primary" }, text);
    this.textPanel = form(
      () => outcome.of(() => this.#showText(requiredText(this.text))),
      session.controls(wideField("Text", this.text.control), show("Show")),
    );
    this.clockPanel = form(
      () => outcome.of(() => this.#showClock(this.format.value)),
      session.controls(wideField("Format", this.format.control), show("Show")),
      formatHint(),
    );
    this.valuePanel = session.controls(this.value.element);
    const release = button("Release", () => outcome.of(() => this.#release()));
    /** These controls apply to every kind of content. */
    this.common = session.controls(this.styling.element, release);
  }

  /** @param {Layer[]} layers */
  update(layers) {
    this.#layers = layers;
    const asked = this.#setting?.asked ?? {};
    this.text.show(asked.text ?? "");
    this.format.show(asked.format ?? "");
    this.styling.show(asked);
    const gauge = onTopAmong(layers).find((layer) => layer.asked?.value !== undefined);
    this.value.show(gauge?.asked?.value ?? 0);
    this.timer.update(layers);
  }

  /** A schedule's text is left out: painting it again would make it outlast its hours. */
  get #setting() {
    const drawn = this.#layers.filter((layer) => !layer.asked?.modulate && !layer.schedule);
    return settingAmong(drawn);
  }

  /** @param {string} text */
  async #showText(text) {
    const asked = this.#setting?.asked;
    const align = asked?.text === undefined ? undefined : asked.align;
    const options = { ...this.styling.textOptions, align };
    return textRemark(
      await this.session.paint("Display.ShowText", this.name, options, ["s", text]),
    );
  }

  /** @param {string} format */
  async #showClock(format) {
    const asked = this.#setting?.asked;
    const align = asked?.format === undefined ? undefined : asked.align;
    const options = { ...this.styling.textOptions, align };
    const reply = await this.session.paint("Display.ShowClock", this.name, options, ["s", format]);
    return textRemark(reply);
  }

  /** @param {number} value */
  async #showValue(value) {
    const { session, name, styling } = this;
    await session.paint("Display.ShowLevel", name, styling.lightOptions, ["d", value]);
  }

  /** Paint the setting again as it is in the daemon now, in the style that was picked. */
  async #restyle() {
    await this.session.refresh();
    const { text, format, value } = this.#setting?.asked ?? {};
    if (text !== undefined) return this.#showText(text);
    if (format !== undefined) return this.#showClock(format);
    if (value !== undefined) return this.#showValue(value);
    return "That applies to what you show next.";
  }

  /** Take off what this page has painted, but for pages. Other programs' layers stay. */
  async #release() {
    const layers = await this.session.daemon.layers(this.name);
    const own = layers.filter((layer) => isOwn(layer) && !layer.page);
    if (!own.length) return "Nothing here was set from this page. For the rest, open Layers.";
    await this.session.release(this.name, own);
    return "";
  }
}

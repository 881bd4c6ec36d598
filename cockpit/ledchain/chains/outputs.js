// This is a live picture of a chain's outputs, a few chips at a time. Each output can be opened.

import { field, form, make } from "../widgets/dom.js";
import { RoundLamp } from "../widgets/light.js";
import { Outcome } from "../widgets/outcome.js";

const MOST_CHIPS_AT_ONCE = 8;
const MOST_OUTPUTS_AT_ONCE = 128;
const OUTPUTS_A_BANK = 8;

export class Outputs {
  #chips = make("div", { class: "panel chips", role: "img" });
  /** @type {Map<number, RoundLamp>} */
  #shown = new Map();
  /** @type {Set<number | undefined>} */
  #deadOutputs = new Set();

  /**
   * @param {import("../daemon/session.js").Session} session
   * @param {import("../lamps/inspector.js").Inspector} inspector
   * @param {Chain} chain
   */
  constructor(session, inspector, chain) {
    this.session = session;
    this.chain = chain;
    const fittingChips = Math.floor(
      MOST_OUTPUTS_AT_ONCE / Math.max(...new Set(chain["chip-outputs"])),
    );
    this.chipsAtOnce = Math.max(1, Math.min(MOST_CHIPS_AT_ONCE, fittingChips));
    this.firstOutputs = [0];
    for (const count of chain["chip-outputs"]) {
      this.firstOutputs.push(this.firstOutputs[this.firstOutputs.length - 1] + count);
    }
    const outcome = new Outcome(session);
    /** @param {string | number} lamp */
    this.inspect = (lamp) => outcome.of(() => inspector.open(`${chain.name}:${lamp}`));
    this.#showChips(0);
    const summary = make("summary", {}, "Outputs");
    const body = make("div", { class: "stack" }, this.#finder(), outcome.element, this.#chips);
    this.element = make("details", {}, summary, body);
    // For a finger each output is large, so the picture is long.
    this.element.open = !matchMedia("(pointer: coarse)").matches;
  }

  /** @param {Place[]} deadLamps */
  mark(deadLamps) {
    this.#deadOutputs = new Set(deadLamps.map((lamp) => lamp.output));
    for (const [output, lamp] of this.#shown) lamp.mark(this.#deadOutputs.has(output));
  }

  async animate() {
    if (!this.element.open) return false;
    const { name, outputs } = this.chain;
    const levels = await this.session.daemon.levels("Chain", name);
    const lit = levels.filter((level) => level > 0).length;
    this.#chips.setAttribute("aria-label", `Picture of ${name}: ${lit} of ${outputs} outputs lit`);
    return [...this.#shown].filter(([output, lamp]) => lamp.show([levels[output]])).length > 0;
  }

  /** Return the way to any output by keyboard, and to the chips beyond the first few. */
  #finder() {
    const count = this.chain.chips.length;
    const ranges = make("select");
    for (let first = 0; first < count; first += this.chipsAtOnce) {
      const last = Math.min(count, first + this.chipsAtOnce) - 1;
      const text = first < last ? `${first}–${last}` : `${first}`;
      ranges.append(make("option", { value: first }, text));
    }
    ranges.addEventListener("change", () => this.#showChips(Number(ranges.value)));
    const lamp = make("input", { type: "text", class: "short", autocomplete: "off", required: "" });
    const row = make(
      "div",
      { class: "controls" },
      count > this.chipsAtOnce && field("Chips", ranges),
      field("Output", lamp),
      make("button", { "aria-haspopup": "dialog" }, "Inspect"),
    );
    return form(() => this.inspect(lamp.value.trim()), row);
  }

  /** @param {number} first */
  #showChips(first) {
    this.#shown.clear();
    const types = this.chain.chips.slice(first, first + this.chipsAtOnce);
    this.#chips.replaceChildren(...types.map((type, offset) => this.#chip(first + offset, type)));
  }

  /**
   * @param {number} chip
   * @param {string} type
   */
  #chip(chip, type) {
    const [start, stop] = this.firstOutputs.slice(chip, chip + 2);
    const banks = make("span", { class: "outputs" });
    for (let output = start; output < stop; output++) {
      if ((output - start) % OUTPUTS_A_BANK === 0) banks.append(make("span"));
      banks.lastElementChild?.append(this.#output(output));
    }
    return make("div", {}, make("p", {}, `Chip ${chip} · ${type} · ${start}–${stop - 1}`), banks);
  }

  /** @param {number} output */
  #output(output) {
    const lamp = new RoundLamp();
    lamp.mark(this.#deadOutputs.has(output));
    this.#shown.set(output, lamp);
    const element = make("span", { class: "output", title: `Output ${output}` }, lamp.element);
    element.addEventListener("click", () => this.inspect(output));
    return element;
  }
}

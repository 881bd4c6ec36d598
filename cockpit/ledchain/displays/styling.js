// Styling is the choice of font, lines and colour. A display gets those that it has a choice of.

import { field, make, select } from "../widgets/dom.js";
import { Draft } from "../widgets/draft.js";

const BUILT_IN_LINE_PX = 7;

/**
 * Return how many lines a display's text may be broken into.
 * @param {Display} display
 */
export function mostLines({ height, lines }) {
  return lines ? Math.max(lines, Math.floor(height / BUILT_IN_LINE_PX)) : 1;
}

export class Styling {
  /** @type {Asked} */
  #asked = {};

  /**
   * @param {Display} display
   * @param {() => unknown} onPick
   */
  constructor(display, onPick = () => {}) {
    const { fonts = [], channels } = display;
    const lineCounts = Array.from({ length: mostLines(display) }, (_, index) => `${index + 1}`);
    this.display = display;
    this.font = new Draft(select(fonts));
    this.lines = new Draft(select(lineCounts));
    this.colour = new Draft(make("input", { type: "color" }));
    for (const { control } of [this.font, this.lines, this.colour]) {
      control.addEventListener("change", onPick);
    }
    this.element = make(
      "div",
      { class: "fields" },
      fonts.length > 1 && field("Font", this.font.control),
      lineCounts.length > 1 && field("Lines", this.lines.control),
      channels && field("Colour", this.colour.control),
    );
  }

  /** @param {Asked} asked  the values of the layer that the next request takes the place of */
  show(asked) {
    this.#asked = asked;
    this.font.show(asked.font ?? this.display.font ?? "");
    this.lines.show(`${asked.lines ?? this.display.lines ?? 1}`);
    this.colour.show(asked.colour ?? this.display.colour ?? "#ffffff");
  }

  /** These are the options of a bar's next request: what was picked, or else asked before. */
  get lightOptions() {
    const { colour, level } = this.#asked;
    return { colour: this.colour.isEdited ? this.colour.value : colour, level: level || undefined };
  }

  /** These are the options of the next text, clock or timer. */
  get textOptions() {
    const { font, lines } = this.#asked;
    return {
      ...this.lightOptions,
      font: this.font.isEdited ? this.font.value : font,
      lines: this.lines.isEdited ? Number(this.lines.value) : lines,
    };
  }
}

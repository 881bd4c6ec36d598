// This module orders the page's sections: faults lead if there are any, and otherwise the displays.

import { button, make } from "./widgets/dom.js";

/** @implements {View} */
export class Sections {
  /**
   * @param {Board} board
   * @param {{faults: HTMLElement, displays: HTMLElement, others: HTMLElement[]}} sections
   */
  constructor(board, { faults, displays, others }) {
    this.faults = faults;
    this.displays = displays;
    const shown = [displays, faults, ...others].filter((section) => !section.hidden);
    const shortcuts = make("nav", { "aria-label": "Sections" }, ...shown.map(shortcutTo));
    this.element = make("div", {}, shortcuts, displays, faults, ...others);
    this.update(board);
  }

  /** @param {Board} board */
  update({ faults: standing, status }) {
    const { faults, displays } = this;
    const hasTrouble =
      standing.length > 0 || status.chains.some(({ state }) => state !== "running");
    const areFaultsFirst = faults.nextElementSibling === displays;
    // Moving a section takes the focus from it. One who has just mended the last fault also still
    // wants to read the result.
    const isUserInFaults = faults.contains(document.activeElement);
    if (hasTrouble && !areFaultsFirst) {
      if (isUserInFaults) faults.after(displays);
      else displays.before(faults);
    } else if (!hasTrouble && areFaultsFirst && !isUserInFaults) {
      displays.after(faults);
    }
  }
}

/** @param {HTMLElement} section */
function shortcutTo(section) {
  const [firstWord] = `${section.getAttribute("aria-label")}`.split(" ");
  return button(firstWord, () => section.scrollIntoView(), { class: "link" });
}

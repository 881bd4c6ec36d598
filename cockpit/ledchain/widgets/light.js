// This module says how a level looks on the screen, and has a round lamp that shows one.

import { make } from "./dom.js";

export const CHANNELS = ["red", "green", "blue"];
const FAINTEST_OPACITY = 0.3; // Any level above 0 must look lit.

/** @param {number} level  0 to 255 */
export function opacity(level) {
  return level ? FAINTEST_OPACITY + ((1 - FAINTEST_OPACITY) * level) / 255 : 0;
}

/**
 * Return the colour of three levels, made as bright as it can be.
 * @param {ArrayLike<number>} levels
 */
export function atFull(levels) {
  const all = Array.from(levels);
  const full = all.map((level) => Math.round((255 * level) / (Math.max(...all) || 1)));
  return `#${full.map((level) => level.toString(16).padStart(2, "0")).join("")}`;
}

export class RoundLamp {
  element = make("span", { class: "lamp", "aria-hidden": "true" });
  #shown = "";

  /**
   * Show a level, and return whether it is a new one.
   * @param {number[]} levels  one, or those of red, green and blue
   */
  show(levels) {
    if (`${levels}` === this.#shown) return false;
    this.#shown = `${levels}`;
    this.element.style.setProperty("--lit", `${opacity(Math.max(...levels))}`);
    if (levels.length > 1) this.element.style.setProperty("--lamp", atFull(levels));
    return true;
  }

  /** @param {boolean} isDead */
  mark(isDead) {
    this.element.classList.toggle("dead", isDead);
  }
}

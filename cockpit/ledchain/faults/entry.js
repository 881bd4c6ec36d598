// An entry is one fault in a list: in the faults that stand, or in their history.

import { make } from "../widgets/dom.js";
import { faultTitle, lampOf, wiring } from "../wording.js";

export const ENTRIES_AT_ONCE = 20;

/**
 * @param {Tone} tone
 * @param {string} title
 * @param {(string | undefined)[]} facts  each gets a quiet line
 * @param {import("../widgets/dom.js").Child[]} rest
 */
export function entry(tone, title, facts, ...rest) {
  return make(
    "li",
    {},
    make("strong", { class: `${tone} signed` }, title),
    ...facts.map((fact) => fact && make("p", { class: "quiet" }, fact)),
    ...rest.map((part) => (part && typeof part === "string" ? make("p", {}, part) : part)),
  );
}

/**
 * Return the texts in which a search looks for a fault.
 * @param {Fault} fault
 */
export function searchedTexts(fault) {
  const target = fault.output === undefined ? undefined : `${fault.chain}:${lampOf(fault)}`;
  return [faultTitle(fault), fault.description, wiring(fault), target];
}

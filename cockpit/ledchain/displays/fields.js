// These are the fields for a display's text and a clock's format, which cards and pages share.

import { make } from "../widgets/dom.js";
import { Draft } from "../widgets/draft.js";
import { mostLines } from "./styling.js";

/**
 * The field has no limit, which would cut a long paste silently. The daemon refuses one instead.
 * @param {Display} display
 * @returns {Draft<HTMLInputElement | HTMLTextAreaElement>}
 */
export function textDraft(display) {
  if (mostLines(display) > 1) return new Draft(make("textarea", { rows: 2 }));
  return new Draft(make("input", { type: "text", autocomplete: "off", enterkeyhint: "send" }));
}

/**
 * Return a draft's text. An empty one is refused, since it would darken the display.
 * @param {{value: string}} draft
 */
export function requiredText({ value }) {
  if (!value) throw new Error("Type a text first. To show nothing, type a space.");
  return value;
}

export function formatDraft() {
  const attributes = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  return new Draft(make("input", { type: "text", placeholder: "the usual one", ...attributes }));
}

export function formatHint() {
  return make(
    "p",
    { class: "quiet" },
    "%H hour, %M minute, %S second, %d day, %m month: like %H:%M",
  );
}

/**
 * Return what the user should know of a text that was painted.
 * @param {Painted} reply
 */
export function textRemark({ substituted }) {
  return substituted ? `The display lacks these characters: ${substituted}` : "";
}

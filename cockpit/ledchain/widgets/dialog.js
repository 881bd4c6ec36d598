// This module opens modal dialogs. Each is on the page only while it is open.

import { button, make } from "./dom.js";

/**
 * @param {string} title
 * @param {import("./dom.js").Child[]} children
 */
export function openDialog(title, ...children) {
  const close = button("Close", () => dialog.close());
  const body = make("div", {}, make("header", {}, make("h2", {}, title), close), ...children);
  const dialog = make("dialog", { "aria-label": title }, body);
  // A drag that begins in a field and ends on the backdrop is a click too, and must not close it.
  let isDownOnBackdrop = false;
  dialog.addEventListener("pointerdown", (event) => {
    isDownOnBackdrop = event.target === dialog;
  });
  dialog.addEventListener("click", () => {
    if (isDownOnBackdrop) dialog.close();
  });
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export function closeDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
}

/**
 * Ask a question, and return whether the user pressed the button that agrees.
 * @param {string} question
 * @param {string} agreement  that button's text
 * @param {import("./dom.js").Child[]} explanation
 * @returns {Promise<boolean>}
 */
export function confirmed(question, agreement, ...explanation) {
  const answers = make(
    "div",
    { class: "controls" },
    button("Cancel", () => dialog.close()),
    button(agreement, () => dialog.close(agreement), { class: "danger" }),
  );
  const dialog = openDialog(question, ...explanation, answers);
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === agreement));
  });
}

// Banners tell of what concerns the whole page: the service, the user's rights, and notices.

import { button, make } from "./widgets/dom.js";

/**
 * @param {Board} board
 * @param {string} onlooker  the user's name, if that user may only look
 * @param {string} stencilsFailure
 */
export function bannersOf({ status }, onlooker, stencilsFailure) {
  const init = code("sudo ledchainctl init");
  return [
    onlooker && readOnlyBanner(onlooker),
    !status.chains.length &&
      banner("plain", "No chain is configured", "Run ", init, " on the board."),
    stencilsFailure && banner("warning", "Displays cannot be drawn", stencilsFailure),
    ...status.notices.map((notice) => banner("warning", "Notice", notice)),
  ];
}

/** @param {string} reason  empty if the daemon is not there */
export function awayBanner(reason) {
  const element = banner(
    "bad",
    reason ? "ledchaind cannot be read" : "ledchaind is not running",
    "This page carries on by itself when it is back. To learn why, run ",
    code("systemctl status ledchaind"),
    ". ",
    reason && make("span", { class: "quiet" }, reason),
  );
  const open = () => cockpit.jump("/system/services#/ledchaind.service");
  element.append(button("See the service", open));
  return element;
}

export function silenceBanner() {
  return banner(
    "bad",
    "The board does not answer",
    "The service or the network has stalled, so what you see may be out of date.",
  );
}

/** @param {string} user */
function readOnlyBanner(user) {
  return banner(
    "plain",
    "Read-only",
    `${user} is not in the group ledchain. To change things, turn on administrative access; or run `,
    code(`sudo adduser ${user} ledchain`),
    " and log in again.",
  );
}

/**
 * @param {Tone} tone
 * @param {string} title
 * @param {import("./widgets/dom.js").Child[]} text
 */
function banner(tone, title, ...text) {
  const heading = make("strong", { class: `${tone} signed` }, title);
  return make("div", { class: "card banner", role: "status" }, heading, make("p", {}, ...text));
}

/** @param {string} text */
function code(text) {
  return make("code", {}, text);
}

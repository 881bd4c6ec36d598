// A row is one named LED or group: its lamp, its state in words, and a switch.

import * as account from "../daemon/account.js";
import { badge, button, fill, make, note } from "../widgets/dom.js";
import { CHANNELS, RoundLamp } from "../widgets/light.js";
import { Outcome } from "../widgets/outcome.js";
import * as wording from "../wording.js";
import { Lighting } from "./lighting.js";

export class Row {
  #lamp = new RoundLamp();
  #state = make("span", { class: "quiet" });
  #badges = make("span", { class: "badges" });
  #notes = make("div", { class: "notes" });
  /**
   * These are its lamps; of a large group, only the first.
   * @type {Lamp[]}
   */
  lamps = [];

  /**
   * @param {import("../daemon/session.js").Session} session
   * @param {import("./inspector.js").Inspector} inspector
   * @param {Board} board
   * @param {Led | Group} entry
   */
  constructor(session, inspector, board, entry) {
    const { name, description } = entry;
    this.entry = entry;
    this.outcome = new Outcome(session);
    this.lighting = new Lighting(session, board, name);
    const flip = () => {
      const isOn = this.toggle.getAttribute("aria-checked") !== "true";
      this.outcome.of(() => this.lighting.change({ isOn }));
    };
    this.toggle = button("", flip, { role: "switch", "aria-label": name, "aria-checked": "false" });
    const opener = button("", () => this.outcome.of(() => inspector.open(name)), {
      class: "opener",
      "aria-label": name,
      "aria-haspopup": "dialog",
    });
    opener.append(
      make("span", { class: "panel socket" }, this.#lamp.element),
      make("span", {}, make("strong", {}, name), this.#state),
    );
    this.element = make(
      "li",
      { class: "card" },
      opener,
      session.controls(this.toggle),
      description && make("p", {}, description),
      this.#badges,
      this.#notes,
      this.outcome.element,
    );
  }

  /**
   * @param {Board} board
   * @param {(Setter & {level?: number})[]} onTop  the top layers of all its lamps
   * @param {number} faultyCount
   */
  async update(board, onTop, faultyCount) {
    const moving = ["blink", "play", ...board.patterns];
    const effect = onTop.map((layer) => account.chosenEffect(layer, moving)).find(Boolean);
    const levels = onTop.map((layer) => account.evenLevel(layer) ?? layer.level ?? 0);
    const level = levels.reduce((most, next) => Math.max(most, next), 0);
    const isLit = level > 0 || effect === "play";
    const cover = coverAmong(onTop);
    // Under a cover the switch shows the setting, since that is all that it can change.
    const isOn = cover ? (await this.lighting.looks()).some((look) => look.isOn) : isLit;
    this.toggle.setAttribute("aria-checked", `${isOn}`);
    const words = [
      this.entry.kind === "group" && "group",
      stateInWords(effect, level),
      isOn !== isLit && `set to ${isOn ? "on" : "off"}`,
    ];
    fill(this.#state, wording.joined(" · ", ...words));

    const isPartial = this.lamps.some((lamp) => !coverAmong([lamp]));
    const darkness = isLit && this.#darkness(board.status);
    fill(
      this.#notes,
      cover && note("warning", wording.cover(cover, isPartial)),
      darkness && note("warning", `Dark: ${wording.hiding(darkness)}.`),
    );
    this.#showHealth(board, faultyCount);
    const states = board.status.chains.map((chain) => chain.state);
    this.outcome.restOn(effect, level, states);
  }

  /**
   * Light the row's lamp, and return whether it has changed.
   * @param {(lamp: Lamp) => number} levelOf
   */
  show(levelOf) {
    const brightest = (/** @type {string | undefined} */ channel) =>
      Math.max(0, ...this.lamps.filter((lamp) => lamp.channel === channel).map(levelOf));
    const [plain, colours] = [brightest(undefined), CHANNELS.map(brightest)];
    return this.#lamp.show(colours.some(Boolean) ? colours : [plain]);
  }

  /**
   * @param {Board} board
   * @param {number} faultyCount
   */
  #showHealth(board, faultyCount) {
    const led = board.leds.find(({ name }) => name === this.entry.name);
    const spare = led && wording.spare(led, board);
    this.#lamp.mark(Boolean(led) && faultyCount > 0);
    fill(
      this.#badges,
      faultyCount > 0 && badge("bad", led ? "Faulty" : `${faultyCount} faulty`),
      spare && badge(...spare),
    );
  }

  /**
   * A blinking lamp has `hidden-by` only while it should be lit, so its chain is asked too.
   * @param {Status} status
   */
  #darkness(status) {
    const hiddenBy = this.lamps.find((lamp) => lamp["hidden-by"])?.["hidden-by"];
    const dimmable = this.lamps.filter((lamp) => !lamp["on-off"]);
    const chains = [...new Set(dimmable.map((lamp) => lamp.chain))];
    return hiddenBy ?? chains.map((name) => account.darknessOfChain(status, name)).find(Boolean);
  }
}

/**
 * Return the first of these layers that the switch cannot change.
 * @param {Setter[]} onTop
 */
function coverAmong(onTop) {
  const foreign = onTop.filter((layer) => !account.isOwn(layer));
  return account.coverAmong(foreign, account.DEFAULT_PRIORITY);
}

/**
 * @param {string | undefined} effect
 * @param {number} level
 */
function stateInWords(effect, level) {
  const dimmed = level > 0 && level < 1 && wording.percent(level);
  if (effect) return wording.joined(" · ", effect, dimmed);
  return dimmed || (level ? "on" : "off");
}

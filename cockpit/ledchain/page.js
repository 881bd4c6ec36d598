// This module is the page as a whole. It makes a view for each thing that is configured.

import { awayBanner, bannersOf, silenceBanner } from "./banners.js";
import { ChainCard } from "./chains/card.js";
import { explain } from "./daemon/failures.js";
import { Session } from "./daemon/session.js";
import { DisplayCard } from "./displays/card.js";
import { Faults } from "./faults/faults.js";
import { History } from "./faults/history.js";
import { Inspector } from "./lamps/inspector.js";
import { Lights } from "./lamps/lights.js";
import { Sections } from "./sections.js";
import { summaryOf } from "./summary.js";
import { closeDialogs } from "./widgets/dialog.js";
import { badge, fill, make, section } from "./widgets/dom.js";

const [summary, banners, content, silence] = ["summary", "banners", "board", "silence"].map(
  (id) => /** @type {HTMLElement} */ (document.getElementById(id)),
);

export class Page {
  /** @type {{session: Session, views: View[], configuration: string} | undefined} */
  #built;
  #stencilsFailure = "";

  /**
   * Show a board's summary, and return its views. These are made anew only if the configuration
   * or the user's rights have changed.
   * @param {import("./daemon/connection.js").Connection} connection
   * @param {Board} board
   */
  async show(connection, board) {
    const { daemon, mayControl } = connection;
    const configuration = JSON.stringify([mayControl, configurationOf(board)]);
    const mayRetry = this.#stencilsFailure && this.#built?.session.connection !== connection;
    const { name: user } = await cockpit.user();
    if (configuration !== this.#built?.configuration || mayRetry) {
      const stencils = await this.#readStencils();
      if (!daemon.isOpen) return [];
      const session = new Session(connection);
      this.#built = { session, configuration, views: build(session, board, stencils) };
    }
    if (!daemon.isOpen) return [];
    this.#built.session.connection = connection;
    this.showSilence(connection.isSilent);
    if (!connection.isSilent) fill(summary, ...summaryOf(board));
    fill(banners, ...bannersOf(board, mayControl ? "" : user, this.#stencilsFailure));
    return this.#built.views;
  }

  /** @param {boolean} isSilent */
  showSilence(isSilent) {
    content.classList.toggle("stale", isSilent);
    fill(silence, isSilent && silenceBanner());
    if (isSilent) fill(summary, badge("bad", "No answer"));
  }

  /**
   * Nothing of the old picture stays, since it might be taken for the present one.
   * @param {string} reason
   */
  showAway(reason) {
    this.#built = undefined;
    this.showSilence(false);
    closeDialogs();
    fill(summary, badge("bad", "No service"));
    fill(banners, awayBanner(reason));
    content.replaceChildren();
  }

  /** @returns {Promise<Stencils | undefined>} */
  async #readStencils() {
    try {
      const words = ["ledchainctl", "snapshot", "--shapes", "-"];
      const stencils = JSON.parse(await cockpit.spawn(words, { err: "message" }));
      this.#stencilsFailure = "";
      return stencils;
    } catch (failure) {
      this.#stencilsFailure = `ledchainctl did not give their shapes: ${explain(failure)}`;
      return undefined;
    }
  }
}

/**
 * Return all of a board that only a reload can change.
 * @param {Board} board
 */
function configurationOf({ status, leds, groups, displays, patterns }) {
  return [
    status.chains.map(({ name, chips, readback }) => [name, chips, readback]),
    leds.map((led) => ({ ...led, "spare-state": undefined })),
    displays.map((display) => ({ ...display, misread: undefined })),
    groups,
    patterns,
  ];
}

/**
 * @param {Session} session
 * @param {Board} board
 * @param {Stencils | undefined} stencils
 * @returns {View[]}
 */
function build(session, board, stencils) {
  closeDialogs();
  content.replaceChildren();
  if (!board.status.chains.length) return [];
  const inspector = new Inspector(session, board);
  const displays = [];
  for (const display of board.displays) {
    if (stencils && Object.hasOwn(stencils.displays, display.name)) {
      displays.push(new DisplayCard(session, inspector, display, stencils));
    }
  }
  const chains = board.status.chains.map((chain) => new ChainCard(session, inspector, chain));
  const faults = new Faults(session, board);
  const lights = new Lights(session, inspector, board);
  const history = new History(session);
  const sections = new Sections(board, {
    faults: faults.element,
    displays: sectionOfCards("Displays", displays),
    others: [lights.element, sectionOfCards("Chains", chains), history.element],
  });
  content.append(sections.element);
  return [faults, sections, ...displays, ...chains, lights, history, inspector];
}

/**
 * @param {string} title
 * @param {View[]} cards
 */
function sectionOfCards(title, cards) {
  const grid = make("div", { class: "cards" }, ...cards.map((card) => card.element));
  const element = section(title, grid);
  element.hidden = !cards.length;
  return element;
}

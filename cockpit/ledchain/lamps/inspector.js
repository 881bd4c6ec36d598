// The inspector is the dialog of one target: the controls of its light, its state, and its layers.

import { coverAmong, isFaulty, onTopAmong } from "../daemon/account.js";
import { openDialog } from "../widgets/dialog.js";
import { fill, make, note } from "../widgets/dom.js";
import { Outcome } from "../widgets/outcome.js";
import * as wording from "../wording.js";
import { LightControls } from "./controls.js";
import { Layers } from "./layers.js";
import { Lighting } from "./lighting.js";

/** @typedef {import("../daemon/session.js").Session} Session */

/** @implements {View} */
export class Inspector {
  /** This is the dialog that was last opened. */
  element = make("dialog");
  /** @type {Inspection | undefined} */
  #inspection;

  /**
   * @param {Session} session
   * @param {Board} board
   */
  constructor(session, board) {
    this.session = session;
    this.board = board;
  }

  /**
   * @param {string} target
   * @param {boolean} isLight  it takes a level, rather than a text or a value
   */
  async open(target, isLight = true) {
    const opener = document.activeElement;
    const lamps = isLight ? await this.session.daemon.firstLamps(target) : [];
    const inspection = new Inspection(this.session, this.board, target, lamps);
    await inspection.update();
    if (this.element.open) return; // It was tapped twice.
    // The focus returns to where it is now, and it may have moved on during the calls.
    if (opener instanceof HTMLElement) opener.focus({ preventScroll: true });
    this.#inspection = inspection;
    this.element = openDialog(target, ...inspection.elements);
  }

  async update() {
    if (this.element.open) await this.#inspection?.update();
  }
}

/** An inspection is the content of the dialog for one target. */
class Inspection {
  #notes = make("div", { class: "notes" });

  /**
   * @param {Session} session
   * @param {Board} board
   * @param {string} target
   * @param {Lamp[]} lamps  none if only the layers are to be shown
   */
  constructor(session, board, target, lamps) {
    this.session = session;
    this.target = target;
    this.outcome = new Outcome(session);
    this.layers = new Layers(session, target, this.outcome);
    if (lamps.length) {
      const lighting = new Lighting(session, board, target);
      this.controls = new LightControls(lighting, this.outcome, lamps, board.leds);
    }
    const descriptions = new Set(lamps.map((lamp) => lamp.description));
    const [description] = descriptions;
    this.elements = [
      descriptions.size === 1 && description && make("p", {}, description),
      this.controls?.element,
      this.outcome.element,
      this.#notes,
      this.layers.element,
    ];
  }

  async update() {
    const layers = await this.session.daemon.layers(this.target);
    await this.layers.show(layers);
    this.outcome.restOn(layers.map((layer) => layer.id));
    if (!this.controls) return;
    await this.controls.update();
    const lamps = await this.session.daemon.firstLamps(this.target);
    const { priority } = this.controls;
    const cover = coverAmong(onTopAmong(layers), priority);
    const isPartial = lamps.some((lamp) => !coverAmong([lamp], priority));
    const hiddenBy = lamps.find((lamp) => lamp["hidden-by"])?.["hidden-by"];
    const isOneLed = lamps.length === 1 || lamps.every((lamp) => lamp.led === this.target);
    fill(
      this.#notes,
      cover && note("warning", wording.cover(cover, isPartial)),
      hiddenBy && note("warning", `Dark: ${wording.hiding(hiddenBy)}.`),
      ...(isOneLed ? lamps.map(healthLine) : []),
    );
  }
}

/** @param {Lamp} lamp */
function healthLine(lamp) {
  const testedUsec = lamp["tested-usec"];
  const text = wording.joined(
    " · ",
    lamp.channel,
    wording.wiring(lamp),
    lamp.verdict,
    testedUsec !== undefined && `last tested ${wording.moment(testedUsec / 1e6)}`,
  );
  return isFaulty(lamp) ? note("bad", text) : make("p", { class: "quiet" }, text);
}

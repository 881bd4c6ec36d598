// This is the card of one chain: its health, what acts on all of it, and each chip's outputs.

import { healthFacts, scan } from "../faults/testing.js";
import { badge, button, fill, make, note } from "../widgets/dom.js";
import { Outcome } from "../widgets/outcome.js";
import { Slider } from "../widgets/slider.js";
import * as wording from "../wording.js";
import { Outputs } from "./outputs.js";

const LAMP_TEST_S = 3;

/** @implements {View} */
export class ChainCard {
  #badges = make("span", { class: "badges" });
  #notes = make("div", { class: "notes" });

  /**
   * @param {import("../daemon/session.js").Session} session
   * @param {import("../lamps/inspector.js").Inspector} inspector
   * @param {Chain} chain
   */
  constructor(session, inspector, chain) {
    const { name } = chain;
    this.session = session;
    this.chain = chain;
    this.outcome = new Outcome(session);
    this.outputs = new Outputs(session, inspector, chain);
    this.brightness = new Slider("Brightness", (level) => this.#set("Brightness", ["d", level]));
    this.blank = button("Blank", () => this.#set("Blanked", ["b", !this.chain.blanked]));
    const scanChain = () => this.outcome.of(() => scan(session, [name]), "Scanning…");
    this.element = make(
      "article",
      { class: "card stack", "aria-label": name },
      make(
        "header",
        {},
        make("h3", {}, name),
        make("span", { class: "quiet" }, wording.counted(chain.outputs, "output")),
      ),
      this.#badges,
      session.controls(this.brightness.element),
      session.controls(
        chain.readback && button("Scan", scanChain, { class: "primary" }),
        button("Lamp test", () => this.outcome.of(() => this.#testLamps())),
        this.blank,
      ),
      this.outcome.element,
      this.#notes,
      this.outputs.element,
    );
  }

  /** @param {Board} board */
  update(board) {
    const chain = board.status.chains.find(({ name }) => name === this.chain.name) ?? this.chain;
    const { blanked, brightness, layers } = chain;
    this.chain = chain;
    this.outputs.mark(board.deadLamps.filter((lamp) => lamp.chain === chain.name));
    fill(this.#badges, badge(...wording.health(chain)), blanked && badge("warning", "Blanked"));
    fill(this.blank, blanked ? "Unblank" : "Blank");
    // The slider sets the chain's own brightness, which a light sensor's factor multiplies.
    this.brightness.show(chain["base-brightness"] ?? brightness);
    fill(this.#notes, ...notesOn(chain).map((text) => text && make("p", { class: "quiet" }, text)));
    this.outcome.restOn(board.faultsKey, healthFacts(chain), brightness, layers);
  }

  animate() {
    return this.outputs.animate();
  }

  /**
   * @param {"Brightness" | "Blanked"} control
   * @param {[type: string, value: unknown]} value
   */
  #set(control, value) {
    return this.outcome.of(async () => {
      await this.session.daemon.call(`Chain.Set${control}`, this.chain.name, {}, value);
    });
  }

  async #testLamps() {
    const options = { "duration-ms": 1000 * LAMP_TEST_S };
    /** @type {Painted} */
    const reply = await this.session.daemon.call("Chain.LampTest", this.chain.name, options);
    const { "hidden-by": hiddenBy, "covered-by": cover } = reply;
    if (!hiddenBy) return `The lamp test lights every lamp for ${LAMP_TEST_S} seconds.`;
    const reason = cover ? `${wording.owner(cover)} covers it` : wording.hiding(hiddenBy);
    return [note("warning", `The lamp test leaves lamps dark: ${reason}.`)];
  }
}

/** @param {Chain} chain */
function notesOn(chain) {
  const { "blanked-by": blankedBy, "brightness-by": dimmedBy, "last-scan-usec": scanUsec } = chain;
  return [
    chain.message,
    blankedBy && `The schedule ${blankedBy} blanks it.`,
    dimmedBy && `The schedule ${dimmedBy} sets its brightness.`,
    "held-brightness" in chain && `A program dims it to ${wording.percent(chain.brightness)}.`,
    scanUsec !== undefined && `Last scanned ${wording.moment(scanUsec / 1e6)}.`,
    ...chain.notices,
  ];
}

// This section lists faults past and present, and how each ended.

import { fill, make, section } from "../widgets/dom.js";
import { LongList } from "../widgets/long_list.js";
import { faultTitle, joined, moment, wiring } from "../wording.js";
import { ENTRIES_AT_ONCE, entry, searchedTexts } from "./entry.js";

/** @type {Record<string, string>} */
const ENDINGS = {
  mended: "A test showed it mended.",
  removed: "It left the configuration or can no longer be tested, and was not seen mended.",
  superseded: "Another fault of the same lamp took its place.",
};

/** @implements {View} */
export class History {
  #list = make("ul", { class: "entries" });
  #remark = make("p");
  /** @type {Fault[]} */
  #faults = [];
  #faultsKey = "";

  /** @param {import("../daemon/session.js").Session} session */
  constructor(session) {
    this.session = session;
    this.entries = new LongList({
      list: this.#list,
      atOnce: ENTRIES_AT_ONCE,
      textsOf: searchedTexts,
      redraw: () => this.#draw(),
    });
    this.details = make(
      "details",
      { class: "card" },
      make("summary", {}, "Faults past and present"),
      this.#remark,
      this.entries.element,
    );
    this.details.addEventListener("toggle", () => session.refresh());
    this.element = section("History", this.details);
  }

  /** @param {Board} board */
  async update({ faultsKey }) {
    if (!this.details.open || faultsKey === this.#faultsKey) return;
    this.#faults = await this.session.daemon.history();
    this.#faultsKey = faultsKey;
    this.#draw();
  }

  #draw() {
    fill(this.#list, ...this.entries.choose(this.#faults).map(pastEntry));
    fill(this.#remark, !this.#faults.length && "No fault has been recorded.");
  }
}

/** @param {Fault} fault */
function pastEntry(fault) {
  const { since, cleared, ended = "" } = fault;
  const facts = [fault.description, wiring(fault)];
  if (!cleared) return entry("bad", faultTitle(fault), facts, `Since ${moment(since)}.`);
  const text = joined(" ", `From ${moment(since)} until ${moment(cleared)}.`, ENDINGS[ended]);
  return entry(ended === "mended" ? "good" : "plain", faultTitle(fault), facts, text);
}

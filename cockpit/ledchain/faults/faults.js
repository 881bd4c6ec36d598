// This section says what is wrong now, and has the ways to test it.

import { targetOf } from "../daemon/board.js";
import { button, fill, make, section } from "../widgets/dom.js";
import { LongList } from "../widgets/long_list.js";
import { Outcome } from "../widgets/outcome.js";
import * as wording from "../wording.js";
import { ENTRIES_AT_ONCE, entry, searchedTexts } from "./entry.js";
import { downloadReport } from "./report.js";
import { becauseUntested, healthFacts, lightAndTest, scan, untestedRemark } from "./testing.js";

/** @implements {View} */
export class Faults {
  #consequences = make("ul", { class: "entries" });
  #list = make("ul", { class: "entries" });
  #allClear = make("p");

  /**
   * @param {import("../daemon/session.js").Session} session
   * @param {Board} board
   */
  constructor(session, board) {
    this.session = session;
    this.board = board;
    this.outcome = new Outcome(session);
    this.faults = new LongList({
      list: this.#list,
      atOnce: ENTRIES_AT_ONCE,
      textsOf: searchedTexts,
      redraw: () => this.update(this.board),
    });
    const testable = board.status.chains.filter((chain) => chain.readback).map(({ name }) => name);
    const scanAll = () => this.outcome.of(() => scan(session, testable), "Scanning…");
    const report = () => this.outcome.of(downloadReport, "Scanning…");
    const card = make(
      "div",
      { class: "card stack" },
      session.controls(
        testable.length > 0 && button("Scan now", scanAll, { class: "primary" }),
        button("Hand-over report", report),
      ),
      this.outcome.element,
      this.#allClear,
      this.#consequences,
      this.faults.element,
    );
    this.element = section("Faults", card);
  }

  /** @param {Board} board */
  update(board) {
    this.board = board;
    const { chains } = board.status;
    const stopped = chains.filter((chain) => chain.state !== "running");
    const misreads = chains.flatMap((chain) => chain.misreads ?? []);
    fill(this.#consequences, ...stopped.map(stoppedEntry), ...misreads.map(misreadEntry));
    fill(this.#list, ...this.faults.choose(board.faults).map((fault) => this.#entry(fault)));
    this.faults.element.hidden = !board.faults.length;
    fill(this.#allClear, !stopped.length && !board.faults.length && allClear(chains));
    this.outcome.restOn(board.faultsKey, chains.map(healthFacts));
  }

  /** @param {Fault} fault */
  #entry(fault) {
    const chain = this.board.status.chains.find(({ name }) => name === fault.chain);
    const isPassedOver = fault.retested === false;
    const scansNeeded = fault["clean-scans-needed"];
    const test = button("Light and test", () => this.#lightAndTest(fault), {
      "data-target": targetOf(fault),
    });
    return entry(
      "bad",
      wording.faultTitle(fault),
      [fault.description, wording.wiring(fault), `since ${wording.moment(fault.since)}`],
      wording.joined(" ", fault.message, fault.advice, spareRemark(fault, this.board)),
      isPassedOver && `The last scan did not test it${becauseUntested(chain)}.`,
      scansNeeded !== undefined &&
        `It clears after ${wording.counted(scansNeeded, "more clean scan")}.`,
      isPassedOver && chain?.["untested-reason"] === "dark" && this.session.controls(test),
    );
  }

  /** @param {Fault} fault */
  async #lightAndTest(fault) {
    await this.outcome.of(() => lightAndTest(this.session, fault));
    this.outcome.element.scrollIntoView({ block: "nearest" });
  }
}

/** @param {Chain[]} chains */
function allClear(chains) {
  const testable = chains.filter((chain) => chain.readback);
  if (!testable.length) return "No chain has readback, so no lamp can be tested.";
  return wording.joined(" ", "No fault is known.", ...testable.map(untestedRemark));
}

/** @param {Chain} chain */
function stoppedEntry({ name, state, message }) {
  return entry("bad", `${name} ${state === "failed" ? "has failed" : "is waiting"}`, [], message);
}

/** @param {Misread} misread */
function misreadEntry(misread) {
  return entry("bad", wording.misreading(misread), [], "Dead segments change its text.");
}

/**
 * @param {Fault} fault
 * @param {Board} board
 */
function spareRemark(fault, { leds, darkSpares }) {
  const led = leds.find(({ name }) => name === (fault["spare-for"] ?? fault.led));
  switch (led?.["spare-state"]) {
    case "in-use": {
      const darkness = darkSpares.get(led.name);
      if (darkness) return `Its spare, ${led.spare}, is dark too: ${wording.hiding(darkness)}.`;
      return `Meanwhile its spare, ${led.spare}, stands in for it.`;
    }
    case "spare-dead":
      return `Nothing would stand in for ${led.name}.`;
    case "both-dead":
      return `Both ${led.name} and its spare, ${led.spare}, are dead.`;
  }
  return "";
}

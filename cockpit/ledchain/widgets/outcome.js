// An outcome is a line that tells how the last action went, for as long as that is still true.

import { explain } from "../daemon/failures.js";
import { fill, make, note } from "./dom.js";

const FAILURE_STAYS_MS = 5000; // at least, so that it can be read while the facts keep changing

/** @typedef {string | HTMLElement[] | void} Result */

export class Outcome {
  element = make("div", { class: "outcome", role: "status" });
  #facts = "";
  #factsWhenSaid = "";
  #staysUntilMs = 0;
  #actions = 0;

  /** @param {import("../daemon/session.js").Session} session */
  constructor(session) {
    this.session = session;
  }

  /**
   * Do an action, and show what it returns or why it failed. Return whether it succeeded.
   * @param {() => Promise<Result>} action
   * @param {string} meanwhile  this is shown until the action is done
   */
  async of(action, meanwhile = "") {
    const turn = ++this.#actions;
    this.#say(meanwhile, Infinity);
    const { result, isDone } = await this.#attempt(action);
    // What is said is tied to the facts after the action, so those are read first.
    const refreshed = this.session.refresh();
    if (result && !this.session.connection.isSilent) await refreshed;
    if (turn === this.#actions) this.#say(result, isDone ? 0 : FAILURE_STAYS_MS);
    return isDone;
  }

  /**
   * Take the facts on which the line rests. It goes when they change.
   * @param {unknown[]} facts
   */
  restOn(...facts) {
    this.#facts = JSON.stringify(facts);
    if (this.#facts !== this.#factsWhenSaid && performance.now() > this.#staysUntilMs) {
      fill(this.element);
    }
  }

  /** @param {() => Promise<Result>} action */
  async #attempt(action) {
    try {
      // A request would wait for the daemon, and take effect when nobody expects it any more.
      if (this.session.connection.isSilent) throw new Error("No answer, so nothing was sent.");
      return { result: await action(), isDone: true };
    } catch (failure) {
      return { result: [note("bad", explain(failure))], isDone: false };
    }
  }

  /**
   * @param {Result} result
   * @param {number} leastMs
   */
  #say(result, leastMs) {
    this.#factsWhenSaid = this.#facts;
    this.#staysUntilMs = performance.now() + leastMs;
    if (Array.isArray(result)) fill(this.element, ...result);
    else fill(this.element, result ? make("p", {}, result) : undefined);
  }
}

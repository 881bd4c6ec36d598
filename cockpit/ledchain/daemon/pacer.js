// The pacer keeps views current at little cost to the board: it makes one round of calls at a
// time, and rests in between.

import { readBoard } from "./board.js";
import { isRefusal } from "./failures.js";

const MOVING_FRAME_MS = 80;
const STILL_FRAME_MS = 500;
const STILL_AFTER_MS = 3000;
const UPDATE_EVERY_MS = 4000; // A scan that changes no fault raises no signal.
const REST_FACTOR = 3; // Rest this many times as long as a round took.
const LONGEST_REST_MS = 2000;

export class Pacer {
  #isStale = true;
  #updatedMs = 0;
  /** @type {Board | undefined} */
  #board;
  /** @type {View[]} */
  #views = [];
  /** @type {(() => void)[]} */
  #waiting = [];
  #endRest = () => {};
  /** @type {Map<Element, {movedMs: number, dueMs: number}>} */
  #onScreen = new Map();
  #observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      if (isIntersecting) this.#onScreen.set(target, { movedMs: performance.now(), dueMs: 0 });
      else this.#onScreen.delete(target);
    }
  });

  /**
   * @param {import("./daemon.js").Daemon} daemon
   * @param {(board: Board) => Promise<View[]>} viewsOf
   */
  constructor(daemon, viewsOf) {
    this.daemon = daemon;
    this.viewsOf = viewsOf;
  }

  /** Note that something has changed in the daemon. */
  hurry() {
    this.#isStale = true;
    for (const pace of this.#onScreen.values()) pace.dueMs = 0;
  }

  /** Update every view without a rest, and wait until that is done or the daemon is gone. */
  async refresh() {
    if (!this.daemon.isOpen) return;
    this.hurry();
    this.#endRest();
    await new Promise((resolve) => this.#waiting.push(() => resolve(undefined)));
  }

  /** This runs until the daemon is closed or lost. */
  async run() {
    try {
      while (this.daemon.isOpen) {
        const [startMs, views] = [performance.now(), this.#views];
        await this.#round();
        // Building new views is not a cost that comes again.
        const tookMs = views === this.#views ? performance.now() - startMs : 0;
        if (!this.#waiting.length) await this.#rest(REST_FACTOR * tookMs);
      }
    } finally {
      this.#watch([]);
      for (const resolve of this.#waiting) resolve();
    }
  }

  async #round() {
    const waiting = this.#waiting.splice(0);
    try {
      if (this.#isStale || performance.now() - this.#updatedMs > UPDATE_EVERY_MS) {
        await this.#update();
      }
      await this.#animate();
    } catch (failure) {
      if (!isRefusal(failure)) throw failure;
      this.#isStale = true; // A reload has taken a name away.
    } finally {
      for (const resolve of waiting) resolve();
    }
  }

  async #update() {
    this.#isStale = false;
    this.#updatedMs = performance.now();
    this.#board = await readBoard(this.daemon, this.#board);
    const views = await this.viewsOf(this.#board);
    if (views !== this.#views) this.#watch(views);
    for (const view of views) await view.update(this.#board);
  }

  async #animate() {
    for (const view of this.#views) {
      const [pace, nowMs] = [this.#onScreen.get(view.element), performance.now()];
      if (!pace || nowMs < pace.dueMs) continue;
      if (await view.animate?.()) pace.movedMs = nowMs;
      // A still picture is read at uneven times, so that a blink of the same period is not missed.
      const isStill = nowMs - pace.movedMs > STILL_AFTER_MS;
      pace.dueMs = isStill ? nowMs + STILL_FRAME_MS * (0.5 + Math.random()) : 0;
    }
  }

  /** @param {number} wantedMs */
  #rest(wantedMs) {
    return new Promise((resolve) => {
      this.#endRest = () => resolve(undefined);
      setTimeout(resolve, Math.max(MOVING_FRAME_MS, Math.min(LONGEST_REST_MS, wantedMs)));
    });
  }

  /** @param {View[]} views */
  #watch(views) {
    this.#views = views;
    this.#observer.disconnect();
    this.#onScreen.clear();
    for (const view of views) this.#observer.observe(view.element);
  }
}

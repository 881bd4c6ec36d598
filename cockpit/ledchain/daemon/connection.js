// A connection is the daemon, the pacer that reads it, and a watch on whether it still answers.

import { Daemon } from "./daemon.js";
import { explain, isAbsence } from "./failures.js";
import { Pacer } from "./pacer.js";

const CHECK_EVERY_MS = 250;
const PING_AFTER_MS = 1000;
const SILENT_AFTER_MS = 2500; // of waiting for the reply to a ping

/**
 * @typedef {object} Listener
 * @property {(connection: Connection, board: Board) => Promise<View[]>} onBoard
 * @property {(isSilent: boolean) => void} onSilence
 * @property {(reason: string) => void} onLoss  the reason is empty if the daemon is not there
 */

export class Connection {
  mayControl = false;
  /** A frozen daemon or a stalled network gives no error. It only stops answering. */
  isSilent = false;
  /** @type {number | undefined} */
  #pingedMs;

  /** @param {Listener} listener */
  constructor(listener) {
    this.listener = listener;
    this.daemon = new Daemon(
      () => this.pacer.hurry(),
      () => listener.onLoss(""),
    );
    /** @type {Pacer} */
    this.pacer = new Pacer(this.daemon, (board) => listener.onBoard(this, board));
    this.watch = setInterval(() => this.#checkForSilence(), CHECK_EVERY_MS);
    this.#run();
  }

  close() {
    clearInterval(this.watch);
    this.daemon.close();
  }

  async #run() {
    try {
      this.mayControl = await this.daemon.mayControl();
      await this.pacer.run();
    } catch (failure) {
      if (this.daemon.isOpen) this.listener.onLoss(isAbsence(failure) ? "" : explain(failure));
    }
  }

  #checkForSilence() {
    const [nowMs, { heardMs }] = [performance.now(), this.daemon];
    if (this.#pingedMs === undefined && nowMs - heardMs > PING_AFTER_MS) this.#ping();
    const isSilent = nowMs - Math.max(heardMs, this.#pingedMs ?? nowMs) > SILENT_AFTER_MS;
    if (isSilent === this.isSilent) return;
    this.isSilent = isSilent;
    this.listener.onSilence(isSilent);
  }

  async #ping() {
    this.#pingedMs = performance.now();
    try {
      await this.daemon.property("Manager", "", "Version");
    } catch {
      this.pacer.hurry(); // Its calls will find out what is wrong.
    }
    this.#pingedMs = undefined;
  }
}

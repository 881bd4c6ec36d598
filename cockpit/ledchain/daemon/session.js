// A session is what the views share: the way to the daemon, and the right to control it.

import { make } from "../widgets/dom.js";
import { LABEL } from "./account.js";

export class Session {
  /** @param {import("./connection.js").Connection} connection */
  constructor(connection) {
    /** This is replaced when the page has been hidden, so that what was typed can stay. */
    this.connection = connection;
    this.mayControl = connection.mayControl;
  }

  get daemon() {
    return this.connection.daemon;
  }

  refresh() {
    return this.connection.pacer.refresh();
  }

  /**
   * Return a row of controls, which a user who may only look cannot work.
   * @param {import("../widgets/dom.js").Child[]} children
   */
  controls(...children) {
    const row = make("fieldset", { class: "controls" }, ...children);
    row.disabled = !this.mayControl;
    return row;
  }

  /**
   * Paint a layer that has the page's label. The parameters are those of `Daemon.call`.
   * @param {`${"Manager" | "Display"}.${string}`} method
   * @param {string} on
   * @param {Options} options
   * @param {[type: string, value: unknown]} [argument]
   * @returns {Promise<Painted>}
   */
  paint(method, on, options, argument) {
    return this.daemon.call(method, on, { label: LABEL, ...options }, argument);
  }

  /**
   * Take exactly these layers off a target. The service's own have the id 0, and stay.
   * @param {string} target
   * @param {Setter[]} layers
   */
  async release(target, layers) {
    for (const id of new Set(layers.map((layer) => layer.id))) {
      if (id) await this.daemon.call("Manager.Release", target, { id });
    }
  }
}

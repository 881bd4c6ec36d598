// This module calls the daemon's D-Bus API through Cockpit's bridge, and gives plain values.

import { isDenial } from "./failures.js";

const BUS_NAME = "org.ledchain1";
const ROOT = "/org/ledchain1";
const PROPERTIES = "org.freedesktop.DBus.Properties";
const FAULT_SIGNALS = ["FaultRaised", "FaultCleared", "Reloaded"];
const FRACTIONAL_OPTIONS = ["level", "duty"];
export const ENTRIES_A_REPLY = 512;

/** @typedef {"Manager" | "Chain" | "Display"} Face */

/** This is one connection to the daemon. It is not used again once it is closed. */
export class Daemon {
  isOpen = true;
  /** When the daemon last replied to anything. */
  heardMs = performance.now();
  /** When the fault history may last have changed. Signals before this connection were missed. */
  faultNewsMs = performance.now();

  /**
   * @param {() => void} onSignal
   * @param {() => void} onLoss  the daemon has stopped, or another has taken its place
   */
  constructor(onSignal, onLoss) {
    const lose = () => {
      if (this.isOpen) onLoss();
    };
    this.bus = cockpit.dbus(BUS_NAME, { bus: "system", superuser: "try" });
    this.bus.subscribe({ path_namespace: ROOT }, (_path, _face, signal) => {
      if (FAULT_SIGNALS.includes(signal)) this.faultNewsMs = performance.now();
      onSignal();
    });
    this.bus.addEventListener("close", lose);
    this.owners = cockpit.dbus("org.freedesktop.DBus", { bus: "system" });
    this.owners.subscribe({ member: "NameOwnerChanged", arg0: BUS_NAME }, lose);
  }

  close() {
    this.isOpen = false;
    this.bus.close();
    this.owners.close();
  }

  /**
   * Call a method on a chain, a display or a target. `on` is empty for a method that has none.
   * @template [Reply=unknown]
   * @param {`${Face}.${string}`} method
   * @param {string} on
   * @param {Options} options
   * @param {[type: string, value: unknown]} [argument]  the one that comes before the options
   * @returns {Promise<Reply>}
   */
  call(method, on = "", options = {}, argument = undefined) {
    const [face, member] = method.split(".");
    /** @type {[string, unknown][]} */
    const typed = [];
    if (face === "Manager" && on) typed.push(["s", on]);
    if (argument) typed.push(argument);
    typed.push(["a{sv}", toVariants(options)]);
    return this.#send(pathOf(face, on), `${BUS_NAME}.${face}`, member, typed);
  }

  /**
   * @template Value
   * @param {Face} face
   * @param {string} on
   * @param {string} name
   * @returns {Promise<Value>}
   */
  property(face, on, name) {
    return this.#send(pathOf(face, on), PROPERTIES, "Get", [
      ["s", `${BUS_NAME}.${face}`],
      ["s", name],
    ]);
  }

  /**
   * Return the account of a target's first lamps: as many as one reply holds.
   * @param {string} target
   * @returns {Promise<Lamp[]>}
   */
  firstLamps(target) {
    return this.call("Manager.Get", target);
  }

  /**
   * @param {string} target
   * @returns {Promise<Lamp[]>}
   */
  allLamps(target) {
    return this.#allEntries("Manager.Get", target, {});
  }

  /**
   * Return a target's layers from the top down.
   * @param {string} target
   * @returns {Promise<Layer[]>}
   */
  layers(target) {
    return this.#allEntries("Manager.Get", target, { layers: true });
  }

  /** @returns {Promise<Fault[]>} */
  history() {
    return this.#allEntries("Manager.GetFaultHistory", "", {});
  }

  /**
   * @param {"Chain" | "Display"} face
   * @param {string} name
   */
  async levels(face, name) {
    const base64 = await this.call(`${face}.GetLevels`, name);
    return Uint8Array.from(atob(`${base64}`), (character) => character.charCodeAt(0));
  }

  /** Only the bus knows its policy, so this sends a command that can change nothing. */
  async mayControl() {
    try {
      await this.call("Manager.Release", "", {}, ["s", ""]);
    } catch (failure) {
      return !isDenial(failure);
    }
    return true;
  }

  /**
   * @template Entry
   * @param {`Manager.${string}`} method
   * @param {string} on
   * @param {Options} options
   */
  async #allEntries(method, on, options) {
    /** @type {Entry[]} */
    const entries = [];
    while (true) {
      /** @type {Entry[]} */
      const reply = await this.call(method, on, { ...options, offset: entries.length });
      entries.push(...reply);
      if (reply.length < ENTRIES_A_REPLY) return entries;
    }
  }

  /**
   * @template Reply
   * @param {string} path
   * @param {string} face
   * @param {string} member
   * @param {[type: string, value: unknown][]} typed
   */
  async #send(path, face, member, typed) {
    const type = typed.map(([signature]) => signature).join("");
    const values = typed.map(([, value]) => value);
    const [reply] = await this.bus.call(path, face, member, values, { type });
    this.heardMs = performance.now();
    return /** @type {Reply} */ (plain(reply));
  }
}

/**
 * @param {string} face
 * @param {string} name
 */
function pathOf(face, name) {
  if (face === "Manager") return ROOT;
  const element = Array.from(new TextEncoder().encode(name), (byte) => {
    const character = String.fromCharCode(byte);
    return /\w/.test(character) ? character : `_${byte.toString(16).padStart(2, "0")}`;
  });
  return `${ROOT}/${face.toLowerCase()}/${element.join("")}`;
}

/** @param {Options} options */
function toVariants(options) {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    given.map(([key, value]) => [key, { t: typeOf(key, value), v: value }]),
  );
}

/**
 * @param {string} key
 * @param {unknown} value
 */
function typeOf(key, value) {
  if (typeof value === "number") return FRACTIONAL_OPTIONS.includes(key) ? "d" : "x";
  return typeof value === "boolean" ? "b" : "s";
}

/**
 * Take every variant out of its wrapper.
 * @param {unknown} value
 * @returns {unknown}
 */
function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== "object" || value === null) return value;
  if ("t" in value && "v" in value && typeof value.t === "string") return plain(value.v);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item)]));
}

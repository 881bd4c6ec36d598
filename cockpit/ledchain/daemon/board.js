// This module reads a board: the facts that many views need, gathered once for each update.

import { lampOf } from "../wording.js";
import { darknessOfChain } from "./account.js";

/** @typedef {import("./daemon.js").Daemon} Daemon */

/**
 * @param {Daemon} daemon
 * @param {Board} [earlier]  the last board, whose dead lamps are kept if the faults are the same
 * @returns {Promise<Board>}
 */
export async function readBoard(daemon, earlier) {
  const { faultNewsMs } = daemon;
  /** @type {Status} */
  const status = await daemon.call("Manager.GetStatus");
  /** @type {Name[]} */
  const names = await daemon.call("Manager.List");
  const ofKind = (/** @type {string} */ kind) => names.filter((entry) => entry.kind === kind);
  const leds = /** @type {Led[]} */ (ofKind("led"));
  const displays = /** @type {Display[]} */ (ofKind("display"));
  const faults = await readFaults(daemon, status.chains);
  const faultsKey = JSON.stringify([faultNewsMs, faults]);
  return {
    status,
    leds,
    groups: /** @type {Group[]} */ (ofKind("group")),
    displays: await Promise.all(displays.map((display) => withFonts(daemon, display))),
    patterns: ofKind("pattern").map((entry) => entry.name),
    faults,
    faultsKey,
    deadLamps:
      earlier?.faultsKey === faultsKey ? earlier.deadLamps : await readDeadLamps(daemon, faults),
    darkSpares: await readDarkSpares(daemon, leds, status),
  };
}

/**
 * Return a target for the lamps of a fault: its own, or those that a chip fault lists.
 * @param {Fault} fault
 */
export function targetOf(fault) {
  return `${fault.chain}:${fault.lamps?.join(",") ?? lampOf(fault)}`;
}

/**
 * @param {Daemon} daemon
 * @param {Chain[]} chains
 * @returns {Promise<Fault[]>}
 */
async function readFaults(daemon, chains) {
  const faulty = chains.filter((chain) => chain.faults > 0);
  const lists = faulty.map((chain) => daemon.property("Chain", chain.name, "Faults"));
  return (await Promise.all(lists)).flat();
}

/**
 * A chip fault has only its lamps' numbers, so the daemon is asked where those lamps are.
 * @param {Daemon} daemon
 * @param {Fault[]} faults
 * @returns {Promise<Place[]>}
 */
async function readDeadLamps(daemon, faults) {
  const ofChips = faults.filter((fault) => fault.lamps?.length);
  const onDarkChips = await Promise.all(ofChips.map((fault) => daemon.allLamps(targetOf(fault))));
  const places = [...onDarkChips.flat(), ...faults.filter((fault) => fault.output !== undefined)];
  return [...new Map(places.map((place) => [`${place.chain}:${lampOf(place)}`, place])).values()];
}

/**
 * Return why each spare that is in use cannot show, if it cannot, by its LED's name.
 * @param {Daemon} daemon
 * @param {Led[]} leds
 * @param {Status} status
 */
async function readDarkSpares(daemon, leds, status) {
  /** @type {Map<string, string>} */
  const reasons = new Map();
  for (const led of leds) {
    if (!led.spare || led["spare-state"] !== "in-use") continue;
    const [spare] = await daemon.firstLamps(led.spare);
    // A spare on another chain goes dark when its LED's chain is blanked, too.
    const isBlanked = darknessOfChain(status, led.chain) === "blank";
    const reason = isBlanked ? "blank" : darknessOfChain(status, spare.chain);
    if (reason) reasons.set(led.name, reason);
  }
  return reasons;
}

/**
 * @param {Daemon} daemon
 * @param {Display} display
 * @returns {Promise<Display>}
 */
async function withFonts(daemon, display) {
  if (display.type !== "matrix") return display;
  /** @type {[string[], string, number]} */
  const [fonts, font, lines] = await Promise.all([
    daemon.property("Display", display.name, "Fonts"),
    daemon.property("Display", display.name, "Font"),
    daemon.property("Display", display.name, "Lines"),
  ]);
  return { ...display, fonts, font, lines };
}

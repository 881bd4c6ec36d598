// The summary is the row of badges beside the page's title.

import { badge } from "./widgets/dom.js";
import { counted } from "./wording.js";

/**
 * Return the badges. The summary is green only if the last scan of every chain tested all its LEDs.
 * @param {Board} board
 */
export function summaryOf({ status, faults }) {
  const { chains } = status;
  /**
   * @param {Tone} tone
   * @param {string} words
   * @param {(chain: Chain) => boolean} applies
   */
  const countOfChains = (tone, words, applies) => {
    const count = chains.filter(applies).length;
    return count > 0 && badge(tone, `${counted(count, "chain")} ${words}`);
  };
  const isRunning = (/** @type {Chain} */ chain) => chain.state === "running";
  const untested = chains.reduce((sum, chain) => sum + chain.untested, 0);
  const isProved = chains.length > 0 && !untested && chains.every(({ health }) => health === "ok");
  const isQuiet = !faults.length && chains.every(isRunning);
  return [
    countOfChains("bad", "not running", (chain) => !isRunning(chain)),
    faults.length > 0 && badge("bad", counted(faults.length, "fault")),
    isQuiet && badge(isProved ? "good" : "plain", "No fault known"),
    countOfChains(
      "warning",
      "without a verdict",
      (chain) => isRunning(chain) && chain.health === "unknown",
    ),
    countOfChains("warning", "blanked", (chain) => chain.blanked),
    untested > 0 && badge("plain", `${counted(untested, "LED")} untested`),
    countOfChains("plain", "without readback", (chain) => !chain.readback),
    status.virtual && badge("plain", "Virtual chips"),
  ];
}

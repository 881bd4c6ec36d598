// This module runs scans and proofs, and says what they tested and found. It never says "found"
// of a lamp that was not tested.

import { targetOf } from "../daemon/board.js";
import { explain } from "../daemon/failures.js";
import { confirmed } from "../widgets/dialog.js";
import { make, note } from "../widgets/dom.js";
import { counted, faultTitle, joined, lampName } from "../wording.js";

const TEST_LABEL = "cockpit-test";
const LONGEST_TEST_S = 10; // The lamp goes dark after this even if the connection breaks.

/** @type {Record<string, string>} */
const UNTESTED_REASONS = {
  dark: "it was dark, and this chain tests only lit lamps",
  "on-off": "an on_off output was on",
  link: "the link is faulty",
  "no-verdict": "the scan gave no verdict",
  unsettled: "its readings did not settle",
};

/** @typedef {import("../daemon/session.js").Session} Session */

/**
 * Scan chains, and return a line for each. A chain that cannot be scanned hides no other's result.
 * @param {Session} session
 * @param {string[]} names
 */
export async function scan({ daemon }, names) {
  /** @param {string} name */
  const scanOne = async (name) => {
    try {
      /** @type {Fault[]} */
      const faults = await daemon.call("Chain.Scan", name);
      /** @type {Status} */
      const status = await daemon.call("Manager.GetStatus");
      const chain = status.chains.find((candidate) => candidate.name === name);
      return chain ? scanResult(chain, faults) : note("warning", `${name} was removed.`);
    } catch (failure) {
      return note("warning", `${name} has no result. ${explain(failure)}`);
    }
  };
  return Promise.all(names.map(scanOne));
}

/**
 * Light the dark lamps of a fault for as long as a test takes, if the user agrees.
 * @param {Session} session
 * @param {Fault} fault
 */
export async function lightAndTest(session, fault) {
  const name = fault.lamps ? `chip ${fault.chip} of ${fault.chain}` : lampName(fault);
  const warning = "It lights for a moment, where people can see it, and then goes dark again.";
  if (!(await confirmed(`Light “${name}” to test it?`, "Light and test", make("p", {}, warning))))
    return;
  const target = targetOf(fault);
  const options = { label: TEST_LABEL, prove: true, "duration-ms": 1000 * LONGEST_TEST_S };
  try {
    const { proof } = await session.paint("Manager.Set", target, options, ["d", 1]);
    // A proof does not count towards clearing a loose contact. A scan does.
    if (fault.kind === "intermittent") return await scan(session, [fault.chain]);
    if (proof === "good") return [note("good", `The test lit ${name}, and it works.`)];
    return [note("bad", `The test drove ${name}, and it is still faulty.`)];
  } finally {
    await session.daemon.call("Manager.Release", target, { label: TEST_LABEL });
  }
}

/**
 * Return the facts of a chain on which the result of a test rests.
 * @param {Chain} chain
 */
export function healthFacts({ state, blanked, health, faults, tested, untested }) {
  return [state, blanked, health, faults, tested, untested];
}

/**
 * Return a clause that says why the last scan passed over a lamp of this chain, if that is known.
 * @param {Chain | undefined} chain
 */
export function becauseUntested(chain) {
  const reason = UNTESTED_REASONS[chain?.["untested-reason"] ?? ""];
  return reason ? `, because ${reason}` : "";
}

/**
 * Return a sentence on what is not known of a chain, if anything.
 * @param {Chain} chain
 */
export function untestedRemark(chain) {
  if (chain.health === "unknown") return `${chain.name} has no verdict.`;
  return chain.untested > 0 && `${chain.name} has ${counted(chain.untested, "untested LED")}.`;
}

/**
 * @param {Chain} chain
 * @param {Fault[]} faults  those that stand after the scan
 */
function scanResult(chain, faults) {
  const found = faults.filter((fault) => fault.retested !== false);
  const passedOver = faults.filter((fault) => fault.retested === false);
  const tested = chain.tested ? counted(chain.tested, "LED") : "no LED";
  let finding = "";
  if (found.length) finding = `, and found: ${firstOf(found.map(faultTitle))}`;
  else if (chain.tested) finding = ", and found no fault among them";
  const subjects = passedOver.map((fault) =>
    fault.lamps ? `chip ${fault.chip}` : lampName(fault),
  );
  const text = joined(
    " ",
    `${chain.name}: the scan tested ${tested}${finding}.`,
    chain.untested > 0 && `It passed over ${counted(chain.untested, "LED")}.`,
    subjects.length > 0 && `It did not test ${firstOf(subjects)}${becauseUntested(chain)}.`,
  );
  if (found.length) return note("bad", text);
  return note(chain.tested && !chain.untested ? "good" : "warning", text);
}

/** @param {string[]} texts */
function firstOf([first, ...others]) {
  return others.length ? `${first} (and ${others.length} more)` : first;
}

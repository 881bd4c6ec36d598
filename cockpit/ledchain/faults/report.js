// This module downloads the hand-over report. ledctl makes it, so that there is only one.

import { explain } from "../daemon/failures.js";
import { make, note } from "../widgets/dom.js";

const COMMAND = ["ledchainctl", "scan", "--lamps", "--csv"];
const FAULTS_FOUND = 3; // ledctl's exit status

/** Scan every chain, save the report, and return what the user should know of it. */
export async function downloadReport() {
  const environ = ["PYTHONIOENCODING=utf-8"];
  const process = cockpit.spawn(COMMAND, { err: "message", superuser: "try", environ });
  let csv = "";
  process.stream((output) => {
    csv += output;
  });
  let verdict = note("good", "Every lamp that can be tested is good.");
  try {
    await process;
  } catch (failure) {
    // With an exit status other than 0 there is still a report, unless ledctl could not run.
    const { exit_status: status, problem } = /** @type {CockpitError} */ (failure);
    if (!csv || problem) throw failure;
    if (status === FAULTS_FOUND) verdict = note("bad", "Some lamps are faulty.");
    else verdict = note("warning", `Not every lamp was tested. ${explain(failure)}`);
  }
  const name = `lamps-${new Date().toLocaleDateString("sv")}.csv`; // Swedish dates are ISO 8601's.
  save(name, csv);
  return [make("p", {}, `The report is saved as ${name}.`), verdict];
}

/**
 * @param {string} name
 * @param {string} csv
 */
function save(name, csv) {
  const url = URL.createObjectURL(new Blob([csv], { type: "text/csv" }));
  make("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

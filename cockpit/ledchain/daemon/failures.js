// This module tells the kinds of failed calls apart, and puts them into words.

const BUS_ERROR = "org.freedesktop.DBus.Error.";

/**
 * Return why something failed, for people.
 * @param {unknown} failure
 */
export function explain(failure) {
  if (isDenial(failure)) return "Only root and the group ledchain may change things.";
  const { message, problem } = /** @type {CockpitError} */ (failure);
  return message || `The connection failed (${problem}). Try again.`;
}

/** @param {unknown} failure */
export function isDenial(failure) {
  return nameOf(failure) === `${BUS_ERROR}AccessDenied`;
}

/**
 * Return whether the daemon itself gave this answer, and so is there. It gives one of the bus's
 * own errors for a chain or display that a reload has just removed.
 * @param {unknown} failure
 */
export function isRefusal(failure) {
  const name = nameOf(failure);
  return name.startsWith("org.ledchain1.") || name.startsWith(`${BUS_ERROR}Unknown`);
}

/**
 * Return whether a call failed because no daemon is there.
 * @param {unknown} failure
 */
export function isAbsence(failure) {
  const { problem } = /** @type {CockpitError} */ (failure);
  return Boolean(problem) || /ServiceUnknown|NameHasNoOwner|NoReply/.test(nameOf(failure));
}

/** @param {unknown} failure */
function nameOf(failure) {
  return /** @type {CockpitError} */ (failure).name ?? "";
}

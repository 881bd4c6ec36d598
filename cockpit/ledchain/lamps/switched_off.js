// This module keeps, in the browser, the look that a lamp had when the page switched it off.
//
// The daemon does not have that: a level of 0 replaces the earlier level and effect. A kept look
// counts only while the very layer that switched the lamp off is still its setting.

/** @typedef {import("./lighting.js").Look} Look */

/**
 * @param {string} target
 * @param {number} layerId
 * @param {Look} look
 */
export function keepLook(target, layerId, look) {
  localStorage.setItem(keyOf(target), JSON.stringify({ layerId, look }));
}

/**
 * @param {string} target
 * @param {number} layerId
 * @returns {Look | undefined}
 */
export function keptLook(target, layerId) {
  const kept = JSON.parse(localStorage.getItem(keyOf(target)) ?? "{}");
  return kept.layerId === layerId ? kept.look : undefined;
}

/** @param {string} target */
function keyOf(target) {
  return `ledchain:switched-off:${target}`;
}

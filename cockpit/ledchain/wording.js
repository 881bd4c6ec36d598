// This module puts levels, times, places, layers and faults into words.

/** @type {Record<string, string>} */
const OWN_ORIGINS = {
  start: "the configuration",
  page: "the configuration",
  fault: "on_fault",
  exercise: "the tube's exercise",
};

/** @param {number} share */
export function percent(share) {
  const whole = Math.round(100 * share);
  return `${share > 0 && share < 1 ? Math.min(99, Math.max(1, whole)) : whole}%`;
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} since1970S */
export function moment(since1970S) {
  const style = /** @type {const} */ ({ dateStyle: "medium", timeStyle: "medium" });
  return new Date(1000 * since1970S).toLocaleString(undefined, style);
}

/**
 * Return a lamp as a target writes it after the chain's name, like 11 or 11@3.
 * @param {{output?: number, select?: string}} place
 */
export function lampOf({ output, select }) {
  return select === undefined ? `${output}` : `${output}@${select}`;
}

/**
 * Return what a person calls the lamp.
 * @param {Place} place
 */
export function lampName(place) {
  const { led, display, digit, segment, x, y, channel } = place;
  let name = led ?? `${place.chain}:${lampOf(place)}`;
  if (place["spare-for"]) name = `The spare of ${place["spare-for"]}`;
  else if (digit !== undefined) name = `${display}, digit ${digit}, segment ${segment}`;
  else if (y !== undefined) name = `${display}, pixel ${x},${y}`;
  else if (x !== undefined) name = `${display}, LED ${x}`;
  return channel ? `${name} (${channel})` : name;
}

/** @param {Misread} misread */
export function misreading({ display, misread, meant, "on-misread": policy }) {
  const wanted = `${display} should show “${meant}”`;
  if (policy === "blank") return `${wanted}, but is blanked, since it would read as “${misread}”`;
  return `${wanted}, but reads as “${misread}”${policy === "blink" ? ", so it blinks" : ""}`;
}

/**
 * Return who or what has painted a layer.
 * @param {Setter} layer
 */
export function owner({ origin = "", label, schedule, pid }) {
  if (schedule) return `the schedule ${schedule}`;
  if (Object.hasOwn(OWN_ORIGINS, origin) && pid === undefined) return OWN_ORIGINS[origin];
  if (label) return `“${label}”`;
  return pid === undefined ? "a remembered request" : `process ${pid}`;
}

/**
 * @param {Setter} layer
 * @param {boolean} isPartial  some of the target's lamps may be free of it
 */
export function cover(layer, isPartial = false) {
  const verb = layer.asked?.modulate ? "Dimmed" : "Covered";
  return `${verb}${isPartial ? " in part" : ""} by ${owner(layer)}, at priority ${layer.priority}.`;
}

/**
 * Join those of the parts that are there.
 * @param {string} separator
 * @param {(string | false | undefined)[]} parts
 */
export function joined(separator, ...parts) {
  return parts.filter(Boolean).join(separator);
}

/** @param {Fault} fault */
export function faultTitle(fault) {
  const [is, has] = fault.cleared ? ["was", "had"] : ["is", "has"];
  if (fault.kind === "link") return `${fault.chain} ${has} a link fault`;
  const { kind, condition } = fault;
  if (kind === "chip") {
    return `Chip ${fault.chip} of ${fault.chain} ${is} ${condition ?? "open"} throughout`;
  }
  if (condition && kind === "intermittent") {
    return `${lampName(fault)} ${is} intermittently ${condition}`;
  }
  return `${lampName(fault)} ${is} ${condition ?? kind}`;
}

/**
 * Return why a lamp that was asked to light is dark.
 * @param {string} hiddenBy
 */
export function hiding(hiddenBy) {
  /** @type {Record<string, string>} */
  const reasons = {
    blank: "its chain is blanked",
    brightness: "its chain's brightness, power budget or way of dimming leaves it no light",
    misread: "its display would misread",
    spare: "it stands in as a spare",
    cathode: "a nixie lights one cathode at a time",
    waiting: "its chain is waiting",
    failed: "its chain has failed",
  };
  return reasons[hiddenBy] ?? hiddenBy;
}

/**
 * Return where to look on the board.
 * @param {Place & {length?: number}} place
 */
export function wiring(place) {
  const parts = {
    chain: place.chain,
    chip: place.chip,
    pin: place.pin,
    output: place.output === undefined ? undefined : lampOf(place),
    "outputs measured": place.length,
  };
  return Object.entries(parts)
    .filter(([, value]) => value !== undefined)
    .map(([word, value]) => `${word} ${value}`)
    .join(" · ");
}

/**
 * @param {Chain} chain
 * @returns {[Tone, string]}
 */
export function health(chain) {
  if (chain.state === "failed") return ["bad", "Failed"];
  if (chain.state === "waiting") return ["warning", "Waiting for its device"];
  if (chain.faults) return ["bad", counted(chain.faults, "fault")];
  if (chain.health === "ok") {
    const tested = `${counted(chain.tested, "LED")} tested`;
    return chain.untested ? ["plain", `${tested}, ${chain.untested} untested`] : ["good", tested];
  }
  if (chain.health === "link-ok") return ["plain", "Link tested, but no LED"];
  if (chain.health === "unsupported") return ["plain", "Cannot be tested"];
  return ["warning", "No verdict"];
}

/**
 * Return the state of an LED's spare, unless it has none.
 * @param {Led} led
 * @param {Board} board
 * @returns {[Tone, string] | undefined}
 */
export function spare(led, board) {
  switch (led["spare-state"]) {
    case "ready":
      return ["plain", "Spare ready"];
    case "in-use":
      return board.darkSpares.has(led.name) ? ["bad", "Spare dark"] : ["warning", "On its spare"];
    case "spare-dead":
      return ["warning", "Spare dead"];
    case "both-dead":
      return ["bad", "Spare dead too"];
  }
  return undefined;
}

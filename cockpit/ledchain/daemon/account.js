// This module reads the daemon's account of lamps and layers: what was asked, and what hides it.

/** The page gives its own layers this label. */
export const LABEL = "cockpit";
export const DEFAULT_PRIORITY = 100;

/** These are the origins of layers whose effect somebody chose. The service names the others. */
const CHOSEN = ["request", "schedule", "start"];

/** @param {Lamp} lamp */
export function isFaulty(lamp) {
  return ["open", "intermittent", "chip"].includes(lamp.verdict);
}

/** @param {Setter} layer */
export function isOwn(layer) {
  return layer.label === LABEL;
}

/**
 * Return the one level that a layer asks of all its lamps. A frame, a text or a bar has none.
 * @param {Setter} layer
 */
export function evenLevel({ effect, asked = {} }) {
  const isDrawn = [asked.text, asked.value, asked.format].some((value) => value !== undefined);
  return isDrawn || effect === "image" || effect === "timer" ? undefined : asked.level;
}

/**
 * Return a layer's effect, if somebody chose it and it is one of these.
 * @param {Setter} layer
 * @param {string[]} effects
 */
export function chosenEffect({ origin = "", effect = "" }, effects) {
  return CHOSEN.includes(origin) && effects.includes(effect) ? effect : undefined;
}

/**
 * Return a target's *setting*: the layer that the page's controls show, and start from when one
 * value is changed. It is the page's own layer, or a lasting one that the page's would take the
 * place of. What a program holds, or shows for a while, or puts at a higher priority is not a
 * setting: copying it would make it outlast that program.
 * @param {Layer[]} layers  from the top down
 */
export function settingAmong(layers) {
  return layers.find((layer) => {
    const { origin = "", priority = 0, held, page, asked } = layer;
    if (page || layer["starts-in-ms"] !== undefined) return false;
    if (isOwn(layer)) return true;
    const isLasting = !held && layer["remaining-ms"] === undefined;
    return CHOSEN.includes(origin) && isLasting && priority <= DEFAULT_PRIORITY && !asked?.modulate;
  });
}

/**
 * Return the first of these layers that would cover a request of this priority. A lamp test does
 * not count, since it is over in seconds.
 * @param {Setter[]} onTop
 * @param {number} priority
 */
export function coverAmong(onTop, priority) {
  return onTop.find((layer) => (layer.priority ?? 0) > priority && layer.origin !== "lamp-test");
}

/**
 * Return the layers that are the top layer of some lamp.
 * @param {Layer[]} layers
 */
export function onTopAmong(layers) {
  return layers.filter((layer) => layer["on-top"] > 0);
}

/**
 * Return what keeps all of a chain dark, in the words of `hidden-by`, if anything does.
 * @param {Status} status
 * @param {string} name
 */
export function darknessOfChain(status, name) {
  const chain = status.chains.find((candidate) => candidate.name === name);
  if (!chain) return undefined;
  if (chain.state !== "running") return chain.state;
  if (chain.blanked) return "blank";
  return chain.brightness && chain["power-scale"] ? undefined : "brightness";
}

// This is the list of a target's layers: whose each is, and a way to take it off.

import { confirmed } from "../widgets/dialog.js";
import { button, fill, make } from "../widgets/dom.js";
import { counted, joined, owner, percent } from "../wording.js";

const MOST_LINES = 100;

/** @type {Map<number, Promise<string>>} */
const userNames = new Map();

export class Layers {
  #heading = make("h3", { tabindex: -1 }, "Layers, from the top down");
  #list = make("ul", { class: "entries with-buttons" });
  #remark = make("p", { class: "quiet" });
  /** @type {Layer[]} */
  #releasable = [];

  /**
   * @param {import("../daemon/session.js").Session} session
   * @param {string} target
   * @param {import("../widgets/outcome.js").Outcome} outcome
   */
  constructor(session, target, outcome) {
    this.session = session;
    this.target = target;
    this.outcome = outcome;
    this.everything = button("Release every layer", () => this.#releaseAll(this.#releasable));
    const parts = [this.#heading, this.#list, this.#remark, session.controls(this.everything)];
    this.element = make("div", { class: "stack layers" }, ...parts);
  }

  /** @param {Layer[]} layers */
  async show(layers) {
    const lines = inLines(layers);
    const entries = lines.slice(0, MOST_LINES).map((alike) => this.#entry(alike));
    fill(this.#list, ...(await Promise.all(entries)));
    fill(
      this.#remark,
      lines.length === 0 && "None.",
      lines.length > MOST_LINES && `These are the top ${MOST_LINES} of ${lines.length}.`,
    );
    // The service's own layers have the id 0, and cannot be released.
    this.#releasable = layers.filter((layer) => layer.id);
    this.everything.hidden = !this.#releasable.length;
  }

  /**
   * Only the layers whose owners were named go. One that is painted meanwhile stays.
   * @param {Layer[]} layers
   */
  async #releaseAll(layers) {
    const describe = async (/** @type {Layer} */ layer) =>
      `${titleOf(layer)}: ${await whose(layer)}`;
    const owners = new Set(await Promise.all(layers.map(describe)));
    const isAgreed = await confirmed(
      `Release every layer of ${this.target}?`,
      "Release them",
      make("p", {}, "These go, and their owners may not paint them again:"),
      make("ul", { class: "entries" }, ...[...owners].map((text) => make("li", {}, text))),
    );
    if (isAgreed) await this.#release(layers);
  }

  /** @param {Layer[]} layers */
  #release(layers) {
    return this.outcome.of(async () => {
      await this.session.release(this.target, layers);
      this.#heading.focus({ preventScroll: true }); // The button that had the focus may go.
    });
  }

  /** @param {Layer[]} alike */
  async #entry(alike) {
    const [layer] = alike;
    const { effect, asked = {} } = layer;
    const endsInMs = effect === "timer" ? layer["ends-in-ms"] : layer["remaining-ms"];
    const title = titleOf(layer);
    const facts = joined(
      " · ",
      asked.text !== undefined && `“${asked.text}”`,
      asked.value !== undefined && `value ${percent(asked.value)}`,
      asked.level !== undefined && `level ${percent(asked.level)}`,
      asked.colour,
      visibility(alike),
      endsInMs !== undefined && `ends at ${timeAfter(endsInMs)}`,
    );
    const release = button("Release", () => this.#release(alike), {
      "aria-label": `Release ${title}`,
      "data-ids": alike.map(({ id }) => id).join(),
    });
    const text = make(
      "div",
      {},
      make("strong", {}, title),
      make("p", {}, await whose(layer)),
      make("p", { class: "quiet" }, facts),
    );
    return make("li", {}, text, Boolean(layer.id) && this.session.controls(release));
  }
}

/**
 * Put layers that are alike together. A program that paints lamp after lamp makes a layer each
 * time, but gets one line.
 * @param {Layer[]} layers
 */
function inLines(layers) {
  /** @type {Map<string, Layer[]>} */
  const lines = new Map();
  for (const layer of layers) {
    const { effect, origin, asked, priority, label, schedule, page, held, sender } = layer;
    const isTimed = layer["remaining-ms"] !== undefined;
    const facts = [effect, origin, asked, priority, label, schedule, page, held, isTimed, sender];
    const key = JSON.stringify(facts);
    if (!lines.has(key)) lines.set(key, []);
    lines.get(key)?.push(layer);
  }
  return [...lines.values()];
}

/** @param {Layer} layer */
function titleOf({ effect, priority = 0, page }) {
  if (page) return `${effect}, page ${page}`;
  return priority < 0 ? `${effect}` : `${effect}, priority ${priority}`;
}

/** @param {Layer[]} alike */
function visibility(alike) {
  const onTop = alike.reduce((sum, layer) => sum + layer["on-top"], 0);
  const [{ page, "starts-in-ms": startsInMs }] = alike;
  if (page) return "in the loop of pages";
  if (onTop) return `on top of ${counted(onTop, "lamp")}`;
  return startsInMs === undefined ? "covered" : `begins at ${timeAfter(startsInMs)}`;
}

/** @param {Layer} layer */
async function whose(layer) {
  const { label, uid, pid, held } = layer;
  if (uid === undefined) return `from ${owner(layer)}`;
  return joined(
    " · ",
    label && `“${label}”`,
    `by ${await userName(uid)}`,
    pid !== undefined && `process ${pid}`,
    held && "held while its program runs",
  );
}

/** @param {number} uid */
function userName(uid) {
  const name = userNames.get(uid) ?? lookUpUser(uid);
  userNames.set(uid, name);
  return name;
}

/** @param {number} uid */
async function lookUpUser(uid) {
  try {
    const entry = await cockpit.spawn(["getent", "passwd", `${uid}`], { err: "message" });
    return entry.split(":")[0];
  } catch {
    return `user ${uid}`;
  }
}

/** @param {number} delayMs */
function timeAfter(delayMs) {
  return new Date(Date.now() + delayMs).toLocaleTimeString();
}

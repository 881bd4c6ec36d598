// This is the card of one display: its picture, its controls, and what keeps it from showing.

import * as account from "../daemon/account.js";
import { button, fill, make, note } from "../widgets/dom.js";
import { Outcome } from "../widgets/outcome.js";
import { Tabs } from "../widgets/tabs.js";
import * as wording from "../wording.js";
import { Content } from "./content.js";
import { PagesPanel } from "./pages.js";
import { Picture } from "./picture.js";

/** @implements {View} */
export class DisplayCard {
  #notes = make("div", { class: "notes" });
  #isNew = true;

  /**
   * @param {import("../daemon/session.js").Session} session
   * @param {import("../lamps/inspector.js").Inspector} inspector
   * @param {Display} display
   * @param {Stencils} stencils
   */
  constructor(session, inspector, display, stencils) {
    const { name, chain, description } = display;
    const stencil = stencils.displays[name];
    this.session = session;
    this.display = display;
    this.outcome = new Outcome(session);
    this.picture = new Picture(display, stencil, stencils);
    this.content = new Content(session, this.outcome, display);
    if (stencil.shows_text) {
      const { textPanel, clockPanel, timer } = this.content;
      this.pages = new PagesPanel(session, this.outcome, display);
      const panels = {
        Text: textPanel,
        Clock: clockPanel,
        Timer: timer.element,
        Pages: this.pages.element,
      };
      this.tabs = new Tabs(panels, (title) => {
        this.content.styling.element.hidden = title === "Pages"; // Each page has its own.
      });
    }
    const layers = button("Layers", () => this.outcome.of(() => inspector.open(name, false)), {
      class: "link",
      "aria-haspopup": "dialog",
    });
    const title = make(
      "div",
      {},
      make("h3", {}, name),
      make("span", { class: "quiet" }, `${stencil.summary} on ${chain}`),
      description && make("p", {}, description),
    );
    this.element = make(
      "article",
      { class: "card stack", "aria-label": name },
      make("header", {}, title, layers),
      this.picture.element,
      this.tabs?.element ?? this.content.valuePanel,
      this.content.common,
      this.outcome.element,
      this.#notes,
    );
  }

  /** @param {Board} board */
  async update({ status, deadLamps }) {
    const { name } = this.display;
    const chain = status.chains.find((candidate) => candidate.name === this.display.chain);
    const layers = await this.session.daemon.layers(name);
    await this.pages?.update(chain);
    this.content.update(layers);
    const onTop = account.onTopAmong(layers);
    const shown = onTop.find((layer) => !layer.asked?.modulate);
    if (this.#isNew) await this.#begin(shown);

    const dead = deadLamps.filter((lamp) => lamp.display === name);
    this.picture.mark(dead);
    const label = wording.joined(": ", `Picture of ${name}`, contentInWords(shown));
    this.picture.canvas.setAttribute("aria-label", label);

    const misread = chain?.misreads?.find(({ display }) => display === name);
    const darkness = account.darknessOfChain(status, this.display.chain);
    const cover = coverOf(layers);
    fill(
      this.#notes,
      cover && note("warning", wording.cover(cover)),
      darkness && note("warning", `Dark: ${wording.hiding(darkness)}.`),
      misread && note("bad", `${wording.misreading(misread)}.`),
      dead.length > 0 && note("bad", `${wording.counted(dead.length, "faulty lamp")}.`),
    );
    this.outcome.restOn(layers.map((layer) => layer.id).sort(), darkness);
  }

  async animate() {
    return this.picture.show(await this.session.daemon.levels("Display", this.display.name));
  }

  /** @param {Layer | undefined} shown */
  async #begin(shown) {
    const { name, type } = this.display;
    const isInUse = this.element.contains(document.activeElement);
    if (!isInUse) this.tabs?.choose(tabOf(shown));
    if (this.tabs && type !== "matrix") {
      const lamps = await this.session.daemon.firstLamps(name);
      const colons = lamps.filter((lamp) => lamp.segment === "colon");
      this.picture.spaceColons(colons.map((lamp) => lamp.digit ?? 0));
    }
    this.#isNew = false;
  }
}

/**
 * Return the tab that has the controls of a layer.
 * @param {Layer | undefined} layer
 */
function tabOf(layer) {
  if (layer?.page) return "Pages";
  if (layer?.effect === "timer") return "Timer";
  return layer?.asked?.format === undefined ? "Text" : "Clock";
}

/**
 * Return the layer that covers what the page has painted, or that would cover what it paints next.
 * @param {Layer[]} layers
 */
function coverOf(layers) {
  const own = layers.find((layer) => account.isOwn(layer) && !layer.page);
  const above = account.onTopAmong(own ? layers.slice(0, layers.indexOf(own)) : layers);
  const foreign = above.filter((layer) => !account.isOwn(layer) && layer.origin !== "exercise");
  return account.coverAmong(foreign, own ? -Infinity : account.DEFAULT_PRIORITY);
}

/** @param {Layer | undefined} layer */
function contentInWords(layer) {
  const { text, value } = layer?.asked ?? {};
  return value === undefined ? text : wording.percent(value);
}

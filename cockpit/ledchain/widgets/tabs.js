// Tabs show one of several panels at a time.

import { button, make } from "./dom.js";

export class Tabs {
  /**
   * @param {Record<string, HTMLElement>} panels  by title
   * @param {(title: string) => void} onChoice
   */
  constructor(panels, onChoice) {
    this.onChoice = onChoice;
    this.tabs = Object.entries(panels).map(([title, content]) => ({
      title,
      tab: button(title, () => this.choose(title), { role: "tab" }),
      panel: make("div", { role: "tabpanel", "aria-label": `${title} tab` }, content),
    }));
    this.element = make(
      "div",
      {},
      make("div", { role: "tablist" }, ...this.tabs.map(({ tab }) => tab)),
      ...this.tabs.map(({ panel }) => panel),
    );
    this.choose(this.tabs[0].title);
  }

  /** @param {string} chosen */
  choose(chosen) {
    for (const { title, tab, panel } of this.tabs) {
      tab.setAttribute("aria-selected", `${title === chosen}`);
      panel.hidden = title !== chosen;
    }
    this.onChoice(chosen);
  }
}

// This panel lists the pages that a display shows in turn, to add, edit and remove them.

import { confirmed } from "../widgets/dialog.js";
import { button, fill, make, note } from "../widgets/dom.js";
import { counted, joined } from "../wording.js";
import { editPage } from "./page_editor.js";

export class PagesPanel {
  #list = make("ul", { class: "entries with-buttons pages" });
  #notes = make("div", { class: "notes" });
  /** @type {SignPage[]} */
  pages = [];

  /**
   * @param {import("../daemon/session.js").Session} session
   * @param {import("../widgets/outcome.js").Outcome} outcome
   * @param {Display} display
   */
  constructor(session, outcome, display) {
    this.session = session;
    this.outcome = outcome;
    this.display = display;
    const turn = async () => {
      await session.daemon.call("Display.NextPage", display.name);
    };
    this.next = button("Next page", () => outcome.of(turn));
    const add = button("Add a page", () => this.#edit(undefined), { class: "primary" });
    const controls = session.controls(add, this.next);
    this.element = make("div", { class: "stack" }, controls, this.#list, this.#notes);
  }

  /** @param {Chain | undefined} chain */
  async update(chain) {
    /** @type {SignPage[]} */
    const pages = await this.session.daemon.call("Display.ListPages", this.display.name, {
      all: true,
    });
    this.pages = pages;
    this.next.disabled = pages.filter((page) => page["in-loop"]).length < 2;
    fill(this.#list, ...pages.map((page) => this.#entry(page)));
    const mayBeLost = pages.some((page) => page.id && !page.held) && !chain?.remember;
    const loss = `Changed pages last until the board restarts: ${chain?.name} lacks remember = true.`;
    fill(
      this.#notes,
      !pages.length && make("p", { class: "quiet" }, "A display shows its pages in turn."),
      pages.some((page) => page.covered) &&
        note("warning", "Something else is shown over the pages. Release it to see them."),
      mayBeLost && make("p", { class: "quiet" }, loss),
    );
  }

  /** @param {SignPage} page */
  #entry(page) {
    const { name, id, configured, hours, asked = {} } = page;
    const removal = configured ? "Restore" : "Remove";
    const isEditable = page.effect === "text" || page.effect === "clock";
    const facts = joined(
      " · ",
      counted(page["dwell-ms"] / 1000, "second"),
      hours,
      !page["in-loop"] && "outside its hours",
      configured && (id ? "changed" : "configured"),
    );
    const text = make(
      "div",
      {},
      make("strong", {}, name),
      make("p", {}, asked.text ?? joined(" ", page.effect, asked.format)),
      make("p", { class: "quiet" }, facts),
    );
    const controls = this.session.controls(
      isEditable && button("Edit", () => this.#edit(name), { "aria-label": `Edit ${name}` }),
      Boolean(id) &&
        button(removal, () => this.#remove(page, removal), { "aria-label": `${removal} ${name}` }),
    );
    return make("li", { "aria-current": `${page.showing && !page.covered}` }, text, controls);
  }

  /** @param {string | undefined} name  that of the page to edit; none for a new page */
  #edit(name) {
    const page = this.pages.find((candidate) => candidate.name === name);
    editPage(this, page);
  }

  /**
   * @param {SignPage} page
   * @param {string} verb
   */
  async #remove({ name, configured }, verb) {
    const result = configured ? "It goes back to what is configured." : "Its content is lost.";
    if (!(await confirmed(`${verb} the page ${name}?`, verb, make("p", {}, result)))) return;
    await this.outcome.of(async () => {
      await this.session.daemon.call("Manager.Release", this.display.name, { page: name });
    });
  }
}

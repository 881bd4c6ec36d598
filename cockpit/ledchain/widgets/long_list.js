// A long list shows its first few entries, and has a search and a button for the others.

import { button, fill, make, wideField } from "./dom.js";

const SEARCH_FROM = 8; // entries

/** These letters have no accent that Unicode could take off. */
const PLAIN_SPELLINGS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i" };

/** @template Entry */
export class LongList {
  #search = make("input", { type: "search" });
  #finder = wideField("Search", this.#search);
  #remark = make("p", { class: "quiet" });

  /**
   * @param {object} parts
   * @param {HTMLElement} parts.list
   * @param {number} parts.atOnce  how many entries show at first, and how many more each time
   * @param {(entry: Entry) => (string | undefined)[]} parts.textsOf  what a search looks in
   * @param {() => unknown} parts.redraw  this is called when other entries are wanted
   */
  constructor({ list, atOnce, textsOf, redraw }) {
    this.textsOf = textsOf;
    /** @type {number} */
    this.wanted = atOnce;
    this.more = button("Show more", () => {
      this.wanted += atOnce;
      redraw();
    });
    this.#search.addEventListener("input", () => {
      this.wanted = atOnce;
      redraw();
    });
    const footer = make("footer", {}, this.more, this.#remark);
    this.element = make("div", { class: "long-list" }, this.#finder, list, footer);
    this.choose([]);
  }

  /**
   * Return those of the entries that are to be shown.
   * @param {Entry[]} entries
   */
  choose(entries) {
    const query = this.#search.value.trim();
    const found = query ? this.#matching(entries, query) : entries;
    const isCut = found.length > this.wanted;
    this.#finder.hidden = entries.length < SEARCH_FROM && !query;
    this.more.hidden = !isCut;
    fill(
      this.#remark,
      isCut && `${this.wanted} of ${found.length.toLocaleString("en")}`,
      query && !found.length && "Nothing matches.",
    );
    return found.slice(0, this.wanted);
  }

  /**
   * Return the entries that have the query as a phrase, and then those that have all its words.
   * @param {Entry[]} entries
   * @param {string} query
   */
  #matching(entries, query) {
    const [phrase, words] = [simplified(query), query.split(/\s+/).map(simplified)];
    const [withPhrase, withWords] = /** @type {Entry[][]} */ ([[], []]);
    for (const entry of entries) {
      const texts = this.textsOf(entry).map((text) => simplified(text ?? ""));
      const has = (/** @type {string} */ part) => texts.some((text) => text.includes(part));
      if (has(phrase)) withPhrase.push(entry);
      else if (words.every(has)) withWords.push(entry);
    }
    return [...withPhrase, ...withWords];
  }
}

/**
 * Return a text without capitals, accents, spaces and punctuation, so that "tur 2" finds "Tür-2".
 * @param {string} text
 */
function simplified(text) {
  let letters = text.normalize("NFKD").toLowerCase();
  for (const [letter, spelling] of Object.entries(PLAIN_SPELLINGS)) {
    letters = letters.replaceAll(letter, spelling);
  }
  return letters.replace(/[\p{M}\p{P}\s]/gu, "");
}

// This section lists the groups and the named LEDs, and reads the daemon for their rows.

import { isFaulty, onTopAmong } from "../daemon/account.js";
import { ENTRIES_A_REPLY } from "../daemon/daemon.js";
import { make, section } from "../widgets/dom.js";
import { LongList } from "../widgets/long_list.js";
import { lampOf } from "../wording.js";
import { Row } from "./row.js";

const ROWS_AT_ONCE = 24; // Each costs the board a little, many times a second.

/** @implements {View} */
export class Lights {
  #list = make("ul", { class: "lights" });
  /** @type {Row[]} */
  #rows = [];
  /**
   * A large group takes many calls to read, so its faulty lamps are counted only after a change.
   * @type {WeakMap<Row, {faultsKey: string, count: number}>}
   */
  #faultyCounts = new WeakMap();

  /**
   * @param {import("../daemon/session.js").Session} session
   * @param {import("./inspector.js").Inspector} inspector
   * @param {Board} board
   */
  constructor(session, inspector, board) {
    this.session = session;
    const entries = [...board.groups, ...board.leds];
    const choose = () => {
      const rows = new Map(this.#rows.map((row) => [row.entry, row]));
      this.#rows = longList
        .choose(entries)
        .map((entry) => rows.get(entry) ?? new Row(session, inspector, board, entry));
      this.#list.replaceChildren(...this.#rows.map((row) => row.element));
    };
    /** @type {LongList<Led | Group>} */
    const longList = new LongList({
      list: this.#list,
      atOnce: ROWS_AT_ONCE,
      textsOf: ({ name, description }) => [name, description],
      redraw: () => {
        choose();
        session.refresh();
      },
    });
    choose();
    this.element = section("LEDs and groups", longList.element);
    this.element.hidden = !entries.length;
  }

  /** @param {Board} board */
  async update(board) {
    const rows = this.#rows;
    await this.#readLamps(rows);
    for (const row of rows) {
      if (row.lamps.length < ENTRIES_A_REPLY) {
        await row.update(board, row.lamps, row.lamps.filter(isFaulty).length);
      } else {
        const layers = onTopAmong(await this.session.daemon.layers(row.entry.name));
        await row.update(board, [...row.lamps, ...layers], await this.#countFaulty(row, board));
      }
    }
  }

  async animate() {
    // Under a select, an output's level is not its lamp's, so such lamps are read each time.
    const rows = this.#rows;
    await this.#readLamps(rows.filter(({ lamps }) => lamps.some((lamp) => lamp.select)));
    /** @type {Map<string, Uint8Array>} */
    const outputs = new Map();
    for (const chain of new Set(rows.flatMap((row) => row.lamps.map((lamp) => lamp.chain)))) {
      outputs.set(chain, await this.session.daemon.levels("Chain", chain));
    }
    /** @param {Lamp} lamp */
    const levelOf = ({ chain, output = 0, select, shows }) =>
      select ? Math.round(255 * shows) : (outputs.get(chain)?.[output] ?? 0);
    return rows.filter((row) => row.show(levelOf)).length > 0;
  }

  /**
   * This makes a call for each group, and one for all the LEDs of a chain.
   * @param {Row[]} rows
   */
  async #readLamps(rows) {
    const { daemon } = this.session;
    /** @type {Map<string, {row: Row, own: string[]}[]>} */
    const ledsByChain = new Map();
    for (const row of rows) {
      const { entry } = row;
      if ("members" in entry) {
        row.lamps = await daemon.firstLamps(entry.name);
      } else {
        const led = { row, own: entry.lamps ?? [lampOf(entry)] };
        ledsByChain.set(entry.chain, [...(ledsByChain.get(entry.chain) ?? []), led]);
      }
    }
    for (const [chain, leds] of ledsByChain) {
      const lamps = await daemon.allLamps(`${chain}:${leds.flatMap(({ own }) => own).join(",")}`);
      for (const { row, own } of leds)
        row.lamps = lamps.filter((lamp) => own.includes(lampOf(lamp)));
    }
  }

  /**
   * @param {Row} row
   * @param {Board} board
   */
  async #countFaulty(row, { faults, faultsKey }) {
    if (!faults.length) return 0;
    const known = this.#faultyCounts.get(row);
    if (known?.faultsKey === faultsKey) return known.count;
    const count = (await this.session.daemon.allLamps(row.entry.name)).filter(isFaulty).length;
    this.#faultyCounts.set(row, { faultsKey, count });
    return count;
  }
}

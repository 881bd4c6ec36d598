// This module changes one thing about a target's light, and keeps the rest.
//
// A request replaces everything: effect, level and colour. So each change first reads the *look*
// of every member of the target from its setting in the daemon, and sends that back with the one
// value changed.

import {
  chosenEffect,
  DEFAULT_PRIORITY,
  evenLevel,
  isOwn,
  settingAmong,
} from "../daemon/account.js";
import { keepLook, keptLook } from "./switched_off.js";

export const STEADY = "steady";
const BLINK = "blink";
const CHASE = "chase";
const MEMBERS_AT_ONCE = 64; // The daemon limits how many calls of one client may wait.

/**
 * @typedef {object} Look
 * @property {boolean} isOn
 * @property {string} effect  STEADY, BLINK or a pattern
 * @property {number} level  above 0: if it is off, the level that it has when switched on
 * @property {number} priority
 * @property {string} [colour]  without one, an LED has the colour that it is configured with
 * @property {number} [periodMs]
 * @property {number} [duty]
 */

export class Lighting {
  /**
   * @param {import("../daemon/session.js").Session} session
   * @param {Board} board
   * @param {string} target
   */
  constructor(session, board, target) {
    this.session = session;
    this.target = target;
    this.effects = [...new Set([STEADY, BLINK, ...board.patterns])];
    this.members = [...new Set(membersOf(target, board.groups))];
  }

  /** Return the look of each member. */
  looks() {
    return inBatches(this.members, (member) => this.#lookOf(member));
  }

  /**
   * Make a change, and return what the user should know of it. Any change but `isOn: false` also
   * switches the target on; but where some members are on, a new level leaves the others off.
   * @param {Partial<Look>} change
   */
  async change(change) {
    const looks = await this.looks();
    const sparesDarkMembers = "level" in change && looks.some((look) => look.isOn);
    const changes = this.members
      .map((member, index) => ({ member, before: looks[index] }))
      .filter(({ before }) => before.isOn || !sparesDarkMembers)
      .map(({ member, before }) => ({ member, look: changed(before, change) }));
    const replies = await this.#paintAll(changes, change.effect === CHASE);
    const failed = new Set(replies.flatMap((reply) => reply.failed ?? []));
    return failed.size ? `It cannot show on ${[...failed].join(", ")}, which has failed.` : "";
  }

  /**
   * @param {{member: string, look: Look}[]} changes
   * @param {boolean} isNewChase  a chase runs across the members, so it must be one request
   */
  async #paintAll(changes, isNewChase) {
    const [{ look: first }] = changes;
    const areAlike = changes.every(({ look }) => JSON.stringify(look) === JSON.stringify(first));
    if (changes.length === this.members.length && (areAlike || isNewChase)) {
      const isOneColour = changes.every(({ look }) => look.colour === first.colour);
      const look = { ...first, colour: isOneColour ? first.colour : undefined };
      return [await this.#paint(this.target, look, this.members)];
    }
    return inBatches(changes, ({ member, look }) => this.#paint(member, look, [member]));
  }

  /**
   * @param {string} target
   * @param {Look} look
   * @param {string[]} members  those that the target stands for
   */
  async #paint(target, look, members) {
    const { session } = this;
    const { effect, level, colour, priority, duty } = look;
    if (!look.isOn) {
      const reply = await session.paint("Manager.Set", target, { colour, priority }, ["d", 0]);
      for (const member of members) keepLook(member, reply.id, look);
      return reply;
    }
    if (effect === STEADY) {
      return session.paint("Manager.Set", target, { colour, priority }, ["d", level]);
    }
    const options = { colour, priority, level, "period-ms": look.periodMs };
    if (effect === BLINK) return session.paint("Manager.Blink", target, { ...options, duty });
    return session.paint("Manager.PlayPattern", target, options, ["s", effect]);
  }

  /**
   * @param {string} member
   * @returns {Promise<Look>}
   */
  async #lookOf(member) {
    const setting = settingAmong(await this.session.daemon.layers(member));
    const kept = setting?.id ? keptLook(member, setting.id) : undefined;
    if (kept && this.effects.includes(kept.effect)) return kept;
    const level = setting ? (evenLevel(setting) ?? (await this.#brightestLevel(member))) : 0;
    return {
      isOn: level > 0,
      effect: chosenEffect(setting ?? {}, this.effects) ?? STEADY,
      level: level || 1,
      priority: setting && isOwn(setting) ? (setting.priority ?? 0) : DEFAULT_PRIORITY,
      colour: setting?.asked?.colour,
      periodMs: setting?.asked?.["period-ms"],
      duty: setting?.asked?.duty,
    };
  }

  /** @param {string} member */
  async #brightestLevel(member) {
    const lamps = await this.session.daemon.firstLamps(member);
    return Math.max(0, ...lamps.map((lamp) => lamp.level));
  }
}

/**
 * @param {Look} look
 * @param {Partial<Look>} change
 * @returns {Look}
 */
function changed(look, change) {
  const timing = "effect" in change ? { periodMs: undefined, duty: undefined } : {};
  return { ...look, ...timing, isOn: true, ...change };
}

/**
 * Return the targets that a group consists of, through any nested groups. Anything else is its
 * own only member.
 * @param {string} target
 * @param {Group[]} groups
 * @returns {string[]}
 */
function membersOf(target, groups) {
  const group = groups.find(({ name }) => name === target);
  return group ? group.members.flatMap((member) => membersOf(member, groups)) : [target];
}

/**
 * @template Item, Result
 * @param {Item[]} items
 * @param {(item: Item) => Promise<Result>} action
 */
async function inBatches(items, action) {
  /** @type {Result[]} */
  const results = [];
  for (let first = 0; first < items.length; first += MEMBERS_AT_ONCE) {
    results.push(...(await Promise.all(items.slice(first, first + MEMBERS_AT_ONCE).map(action))));
  }
  return results;
}

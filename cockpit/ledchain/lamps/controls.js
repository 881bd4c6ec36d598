// These are the controls of a target's light. They show its setting, and follow the daemon.

import { DEFAULT_PRIORITY } from "../daemon/account.js";
import { button, field, fill, make, select } from "../widgets/dom.js";
import { Draft } from "../widgets/draft.js";
import { Slider } from "../widgets/slider.js";

const HIGHEST_PRIORITY = 255;

export class LightControls {
  #colour = new Draft(make("input", { type: "color" }));
  #priority = new Draft(
    make("input", { type: "number", min: 0, max: HIGHEST_PRIORITY, required: "" }),
  );
  #remark = make("p", { class: "quiet" });

  /**
   * @param {import("./lighting.js").Lighting} lighting
   * @param {import("../widgets/outcome.js").Outcome} outcome
   * @param {Lamp[]} lamps
   * @param {Led[]} leds
   */
  constructor(lighting, outcome, lamps, leds) {
    this.lighting = lighting;
    this.outcome = outcome;
    this.configuredColours = lighting.members.map(
      (member) => leds.find(({ name }) => name === member)?.colour,
    );
    this.on = button("On", () => this.#change({ isOn: true }));
    this.off = button("Off", () => this.#change({ isOn: false }));
    this.level = new Slider("Level", (level) => this.#change({ level }), 1);
    this.effect = new Draft(select(lighting.effects));
    this.#sendWhenPicked(this.effect, "effect");
    this.#sendWhenPicked(this.#colour, "colour");
    const { session } = lighting;
    const hasColours = lamps.some((lamp) => lamp.colour) || this.configuredColours.some(Boolean);
    this.element = make(
      "div",
      { class: "stack" },
      session.controls(make("div", { class: "halves" }, this.on, this.off)),
      !lamps.every((lamp) => lamp["on-off"]) && session.controls(this.level.element),
      session.controls(
        field("Effect", this.effect.control),
        hasColours && field("Colour", this.#colour.control),
        field("Priority", this.#priority.control),
      ),
      this.#remark,
    );
  }

  /** This is the priority at which the next change is painted. */
  get priority() {
    return Number(this.#priority.value || DEFAULT_PRIORITY);
  }

  async update() {
    const looks = await this.lighting.looks();
    const lit = looks.filter((look) => look.isOn);
    const shown = lit.length ? lit : looks;
    this.on.setAttribute("aria-pressed", `${lit.length === looks.length}`);
    this.off.setAttribute("aria-pressed", `${lit.length === 0}`);
    this.level.show(Math.max(...shown.map((look) => look.level)));
    this.effect.show(shown[0].effect);
    this.#priority.show(`${shown[0].priority}`);
    const colours = [...shown.map((look) => look.colour), ...this.configuredColours];
    this.#colour.show(colours.find(Boolean) ?? "#ffffff");
    const areAlike = new Set(looks.map((look) => JSON.stringify(look))).size === 1;
    fill(this.#remark, !areAlike && "Its members differ. Each keeps what you do not change.");
  }

  /**
   * @param {Draft<HTMLInputElement | HTMLSelectElement>} draft
   * @param {"effect" | "colour"} key
   */
  #sendWhenPicked(draft, key) {
    draft.control.addEventListener("change", async () => {
      if (!(await this.#change({ [key]: draft.control.value }))) draft.discard();
    });
  }

  /** @param {Partial<import("./lighting.js").Look>} change */
  #change(change) {
    return this.outcome.of(async () => {
      if (!this.#priority.control.validity.valid) {
        throw new Error(`The priority must be a whole number from 0 to ${HIGHEST_PRIORITY}.`);
      }
      const priority = this.#priority.isEdited ? { priority: this.priority } : {};
      return this.lighting.change({ ...change, ...priority });
    });
  }
}

// A picture is a display drawn on a canvas: its stencil, once for each digit, LED or pixel.

import { make } from "../widgets/dom.js";
import { atFull, opacity } from "../widgets/light.js";

const LEAST_SCALE = 0.5; // A row that would have to be smaller is wrapped.
const MOST_SCALE = 1.25;
const MOST_HEIGHT_PX = 480;
const MOST_CANVAS_PX = 8192;
const ROW_GAP_PX = 10;
const CROSS_ARM_PX = 5;
const COLON_GAP = 0.4; // of a digit's width

export class Picture {
  canvas = make("canvas", { role: "img" });
  element = make("div", { class: "panel picture" }, this.canvas);
  #levels = new Uint8Array();
  /** @type {Place[]} */
  #deadLamps = [];
  #backdrop = make("canvas"); // every part, dark
  /** @type {number[]} */
  #digitsWithColon = [];
  /** @type {Point[]} */
  #corners = []; // the top left of each part
  #roomPx = 0;
  #scale = 0;

  /**
   * @param {Display} display
   * @param {Stencil} stencil
   * @param {Stencils} palette
   */
  constructor(display, stencil, palette) {
    this.display = display;
    this.stencil = stencil;
    this.palette = palette;
    this.parts = display.width * display.height;
    this.rowPitch = stencil.height + (stencil.keeps_rows ? 0 : ROW_GAP_PX);
    this.dark = stencil.dark.map(outline);
    this.elements = stencil.elements.map((element) => element.shapes.map(outline));
    // The canvas gives its panel a height, which must not be set while sizes are being reported.
    new ResizeObserver(([{ contentRect }]) => {
      this.#roomPx = contentRect.width;
      requestAnimationFrame(() => this.#fit());
    }).observe(this.element);
  }

  /**
   * Show these levels, and return whether they are new.
   * @param {Uint8Array<ArrayBuffer>} levels
   */
  show(levels) {
    const old = this.#levels;
    if (levels.length === old.length && levels.every((level, n) => level === old[n])) return false;
    this.#levels = levels;
    this.#draw();
    return true;
  }

  /** @param {Place[]} deadLamps  those of this display */
  mark(deadLamps) {
    this.#deadLamps = deadLamps;
    this.#draw();
  }

  /**
   * Make room for the colons that are wired. A colon squeezed between two digits would tie those
   * together, and 12:34:56 would look like 1 2:3 4:5 6.
   * @param {number[]} digits  those that have a colon after them
   */
  spaceColons(digits) {
    this.#digitsWithColon = digits;
    this.#fit();
  }

  #fit() {
    const roomPx = this.#roomPx;
    if (!roomPx) return;
    const { width, height, keeps_rows: keepsRows } = this.stencil;
    const fitting = Math.max(1, Math.floor(roomPx / (width * LEAST_SCALE)));
    const rows = keepsRows ? this.display.height : Math.ceil(this.parts / fitting);
    this.#corners = this.#layOut(Math.ceil(this.parts / rows));
    const across = this.#corners.reduce(
      (most, [x], part) => Math.max(most, x + width + this.#gapAfter(part)),
      0,
    );
    const down = (rows - 1) * this.rowPitch + height;
    const scale = Math.min(
      MOST_SCALE,
      roomPx / across,
      keepsRows ? MOST_HEIGHT_PX / down : Infinity,
    );
    this.#scale = Math.min(scale * devicePixelRatio, MOST_CANVAS_PX / down);
    for (const canvas of [this.canvas, this.#backdrop]) {
      canvas.width = Math.ceil(across * this.#scale);
      canvas.height = Math.ceil(down * this.#scale);
    }
    this.canvas.style.width = `${across * scale}px`;
    const pen = penOf(this.#backdrop);
    for (let part = 0; part < this.parts; part++) {
      this.#moveTo(pen, part);
      for (const shape of this.dark) trace(pen, shape);
    }
    this.#draw();
  }

  /** @param {number} columns */
  #layOut(columns) {
    /** @type {Point[]} */
    const corners = [];
    let x = 0;
    for (let part = 0; part < this.parts; part++) {
      if (part % columns === 0) x = 0;
      corners.push([x, Math.floor(part / columns) * this.rowPitch]);
      x += this.stencil.width + this.#gapAfter(part);
    }
    return corners;
  }

  /** @param {number} part */
  #gapAfter(part) {
    return this.#digitsWithColon.includes(part) ? COLON_GAP * this.stencil.width : 0;
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {number} part
   * @param {string | null} [segment]  a colon goes to the middle of its gap
   */
  #moveTo(pen, part, segment) {
    const [x, y] = this.#corners[part] ?? [0, 0];
    const [shift, scale] = [segment === "colon" ? this.#gapAfter(part) / 2 : 0, this.#scale];
    pen.setTransform(scale, 0, 0, scale, (x + shift) * scale, y * scale);
  }

  #draw() {
    if (!this.#scale) return;
    const pen = penOf(this.canvas);
    pen.resetTransform();
    pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    pen.drawImage(this.#backdrop, 0, 0);
    const size = this.display.channels ? 3 : 1;
    for (let number = 0; number * size < this.#levels.length; number++) {
      const levels = this.#levels.subarray(number * size, (number + 1) * size);
      const level = Math.max(...levels);
      if (!level) continue;
      const element = number % this.elements.length;
      const { segment } = this.stencil.elements[element];
      this.#moveTo(pen, Math.floor(number / this.elements.length), segment);
      pen.globalAlpha = opacity(level);
      for (const shape of this.elements[element]) {
        trace(pen, shape, size > 1 ? atFull(levels) : undefined);
      }
    }
    pen.globalAlpha = 1;
    for (const lamp of this.#deadLamps) this.#cross(pen, lamp);
  }

  /**
   * A dead lamp has a cross, since not everyone can tell it by its colour.
   * @param {CanvasRenderingContext2D} pen
   * @param {Place} lamp
   */
  #cross(pen, { digit, segment, x = 0, y = 0 }) {
    const number = this.stencil.elements.findIndex(
      (element) => element.segment === (segment ?? null),
    );
    this.#moveTo(pen, digit ?? y * this.display.width + x, segment);
    // However small the pixels are drawn, the cross can be seen.
    const arm = Math.max(CROSS_ARM_PX, (3 * devicePixelRatio) / this.#scale);
    for (const shape of this.elements[number] ?? []) {
      trace(pen, shape, this.palette.background); // It is dark, as a passer-by sees it.
      trace(pen, shape, `${this.palette.fault_colour}60`);
      const [across, down] = shape.centre;
      const path = new Path2D(
        `M${across - arm} ${down - arm}l${2 * arm} ${2 * arm}m0 ${-2 * arm}l${-2 * arm} ${2 * arm}`,
      );
      trace(pen, { path, colour: this.palette.background, thickness: 0.9 * arm });
      trace(pen, { path, colour: "white", thickness: 0.4 * arm });
    }
  }
}

/** @typedef {{path: Path2D, colour: string, thickness?: number}} Outline */

/**
 * @param {Shape} shape
 * @returns {Outline & {centre: Point}}
 */
function outline(shape) {
  const { x, y, colour } = shape;
  const path = new Path2D();
  if (shape.shape === "box") {
    path.roundRect(x, y, shape.width, shape.height, shape.corner_radius);
    return { path, colour, centre: [x + shape.width / 2, y + shape.height / 2] };
  }
  if (shape.shape === "disc") {
    path.arc(x, y, shape.radius, 0, 2 * Math.PI);
    return { path, colour, centre: [x, y] };
  }
  const points = shape.shape === "wire" ? shape.points : shape.corners;
  for (const [across, down] of points) path.lineTo(x + across, y + down);
  const mean = (/** @type {0 | 1} */ axis) =>
    points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  const thickness = shape.shape === "wire" ? shape.thickness : undefined;
  return { path, colour, thickness, centre: [x + mean(0), y + mean(1)] };
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Outline} outline
 */
function trace(pen, { path, colour, thickness }, otherColour = colour) {
  if (thickness) {
    pen.strokeStyle = otherColour;
    pen.lineWidth = thickness;
    pen.lineCap = pen.lineJoin = "round";
    pen.stroke(path);
  } else {
    pen.fillStyle = otherColour;
    pen.fill(path);
  }
}

/** @param {HTMLCanvasElement} canvas */
function penOf(canvas) {
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
}

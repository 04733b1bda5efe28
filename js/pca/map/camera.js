// Which part of the map is in view. Both axes share one scale, so that distances can be trusted.
// A transition takes the camera and the records from one picture to the next.

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Rect } from "../../shared/surface.js" */
/** @import { Bounds } from "../records.js" */
/** @import { Placement } from "../placement.js" */

/** @typedef {{x: number, y: number, unit: number}} Camera The centre, and the length of one CSS pixel. */

/** The share of the view that fitted records fill. The rest lets them move without the camera. */
const FILL = 0.84;
const LEAST_FILL = 0.5;
const MOST_FILL = 0.97;

/**
 * @param {Bounds} bounds
 * @param {Rect} plot
 * @param {number} [leastUnit] Keeps a lone record from being magnified without end.
 */
export function fit({ left, right, bottom, top }, plot, leastUnit = 0) {
  const unit = Math.max((right - left) / plot.width / FILL, (top - bottom) / plot.height / FILL, leastUnit);
  const [x, y] = [(left + right) / 2, (bottom + top) / 2];
  return { x, y, unit: unit > finest(x, y) ? unit : Math.max(2 / plot.height, finest(x, y)) };
}

/**
 * The camera itself while it still shows the bounds well, and otherwise one that does.
 * @param {Camera} camera
 * @param {Bounds} bounds
 * @param {Rect} plot
 * @param {number} [leastUnit]
 */
export function follow(camera, bounds, plot, leastUnit) {
  const fitted = fit(bounds, plot, leastUnit);
  const large = (fitted.unit * FILL) / camera.unit >= LEAST_FILL;
  return large && encloses(boundsInSight({ ...camera, unit: camera.unit * MOST_FILL }, plot), bounds)
    ? camera
    : fitted;
}

/** @type {(outer: Bounds, inner: Bounds) => boolean} */
export const encloses = (outer, { left, right, bottom, top }) =>
  outer.left <= left && right <= outer.right && outer.bottom <= bottom && top <= outer.top;

/** @type {(camera: Camera, plot: Rect) => Bounds} */
export function boundsInSight({ x, y, unit }, { width, height }) {
  const [dx, dy] = [(unit * width) / 2, (unit * height) / 2];
  return { left: x - dx, right: x + dx, bottom: y - dy, top: y + dy };
}

/** @type {(view: Bounds, plot: Rect) => Camera} The inverse of `boundsInSight`, for a plot of any shape. */
export const showing = ({ left, right, bottom, top }, { width, height }) => ({
  x: (left + right) / 2,
  y: (bottom + top) / 2,
  unit: Math.max((right - left) / width, (top - bottom) / height),
});

/** @type {(camera: Camera, from: Point, to: Point) => Camera} Drags the map from one pixel to another. */
export const panned = ({ x, y, unit }, from, to) => ({
  x: x - (to.x - from.x) * unit,
  y: y + (to.y - from.y) * unit,
  unit,
});

/** @type {(camera: Camera, plot: Rect, point: Point, factor: number) => Camera} What is at `point` stays. */
export function zoomed(camera, plot, point, factor) {
  const centre = centreOf(plot);
  const unit = Math.max(camera.unit * factor, finest(camera.x, camera.y));
  return panned({ ...panned(camera, point, centre), unit }, centre, point);
}

/** @type {(plot: Rect) => Point} */
export const centreOf = ({ x, y, width, height }) => ({ x: x + width / 2, y: y + height / 2 });

/** Takes the map's coordinates to pixels. */
export class Lens {
  /**
   * @param {Camera} camera
   * @param {Rect} plot
   */
  constructor(camera, plot) {
    this.camera = camera;
    this.plot = plot;
    this.centre = centreOf(plot);
    this.magnification = 1 / camera.unit;
  }

  /** @param {number} x */
  x(x) {
    return this.centre.x + (x - this.camera.x) * this.magnification;
  }

  /** @param {number} y */
  y(y) {
    return this.centre.y - (y - this.camera.y) * this.magnification;
  }
}

/** @type {(x: number, y: number) => number} Below this, neighbouring pixels are the same number. */
const finest = (x, y) => 1e-14 * Math.max(Math.abs(x), Math.abs(y), 1e-100);

/** @typedef {"pan" | "zoom" | "leave" | "move" | "enter"} Stage */
/** @typedef {Pick<Placement, "keys" | "colors" | "x" | "y">} Picture */

const LONGEST_MS = 900;
/** Anything quicker is a flicker rather than a movement. */
const SHORTEST_MS = 70;
const STAGE_MS = { pan: 260, zoom: 260, leave: 140, move: 320, enter: 160 };

/**
 * How long a transition may take if it is to end before the next update comes.
 * @param {number} interval Milliseconds since the last update.
 */
export function timeAllowed(interval) {
  const allowed = Math.min(0.8 * interval, LONGEST_MS);
  return allowed < SHORTEST_MS ? 0 : allowed;
}

/** The paper's staged animation: the camera first, then fade out, move and fade in. */
export class Transition {
  /** @type {number[]} The rows of `from` that are gone. */
  leaving = [];
  /** Milliseconds since the start. */
  time = 0;

  /**
   * @param {Picture & {camera: Camera}} from
   * @param {Picture & {camera: Camera}} to
   * @param {number} allowed Milliseconds.
   */
  constructor(from, to, allowed) {
    this.from = from;
    this.to = to;
    /** Each record's row in `from`, or -1 if it is new. */
    this.sources = new Int32Array(allowed ? to.keys.length : 0).fill(-1);
    /** @type {Stage[]} */
    this.stages = allowed ? this.#plan() : [];
    const natural = this.stages.reduce((total, stage) => total + STAGE_MS[stage], 0);
    this.duration = Math.min(natural, allowed);
    this.pace = natural ? this.duration / natural : 1;
  }

  get done() {
    return this.time >= this.duration;
  }

  get camera() {
    const [from, to] = [this.from.camera, this.to.camera];
    if (this.done) return to;
    const pan = this.progress("pan");
    const unit = from.unit * (to.unit / from.unit) ** this.progress("zoom");
    return { x: from.x + (to.x - from.x) * pan, y: from.y + (to.y - from.y) * pan, unit };
  }

  /**
   * From 0 before a stage to 1 after it, eased.
   * @param {Stage} stage
   */
  progress(stage) {
    if (this.done || !this.stages.includes(stage)) return 1;
    let time = this.time / this.pace;
    for (const earlier of this.stages.slice(0, this.stages.indexOf(stage))) time -= STAGE_MS[earlier];
    const t = Math.min(Math.max(time / STAGE_MS[stage], 0), 1);
    return t * t * (3 - 2 * t);
  }

  /** @returns {Picture} The records of `to`, where they are at this time. */
  picture() {
    const { from, to, sources } = this;
    const move = this.progress("move");
    if (move === 1) return to;
    const [x, y] = [to.x.slice(), to.y.slice()];
    for (let row = 0; row < x.length; row++) {
      if (sources[row] < 0) continue;
      x[row] += (from.x[sources[row]] - x[row]) * (1 - move);
      y[row] += (from.y[sources[row]] - y[row]) * (1 - move);
    }
    return { keys: to.keys, colors: to.colors, x, y };
  }

  /** Matches the records by key, and lists the stages in which something can be seen to happen. */
  #plan() {
    const { from, to, sources, leaving } = this;
    const pixel = to.camera.unit;
    let [row, moved] = [0, false];
    for (let source = 0; source < from.keys.length; source++) {
      while (to.keys[row] < from.keys[source]) row++;
      if (to.keys[row] !== from.keys[source]) leaving.push(source);
      else {
        sources[row] = source;
        moved ||= Math.abs(to.x[row] - from.x[source]) + Math.abs(to.y[row] - from.y[source]) > pixel / 2;
      }
    }
    const needed = {
      pan: from.camera.x !== to.camera.x || from.camera.y !== to.camera.y,
      zoom: from.camera.unit !== pixel,
      leave: leaving.length > 0,
      move: moved,
      enter: sources.includes(-1),
    };
    // Zooming in before panning, or out after it, would magnify a part of the map that does not matter.
    const view = pixel < from.camera.unit ? ["pan", "zoom"] : ["zoom", "pan"];
    return /** @type {Stage[]} */ ([...view, "leave", "move", "enter"]).filter((stage) => needed[stage]);
  }
}

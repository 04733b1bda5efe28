// Which part of the map is in view. Both axes share one scale, so that distances can be trusted.

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Rect } from "../../shared/surface.js" */
/** @import { Bounds } from "../types.js" */

/** @typedef {{x: number, y: number, unit: number}} Camera The centre, and the length of one CSS pixel. */

/** The share of the view that fitted records fill. The rest lets them move without the camera. */
const FILL = 0.84;
const LEAST_FILL = 0.5;
const MOST_FILL = 0.97;

/**
 * @param {Bounds} bounds
 * @param {Rect} plot
 * @param {number} [leastUnit] Keeps a lone record from being magnified without end.
 * @returns {Camera}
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

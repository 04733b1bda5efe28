// A series as chart/scene/saved.py saved it: its very samples, or a summary of many narrow columns.
import { bisectLeft, bisectRight } from "d3-array";
import { Span } from "../shared/span.js";

/** @import { Range } from "../chart/scene.js" */

/**
 * @typedef {object} SavedTrack
 * @property {string} origin
 * @property {Float64Array} x
 * @property {Float64Array} rows
 * @property {number[]} series
 * @property {(Float32Array | Float64Array)[]} values
 * @property {number | null} maxStep
 *
 * @typedef {object} SavedSummary Values are fractions of `range`, which is on the chart's scale.
 * @property {number} columns
 * @property {Range} range
 * @property {Float32Array} x Of the first and last sample, within their column.
 * @property {Float32Array} y
 * @property {Uint32Array} count
 * @property {Uint8Array} joined
 * @property {number} [rows] Of the grid, which has `bits` or `levels`.
 * @property {Uint8Array} [bits]
 * @property {Uint8Array} [levels]
 * @property {number} [most]
 * @property {number} [share]
 *
 * @typedef {(start: number, end: number, values: number[], count: number, joined: boolean) => void} VisitEntry
 *   Gets the x of the first and last sample as fractions of the view, and the first, min, max and last value.
 * @typedef {(x: number, value: number, count: number) => void} VisitPoint
 */

export class Samples {
  /**
   * @param {SavedTrack} track
   * @param {number} series
   * @param {Span} view
   * @param {boolean} log
   */
  constructor(track, series, view, log) {
    this.track = track;
    this.values = track.values[track.series.indexOf(series)];
    this.log = log;
    const shift = Number(view.origin - BigInt(track.origin));
    this.from = view.from + shift;
    this.length = view.length;
    this.start = bisectLeft(track.x, this.from);
    this.stop = bisectRight(track.x, view.to + shift);
  }

  /** @param {VisitEntry} visit For each valid sample in view, and the nearest on either side. */
  entries(visit) {
    const { x, maxStep } = this.track;
    const four = [0, 0, 0, 0];
    let joined = false;
    for (let i = Math.max(this.start - 1, 0); i < Math.min(this.stop + 1, x.length); i++) {
      const value = this.log ? Math.log10(this.values[i]) : this.values[i];
      const along = (x[i] - this.from) / this.length;
      const inside = i >= this.start && i < this.stop;
      const at = inside ? Math.min(Math.max(along, 0), 1) : along;
      if (Number.isFinite(value))
        visit(at, at, four.fill(value), +inside, joined && x[i] - x[i - 1] <= (maxStep ?? Infinity));
      joined = Number.isFinite(value);
    }
  }

  /** @param {VisitPoint} visit */
  points(visit) {
    this.entries((x, _, values, count) => count && visit(x, values[0], 1));
  }

  /** How many samples in view a log axis leaves out. */
  get masked() {
    return this.log
      ? this.values.subarray(this.start, this.stop).filter((v) => v <= 0 && v > -Infinity).length
      : 0;
  }

  /** The samples in view, as a `SamplesLayer` has them. */
  slice() {
    const { origin, x, rows } = this.track;
    const part = /** @type {const} */ ([this.start, this.stop]);
    return {
      origin,
      x: x.subarray(...part),
      rows: rows.subarray(...part),
      values: this.values.subarray(...part),
    };
  }
}

export class Summary {
  /**
   * @param {SavedSummary} saved
   * @param {import("../shared/span.js").WireSpan} covered
   * @param {Span} view
   */
  constructor(saved, covered, view) {
    this.saved = saved;
    const [from, to] = Span.decode(covered)
      .locate(view)
      .map((at) => at * saved.columns);
    this.from = from;
    /** The view's length in saved columns. */
    this.length = to - from;
    this.start = Math.max(Math.floor(from), 0);
    this.stop = Math.min(Math.ceil(to), saved.columns);
  }

  /** @type {(fraction: number) => number} */
  #value = (fraction) => this.saved.range[0] * (1 - fraction) + this.saved.range[1] * fraction;

  /** @param {VisitEntry} visit */
  entries(visit) {
    const { x, y, count, joined, columns } = this.saved;
    let [start, stop] = [this.start - 1, this.stop];
    while (start > 0 && !count[start]) start--;
    while (stop < columns && !count[stop]) stop++;
    const four = [0, 0, 0, 0];
    for (let i = Math.max(start, 0); i <= Math.min(stop, columns - 1); i++) {
      if (!count[i]) continue;
      for (let k = 0; k < 4; k++) four[k] = this.#value(y[4 * i + k]);
      const [first, last] = [x[2 * i], x[2 * i + 1]].map((within) => (i + within - this.from) / this.length);
      const inside = i >= this.start && i < this.stop;
      const clamp = (/** @type {number} */ at) => (inside ? Math.min(Math.max(at, 0), 1) : at);
      visit(clamp(first), clamp(last), four, inside ? count[i] : 0, joined[i] > 0);
    }
  }

  /**
   * Visits each occupied cell of the grid, in as many places as it takes to cover it at a size.
   * @param {VisitPoint} visit
   * @param {number} width
   * @param {number} pixel The values that a pixel's height covers.
   */
  points(visit, width, pixel) {
    const { bits, levels, rows = 0, most = 1, range } = this.saved;
    const across = Math.min(Math.ceil(width / this.length), width);
    const up = Math.min(Math.ceil((range[1] - range[0]) / rows / pixel), 64);
    const counts = Array.from({ length: 256 }, (_, level) => level && most ** ((level - 1) / 254));
    for (let column = this.start; column < this.stop; column++) {
      const [left, right] = [column, column + 1].map((edge) =>
        Math.min(Math.max((edge - this.from) / this.length, 0), 1),
      );
      const weight = ((right - left) * this.length) / across / up;
      for (let row = 0, i = column * rows; row < rows; row++, i++) {
        const count = levels ? counts[levels[i]] : bits ? (bits[i >> 3] >> (i & 7)) & 1 : 0;
        for (let k = 0; count && k < across * up; k++) {
          const x = left + ((right - left) * ((k % across) + 0.5)) / across;
          visit(x, this.#value((row + (Math.floor(k / across) + 0.5) / up) / rows), count * weight);
        }
      }
    }
  }
}

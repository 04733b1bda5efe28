// Gathers a source into a view's pixel columns, as chart/kinds/line.py does, or into its cells.
import { CROWDED, JOINED } from "../marks/lines.js";
import { fractionOf, valueAt } from "../navigation.js";
import { Samples } from "./sources.js";

/** @import { LineLayer } from "../kinds/line.js" */
/** @import { Range } from "../scene.js" */
/** @import { Entry, Summary } from "./sources.js" */

const FAR = 1e9;
// A column's fields. Its samples are summed as distances from ORIGIN, its first mean, so that nothing cancels.
const START = 0;
const END = 1;
const FIRST = 2;
const MIN = 3;
const MAX = 4;
const LAST = 5;
const COUNT = 6;
const IS_JOINED = 7;
const ORIGIN = 8;
const SUM = 9;
const SQUARES = 10;
const FIELDS = 11;

export class Trace {
  /** The samples in view. */
  count = 0;
  /** @type {Range} The least and the greatest of them. */
  bounds = [Infinity, -Infinity];
  #columns;
  /** Where the first and the last column that is drawn start in `#columns`. */
  #first = 0;
  #last = -FIELDS;
  #pixel = -2;

  /**
   * @param {Samples | Summary} source
   * @param {number} width
   * @param {boolean} step
   */
  constructor(source, width, step) {
    this.#columns = new Float64Array((width + 2) * FIELDS);
    this.width = width;
    source.entries((entry) => this.#add(entry), width);
    for (let at = 0; at <= this.#last; at += FIELDS) {
      if (!this.#columns[at + COUNT]) continue;
      this.count += this.#columns[at + COUNT];
      this.bounds[0] = Math.min(this.bounds[0], this.#columns[at + MIN]);
      this.bounds[1] = Math.max(this.bounds[1], this.#columns[at + MAX]);
    }
    /** The values at which the line crosses the view's edges. */
    this.crossings = this.#endAtEdges(step);
  }

  /** @param {Entry} entry */
  #add(entry) {
    const columns = this.#columns;
    const width = this.width;
    const middle = (entry.start + entry.end) / 2;
    const pixel = entry.count ? Math.min((middle * width) | 0, width - 1) : middle < 0.5 ? -1 : width;
    if (pixel > this.#pixel) {
      this.#pixel = pixel;
      this.#last += FIELDS;
      columns[this.#last + START] = entry.start;
      columns[this.#last + FIRST] = entry.first;
      columns[this.#last + MIN] = entry.min;
      columns[this.#last + MAX] = entry.max;
      columns[this.#last + IS_JOINED] = entry.joined ? 1 : 0;
      columns[this.#last + ORIGIN] = entry.mean;
    }
    const at = this.#last;
    columns[at + END] = entry.end;
    columns[at + LAST] = entry.last;
    columns[at + MIN] = Math.min(columns[at + MIN], entry.min);
    columns[at + MAX] = Math.max(columns[at + MAX], entry.max);
    if (!entry.count) return;
    const shift = entry.mean - columns[at + ORIGIN];
    columns[at + COUNT] += entry.count;
    columns[at + SUM] += entry.count * shift;
    columns[at + SQUARES] += entry.count * (shift * shift + entry.deviation * entry.deviation);
  }

  /**
   * Moves the samples outside to where the line crosses the view's edges, or drops them if it does not.
   * @param {boolean} step
   */
  #endAtEdges(step) {
    const columns = this.#columns;
    /** @type {(at: number, before: number, edge: number) => {at: number, edge: number, value: number}[]} */
    const crossing = (at, before, edge) => {
      const after = before + FIELDS;
      if (before < 0 || after > this.#last || !columns[after + IS_JOINED]) return [];
      const [start, end] = [columns[before + END], columns[after + START]];
      const along = step ? 0 : (edge - start) / (end - start || 1);
      return [{ at, edge, value: columns[before + LAST] * (1 - along) + columns[after + FIRST] * along }];
    };
    const hasLeft = this.#last >= 0 && !columns[COUNT] && columns[START] < 0.5;
    const hasRight = this.#pixel === this.width;
    const left = hasLeft ? crossing(0, 0, 0) : [];
    const right = hasRight ? crossing(this.#last, this.#last - FIELDS, 1) : [];
    if (hasLeft && !left.length) this.#first += FIELDS;
    if (hasRight && !right.length) this.#last -= FIELDS;
    return [...left, ...right].map(({ at, edge, value }) => {
      columns.fill(edge, at + START, at + END + 1).fill(value, at + FIRST, at + LAST + 1);
      return value;
    });
  }

  /**
   * @param {Range} range
   * @param {{log: boolean, spreadFrom: number}} style It has a band beyond so many samples a column.
   * @returns {Omit<LineLayer, "series">}
   */
  layer(range, { log, spreadFrom }) {
    const columns = this.#columns;
    const length = Math.max((this.#last - this.#first) / FIELDS + 1, 0);
    const [x, y] = [new Float32Array(2 * length), new Float32Array(4 * length)];
    const flags = new Uint8Array(length);
    const band = this.count > spreadFrom * length ? new Float32Array(3 * length) : null;
    const foot = range[0] / 2;
    const perValue = 1 / Math.max(range[1] / 2 - foot, 1e-307);
    const place = (/** @type {number} */ value) =>
      Math.min(Math.max((value / 2 - foot) * perValue, -FAR), FAR);
    for (let i = 0, at = this.#first; i < length; i++, at += FIELDS) {
      const least = place(columns[at + MIN]);
      const most = place(columns[at + MAX]);
      const count = columns[at + COUNT];
      x[2 * i] = columns[at + START];
      x[2 * i + 1] = columns[at + END];
      y[4 * i] = place(columns[at + FIRST]);
      y[4 * i + 1] = least;
      y[4 * i + 2] = most;
      y[4 * i + 3] = place(columns[at + LAST]);
      flags[i] = (columns[at + IS_JOINED] ? JOINED : 0) + (count > 2 ? CROWDED : 0);
      if (!band) continue;
      const shift = columns[at + SUM] / count;
      const deviation = Math.sqrt(Math.max(columns[at + SQUARES] / count - shift * shift, 0));
      for (let k = 0; k < 3; k++) {
        const plain = columns[at + ORIGIN] + shift + (k === 1 ? 0 : (k - 1) * deviation);
        const value = place(log ? Math.log10(plain) : plain);
        band[3 * i + k] = value > least ? Math.min(value, most) : least; // NaN too
      }
    }
    return { kind: "line", range, count: this.count, x, y, flags, band };
  }
}

/** @typedef {(x: number, value: number, count: number) => void} VisitPoint */

/** @param {Samples | Summary} source */
export function reachOf(source) {
  const { count, bounds } = new Trace(source, 1, false);
  return { count, bounds };
}

/** @type {(source: Samples | Summary, range: Range, width: number, height: number, visit: (cell: number, count: number) => void) => void} */
export const eachCell = (source, range, width, height, visit) => {
  /** @type {VisitPoint} */
  const onPoint = (x, value, count) => {
    const up = fractionOf(range, value);
    if (up < 0 || up > 1) return;
    const column = Math.min(Math.floor(x * width), width - 1);
    visit(column * height + Math.min(Math.floor(up * height), height - 1), count);
  };
  if (source instanceof Samples)
    source.entries(({ start, first, count }) => count && onPoint(start, first, 1));
  else eachCount(source, onPoint, width, (range[1] - range[0]) / height);
};

/**
 * Visits each occupied cell of a held density, in as many places as it takes to cover it at a size.
 * @type {(source: Summary, visit: VisitPoint, width: number, cellHeight: number) => void}
 */
const eachCount = ({ held, from, length, start, stop }, visit, width, cellHeight) => {
  const { levels, rows = 0, most = 1 } = held.grid ?? {};
  if (!levels) return;
  const across = Math.min(Math.ceil(width / length), width);
  const up = Math.min(Math.ceil((held.range[1] - held.range[0]) / rows / cellHeight), 64);
  const counts = Array.from({ length: 256 }, (_, level) => level && most ** ((level - 1) / 254));
  for (let column = start; column < stop; column++) {
    const left = Math.max((column - from) / length, 0);
    const right = Math.min((column + 1 - from) / length, 1);
    const weight = ((right - left) * length) / across / up;
    for (let row = 0; row < rows; row++) {
      const count = counts[levels[column * rows + row]];
      for (let k = 0; count && k < across * up; k++) {
        const x = left + ((right - left) * ((k % across) + 0.5)) / across;
        visit(x, valueAt(held.range, (row + (Math.floor(k / across) + 0.5) / up) / rows), count * weight);
      }
    }
  }
};

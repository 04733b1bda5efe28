// Gathers a source's samples, or its narrow columns, into a view's pixel columns, as chart/scene/line.py does.
import { CROWDED, JOINED } from "../marks/line.js";
import { fractionOf } from "../navigation.js";

/** @import { LineLayer, Range } from "../scene.js" */
/** @import { Entry, Samples, Summary } from "./sources.js" */

const FAR = 1e9;
/** A column's fields. SQUARES is the sum of its samples' squared distances from their MEAN. */
const [START, END, FIRST, MIN, MAX, LAST, COUNT, IS_JOINED, MEAN, SQUARES, FIELDS] = Array(11).keys();

export class Trace {
  /** The samples in view. */
  count = 0;
  /** @type {Range} The least and the greatest of them. */
  bounds = [Infinity, -Infinity];
  #columns;
  /** Where the first and the last column that is drawn start in `#columns`. */
  #first = 0;
  #last = -FIELDS;
  #pixel = Number.NaN;

  /**
   * @param {Samples | Summary} source
   * @param {number} width
   * @param {boolean} step
   */
  constructor(source, width, step) {
    this.#columns = new Float64Array((width + 2) * FIELDS);
    this.width = width;
    source.entries((entry) => this.#add(entry));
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
    const [columns, { width }] = [this.#columns, this];
    const middle = (entry.start + entry.end) / 2;
    const pixel = entry.count ? Math.min(Math.floor(middle * width), width - 1) : middle < 0.5 ? -1 : width;
    if (!(pixel <= this.#pixel)) {
      this.#pixel = pixel;
      this.#last += FIELDS;
      columns[this.#last + START] = entry.start;
      columns[this.#last + FIRST] = entry.first;
      columns[this.#last + MIN] = entry.min;
      columns[this.#last + MAX] = entry.max;
      columns[this.#last + IS_JOINED] = entry.joined ? 1 : 0;
    }
    const at = this.#last;
    columns[at + END] = entry.end;
    columns[at + LAST] = entry.last;
    if (entry.min < columns[at + MIN]) columns[at + MIN] = entry.min;
    if (entry.max > columns[at + MAX]) columns[at + MAX] = entry.max;
    if (!entry.count) return;
    // Chan, Golub and LeVeque's merge, which does not cancel on data with a large offset.
    const before = columns[at + COUNT];
    const share = entry.count / (before + entry.count);
    const shift = entry.mean - columns[at + MEAN];
    columns[at + COUNT] += entry.count;
    columns[at + MEAN] += shift * share;
    columns[at + SQUARES] += entry.count * entry.deviation * entry.deviation + before * share * shift * shift;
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
      const along = step
        ? 0
        : (edge - columns[before + END]) / (columns[after + START] - columns[before + END] || 1);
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
    const [x, y, flags] = [
      new Float32Array(2 * length),
      new Float32Array(4 * length),
      new Uint8Array(length),
    ];
    const band = this.count > spreadFrom * length ? new Float32Array(3 * length) : null;
    const place = (/** @type {number} */ value) => Math.min(Math.max(fractionOf(range, value), -FAR), FAR);
    for (let i = 0, at = this.#first; i < length; i++, at += FIELDS) {
      x[2 * i] = columns[at + START];
      x[2 * i + 1] = columns[at + END];
      for (let k = 0; k < 4; k++) y[4 * i + k] = place(columns[at + FIRST + k]);
      flags[i] = columns[at + IS_JOINED] * JOINED + (columns[at + COUNT] > 2 ? CROWDED : 0);
      if (!band) continue;
      const deviation = Math.sqrt(columns[at + SQUARES] / columns[at + COUNT]);
      for (let k = 0; k < 3; k++) {
        const plain = columns[at + MEAN] + (k === 1 ? 0 : (k - 1) * deviation);
        const value = place(log ? Math.log10(plain) : plain);
        band[3 * i + k] = value > y[4 * i + 1] ? Math.min(value, y[4 * i + 2]) : y[4 * i + 1]; // NaN too
      }
    }
    return { kind: "line", range, count: this.count, x, y, flags, band };
  }
}

// A series as a sheet holds it (chart/scene/builder.py): its very samples, or a summary of many narrow columns.
import { bisectLeft, bisectRight, sum } from "d3-array";
import { Span } from "../../shared/span.js";
import { covers, fractionOf, valueAt } from "../navigation.js";

/** @import { WireSpan } from "../../shared/span.js" */
/** @import { Layer, Range } from "../scene.js" */

/**
 * @typedef {object} HeldTrack
 * @property {string} origin
 * @property {Float64Array} x
 * @property {Float64Array} rows
 * @property {number[]} series
 * @property {(Float32Array | Float64Array)[]} values
 * @property {boolean[]} clouds Whether "auto" draws each series as points once it is crowded.
 * @property {number | null} maxStep
 *
 * @typedef {object} Grid What lies in each column, from the bottom of the summary's range up.
 * @property {number} rows
 * @property {boolean} cropped Whether there may be values outside that range.
 * @property {Uint32Array} [words] For points, a bit per row.
 * @property {Uint8Array} [levels] For a density, as in its layer.
 * @property {number} [most]
 * @property {number} [share]
 *
 * @typedef {object} HeldNumbers `x`, `y`, `count` and `joined` also have the nearest sample on either side.
 * @property {"numbers"} kind
 * @property {number} series
 * @property {number} columns
 * @property {Range} range On the chart's scale.
 * @property {Float32Array} x Of the first and last sample, in columns from the start of their column.
 * @property {Float32Array} y First, min, max and last, as fractions of `range`.
 * @property {Uint32Array} count
 * @property {Uint8Array} joined
 * @property {Float32Array | null} moments The mean and the standard deviation, for a line.
 * @property {Grid | null} grid
 *
 * @typedef {import("../kinds/states.js").StateRuns & {kind: "states", series: number} & {columns: number, count: Uint32Array}} HeldStates
 *
 * @typedef {Record<"margin" | "maxMarkers" | "pixelsPerMarker" | "maxCells" | "cloudPerColumn"
 *   | "spreadPerColumn" | "maxInOverview", number>} Rules
 *
 * @typedef {object} Sheet
 * @property {WireSpan} span
 * @property {Rules} rules
 * @property {HeldTrack[]} tracks
 * @property {(HeldNumbers | HeldStates)[]} summaries
 * @property {Layer[]} layers In a saved page, those of added lanes.
 */

/** One sample, or one column of them. A source fills the same entry again and again. */
export class Entry {
  /** Where the first and the last sample lie, as fractions of the view. */
  start = 0.5;
  end = 0.5;
  /** On the chart's scale. */
  first = 0.5;
  min = 0.5;
  max = 0.5;
  last = 0.5;
  /** Zero outside the view. */
  count = 0;
  joined = false;
  /** Plain values, also on a log axis. NaN if they are not held. */
  mean = 0.5;
  deviation = 0.5;
}

/** A sample that rounding has put this far outside the view still counts as in it. */
const SLACK = 1e-9;

/**
 * Of a saved page's sheets, the finest that has all of a view.
 * @param {Sheet[]} sheets The whole range first.
 * @param {Span} view
 */
export function finestFor(sheets, view) {
  return sheets.findLast(({ span }) => covers(Span.decode(span), view)) ?? sheets[0];
}

/**
 * A series over a view, or null if the sheet lacks it.
 * @param {Sheet} sheet
 * @param {number} series
 * @param {Span} view
 * @param {{log: boolean, states: boolean}} as
 */
export function sourceOf(sheet, series, view, { log, states }) {
  const track = sheet.tracks.find((held) => held.series.includes(series));
  if (track) return new Samples(track, series, view, log && !states);
  const held = sheet.summaries.find((one) => one.series === series && (one.kind === "states") === states);
  if (!held) return null;
  if (held.kind === "states") return new Columns(held, sheet.span, view);
  return new Summary(held, sheet.span, view, log);
}

export class Samples {
  /**
   * @param {HeldTrack} track
   * @param {number} series
   * @param {Span} view
   * @param {boolean} log
   */
  constructor(track, series, view, log) {
    this.track = track;
    this.values = track.values[track.series.indexOf(series)];
    this.isCloud = track.clouds[track.series.indexOf(series)];
    this.log = log;
    const shift = Number(view.origin - BigInt(track.origin));
    this.from = view.from + shift;
    this.length = view.length;
    this.start = bisectLeft(track.x, this.from);
    this.stop = bisectRight(track.x, view.to + shift);
    this.size = this.stop - this.start;
  }

  /** How many samples in view have a value. */
  get count() {
    let count = 0;
    for (let i = this.start; i < this.stop; i++) if (Number.isFinite(this.values[i])) count++;
    return count;
  }

  /** @param {(entry: Entry) => void} visit For each valid sample in view, and the nearest on either side. */
  entries(visit) {
    const { x, maxStep } = this.track;
    const entry = new Entry();
    entry.deviation = 0;
    let follows = false;
    for (let i = Math.max(this.start - 1, 0); i < Math.min(this.stop + 1, x.length); i++) {
      const value = this.log ? Math.log10(this.values[i]) : this.values[i];
      const along = (x[i] - this.from) / this.length;
      entry.count = i >= this.start && i < this.stop ? 1 : 0;
      entry.start = entry.end = entry.count ? Math.min(Math.max(along, 0), 1) : along;
      entry.first = entry.min = entry.max = entry.last = value;
      entry.mean = this.values[i];
      entry.joined = follows && x[i] - x[i - 1] <= (maxStep ?? Infinity);
      follows = Number.isFinite(value);
      if (follows) visit(entry);
    }
  }

  /** How many samples in view a log axis leaves out. */
  get masked() {
    if (!this.log) return 0;
    return this.values.subarray(this.start, this.stop).filter((v) => v <= 0 && v > -Infinity).length;
  }

  /** The samples in view, as a layer of markers has them. */
  slice() {
    const [x, rows, values] = [this.track.x, this.track.rows, this.values].map((all) =>
      all.subarray(this.start, this.stop),
    );
    return { origin: this.track.origin, x, rows, values };
  }
}

/**
 * Where a view lies among the columns of a summary.
 * @template {HeldNumbers | HeldStates} Held
 */
export class Columns {
  /**
   * @param {Held} held
   * @param {WireSpan} covered
   * @param {Span} view
   */
  constructor(held, covered, view) {
    const { columns } = held;
    this.held = held;
    const [from, to] = Span.decode(covered).locate(view);
    this.from = from * columns;
    /** The view's length in columns. */
    this.length = (to - from) * columns;
    this.start = Math.min(Math.max(Math.floor(this.from), 0), columns);
    this.stop = Math.max(Math.min(Math.ceil(this.from + this.length), columns), this.start);
  }

  /** How many samples its columns in view have. */
  get size() {
    const before = this.held.kind === "numbers" ? 1 : 0; // the slot of the nearest sample outside
    return sum(this.held.count.subarray(this.start + before, this.stop + before));
  }
}

/** @extends {Columns<HeldNumbers>} */
export class Summary extends Columns {
  /**
   * @param {HeldNumbers} held
   * @param {WireSpan} covered
   * @param {Span} view
   * @param {boolean} log
   */
  constructor(held, covered, view, log) {
    super(held, covered, view);
    this.isCloud = held.grid !== null;
    /** @type {Range} What the moments are fractions of. */
    this.plainRange = log ? [0, 10 ** Math.min(held.range[1], 308)] : held.range;
  }

  /**
   * How much of a y range its values take, and whether that is all of it.
   * @param {Range} range
   */
  placeIn(range) {
    const [bottom, top] = this.held.range.map((value) => fractionOf(range, value));
    return { share: top - bottom, covers: bottom <= 0 && top >= 1 };
  }

  /**
   * @param {(entry: Entry) => void} visit For each occupied column in view, and the nearest on either side.
   * @param {number} width If there are more columns than this, those within one pixel make one entry.
   */
  entries(visit, width = Infinity) {
    const { count, columns } = this.held;
    const entry = new Entry();
    // A column's slot is the one after its index.
    let [first, last] = [this.start, this.stop + 1];
    while (first > 0 && !count[first]) first--;
    while (last <= columns && !count[last]) last++;
    const perPixel = this.length / width;
    for (let slot = first, pixel = 1; slot <= last; ) {
      // The view's edges may cut its outermost columns, which therefore stay by themselves.
      const merges = perPixel > 1 && slot > this.start + 1 && slot < this.stop;
      let stop = merges ? slot : slot + 1;
      while (stop <= slot) stop = Math.min(Math.floor(this.from + pixel++ * perPixel + 0.5) + 1, this.stop);
      if (this.#read(entry, slot, stop)) visit(entry);
      slot = stop;
    }
  }

  /**
   * Fills an entry from some slots, and returns whether they hold a sample.
   * @type {(entry: Entry, start: number, stop: number) => boolean}
   */
  #read(entry, start, stop) {
    const { x, y, count, joined, moments, range, columns } = this.held;
    let first = start;
    let last = stop - 1;
    while (first <= last && !count[first]) first++;
    if (first > last) return false;
    while (!count[last]) last--;
    entry.start = (first - 1 + x[2 * first] - this.from) / this.length;
    entry.end = (last - 1 + x[2 * last + 1] - this.from) / this.length;
    const inside = entry.end >= -SLACK && entry.start <= 1 + SLACK && first > 0 && first <= columns;
    if (inside) {
      entry.start = Math.max(entry.start, 0);
      entry.end = Math.min(entry.end, 1);
    }
    const origin = moments && inside ? moments[2 * first - 2] : Number.NaN;
    let min = Infinity;
    let max = -Infinity;
    let total = 0;
    let shifts = 0;
    let squares = 0;
    for (let slot = first; slot <= last; slot++) {
      if (!count[slot]) continue;
      min = Math.min(min, y[4 * slot + 1]);
      max = Math.max(max, y[4 * slot + 2]);
      total += count[slot];
      if (!(moments && inside)) continue;
      const shift = moments[2 * slot - 2] - origin;
      shifts += count[slot] * shift;
      squares += count[slot] * (shift * shift + moments[2 * slot - 1] * moments[2 * slot - 1]);
    }
    const shift = shifts / total;
    entry.first = valueAt(range, y[4 * first]);
    entry.min = valueAt(range, min);
    entry.max = valueAt(range, max);
    entry.last = valueAt(range, y[4 * last + 3]);
    entry.count = inside ? total : 0;
    entry.joined = joined[first] > 0;
    entry.mean = valueAt(this.plainRange, origin + shift);
    const unit = moments ? this.plainRange[1] - this.plainRange[0] : Number.NaN;
    entry.deviation = unit * Math.sqrt(Math.max(squares / total - shift * shift, 0));
    return true;
  }
}

/**
 * For each pixel column, the first held column whose centre lies in it, and the one after the last; or if
 * they are the wider, the one at its centre. Those that the view's edges cut belong to its outermost pixels.
 * @type {(width: number, from: number, length: number, columns: number) => Int32Array}
 */
export const columnsUnder = (width, from, length, columns) => {
  const under = new Int32Array(2 * width);
  for (let x = 0; x < width; x++) {
    const left = from + (x * length) / width;
    const right = from + ((x + 1) * length) / width;
    const first = length < width ? Math.floor((left + right) / 2) : Math.floor(x ? left + 0.5 : left);
    const end = length < width ? first + 1 : x < width - 1 ? Math.floor(right + 0.5) : Math.ceil(right);
    under[2 * x] = Math.min(Math.max(first, 0), columns);
    under[2 * x + 1] = Math.min(Math.max(end, 0), columns);
  }
  return under;
};

// What Python sends, and the page's copy of the records. pca/scene/ is the other half.
import { bisectLeft } from "d3-array";

/** How many numbers a monitor's verdict on one record takes. */
export const VERDICT = 14;

/** Columns in key order, of which the first `count` rows are in use. */
export class Records {
  count = 0;
  version = -1;
  keys = new Float64Array(0);
  groups = new Int32Array(0);
  finished = new Uint8Array(0);
  values = new Float32Array(0);
  times = new Float64Array(0);
  shades = new Float64Array(0);
  /** Empty until a monitor has judged some record. */
  verdicts = new Float32Array(0);
  /** @type {string[]} */
  #ids = [];
  /** @type {Map<number, string>} */
  labels = new Map();

  /** @param {number} features */
  constructor(features) {
    this.features = features;
  }

  /** @param {number} row */
  id(row) {
    return this.#ids[row] ?? String(this.keys[row]);
  }

  /**
   * The row that has a key, or -1.
   * @param {number} key
   */
  find(key) {
    const row = bisectLeft(this.keys, key, 0, this.count);
    return row < this.count && this.keys[row] === key ? row : -1;
  }

  /**
   * Catches up. Returns false if an update was lost on the way, in which case the next call starts afresh.
   * @param {Tier[]} tiers Oldest first.
   * @param {Float64Array} keyRanges
   */
  update(tiers, keyRanges) {
    let intact = true;
    for (const [level, tier] of tiers.entries()) {
      if (tier.until <= this.version) continue;
      if (level === 0) this.count = 0;
      else intact &&= tier.since <= this.version;
      if (tier.values.length === tier.keys.length * this.features) this.#write(tier);
      this.version = tier.until;
    }
    if (this.#keepOnly(keyRanges) && intact) return true;
    this.version = -1;
    return false;
  }

  /** @param {Tier} tier */
  #write({ keys, ids, groups, labels, finished, values, times, shades, verdicts }) {
    const { features } = this;
    this.#reserve(this.count + keys.length);
    if (verdicts && !this.verdicts.length) this.verdicts = new Float32Array(this.keys.length * VERDICT);
    for (const [code, label] of labels) this.labels.set(code, label);
    for (let i = 0; i < keys.length; i++) {
      const row = !this.count || keys[i] > this.keys[this.count - 1] ? this.count++ : this.find(keys[i]);
      if (row < 0) continue;
      this.keys[row] = keys[i];
      this.groups[row] = groups[i];
      this.finished[row] = finished[i];
      this.times[row] = times ? times[i] : NaN;
      this.shades[row] = shades ? shades[i] : NaN;
      if (verdicts) this.verdicts.set(verdicts.subarray(i * VERDICT, (i + 1) * VERDICT), row * VERDICT);
      if (ids) this.#ids[row] = ids[i];
      for (let j = 0; j < features; j++) this.values[row * features + j] = values[i * features + j];
    }
  }

  /**
   * Drops the records outside the ranges. Returns whether all those inside them are here.
   * @param {Float64Array} keyRanges
   */
  #keepOnly(keyRanges) {
    let [kept, wanted, end] = [0, 0, 0];
    for (let i = 0; i < keyRanges.length; i += 2) {
      const start = bisectLeft(this.keys, keyRanges[i], end, this.count);
      end = bisectLeft(this.keys, keyRanges[i + 1] + 1, start, this.count);
      if (start > kept) {
        for (const column of [this.keys, this.groups, this.finished, this.times, this.shades, this.#ids])
          column.copyWithin(kept, start, end);
        this.values.copyWithin(kept * this.features, start * this.features, end * this.features);
        this.verdicts.copyWithin(kept * VERDICT, start * VERDICT, end * VERDICT);
      }
      kept += end - start;
      wanted += keyRanges[i + 1] - keyRanges[i] + 1;
    }
    this.count = kept;
    return kept === wanted;
  }

  /** @param {number} count */
  #reserve(count) {
    if (count <= this.keys.length) return;
    const size = Math.ceil(1.25 * count);
    this.keys = grown(this.keys, size);
    this.groups = grown(this.groups, size);
    this.finished = grown(this.finished, size);
    this.values = grown(this.values, size * this.features);
    this.times = grown(this.times, size);
    this.shades = grown(this.shades, size);
    if (this.verdicts.length) this.verdicts = grown(this.verdicts, size * VERDICT);
  }
}

/** @type {<Column extends ArrayBufferView<ArrayBuffer>>(column: Column, length: number) => Column} */
function grown(column, length) {
  const larger = Reflect.construct(column.constructor, [length]);
  larger.set(column);
  return larger;
}

/**
 * @typedef {object} Tier The records that changed after version `since`, up to version `until`.
 * @property {number} since
 * @property {number} until
 * @property {Float64Array} keys Ascending. A record keeps its key for life.
 * @property {string[] | null} ids Null where the keys are the ids.
 * @property {Int32Array} groups Negative for none.
 * @property {[number, string][]} labels The names of those groups.
 * @property {Uint8Array} finished
 * @property {Float32Array} values Row by row, as offsets from `Scene.origins`. NaN is not known.
 * @property {Float64Array | null} times By a link, on `Scene.clock`.
 * @property {Float64Array | null} shades What the records are coloured by, on `Scene.ramp`.
 * @property {Float32Array | null} verdicts By a monitor: T² and Q, and then four reasons. Each of those is a
 *   feature, its blame, and its expected value as an offset.
 *
 * @typedef {object} Scale Numbers or times, as floats from an exact origin.
 * @property {import("../shared/span.js").Axis} axis
 * @property {string} origin
 * @property {string} name
 *
 * @typedef {object} Labels A linked chart's, as a step function of the time on `Scene.clock`.
 * @property {string[]} names
 * @property {Float64Array} edges
 * @property {Int32Array} codes A place in `names`, or -1: before the first edge, and then from each edge on.
 *
 * @typedef {"label" | "color" | "group" | null} Coloring
 *
 * @typedef {object} Estimates For the records that lack some feature.
 * @property {Float64Array} keys
 * @property {Float64Array} positions Pairs, on the map.
 * @property {Float64Array} scores Pairs, on the components.
 * @property {Float64Array} errors Triples of var_x, var_y and cov_xy.
 * @property {Float32Array} uncertainty
 *
 * @typedef {object} Paths
 * @property {Float64Array} keys
 * @property {Int32Array} stages How many points each path has.
 * @property {Float64Array} positions
 * @property {Float32Array} uncertainty
 *
 * @typedef {object} Scene
 * @property {number} count All the records in Python, of which the page may hold only the newest.
 * @property {number} unfinished
 * @property {boolean} provisional Whether the model leans on unfinished records.
 * @property {NonNullable<Coloring>[]} colorings What the records can be coloured by. The first is the default.
 * @property {Scale & {range: [number, number]} | null} ramp
 * @property {Scale | null} clock
 * @property {Labels | null} labels
 * @property {boolean} monitored Whether the verdicts and the limits are a monitor's.
 * @property {string | null} note What the user should know of how the records were made.
 * @property {Int32Array} absent The features in use that no record has yet.
 * @property {Float64Array} keyRanges The first and last key of each unbroken range of records to hold.
 * @property {Tier} latest
 * @property {Float64Array} origins
 * @property {Float64Array} mean As offsets from the origins.
 * @property {Float64Array} deviation
 * @property {Float64Array} scale
 * @property {Float64Array} axes The first component, then the second.
 * @property {Float64Array} variances
 * @property {number} explained The share of the variance that the map shows.
 * @property {Float64Array} matrix A position is `scores @ matrix + offset`.
 * @property {[number, number]} offset
 * @property {Float64Array} limits For T² and Q.
 * @property {Estimates} estimates
 * @property {Paths} paths
 * @property {{position: number, steps: number, playing: boolean} | null} replay
 *
 * @typedef {{left: number, right: number, bottom: number, top: number}} Bounds In the map's units.
 */

// The page's copy of the records. pca/scene/sender.py is the other half.
import { bisectLeft } from "d3-array";

/** @import { Tier } from "./types.js" */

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
    this.keys = filledFrom(new Float64Array(size), this.keys);
    this.groups = filledFrom(new Int32Array(size), this.groups);
    this.finished = filledFrom(new Uint8Array(size), this.finished);
    this.values = filledFrom(new Float32Array(size * this.features), this.values);
    this.times = filledFrom(new Float64Array(size), this.times);
    this.shades = filledFrom(new Float64Array(size), this.shades);
    if (this.verdicts.length) this.verdicts = filledFrom(new Float32Array(size * VERDICT), this.verdicts);
  }
}

/**
 * @template {Float64Array | Float32Array | Int32Array | Uint8Array} Column
 * @param {Column} column
 * @param {Column} source
 */
function filledFrom(column, source) {
  column.set(source);
  return column;
}

// Arithmetic on the features' values, for the parallel coordinates and the scatterplot matrix. Values are
// offsets from the scene's origins, and NaN, which fails every comparison, is not known.

/** @import { Point } from "../../shared/gestures.js" */
/** @typedef {Pick<import("../records.js").Records, "count" | "features" | "values">} Values */
/** @typedef {[number, number]} Range */

/**
 * A feature's lowest and highest value among the rows. With none, the range is inside out.
 * @type {(records: {features: number, values: ArrayLike<number>}, rows: number[], feature: number) => Range}
 */
export function rangeOf({ features, values }, rows, feature) {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < rows.length; i++) {
    const value = values[rows[i] * features + feature];
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/**
 * The value at an offset from an origin, without the digits that a float32 offset cannot know.
 * @type {(origin: number, offset: number) => number}
 */
export function valueFrom(origin, offset) {
  if (!offset || !Number.isFinite(offset)) return origin + offset;
  const step = 10 ** Math.ceil(Math.log10(Math.abs(offset) * 2 ** -23));
  return Math.round((origin + offset) / step) * step || 0;
}

/** @type {(value: number, range: Range) => number} From 0 to 1. A constant is in the middle. */
export function fractionOf(value, range) {
  return range[1] > range[0] ? (value - range[0]) / (range[1] - range[0]) : 0.5 + (value - range[0]);
}

/**
 * `fractionOf` for every record, in the range of the rows.
 * @type {(records: Values, rows: number[], feature: number) => Float64Array}
 */
export function fractionsOf(records, rows, feature) {
  const { count, features, values } = records;
  const [range, fractions] = [rangeOf(records, rows, feature), new Float64Array(count)];
  for (let row = 0; row < count; row++) fractions[row] = fractionOf(values[row * features + feature], range);
  return fractions;
}

/** @type {(fraction: number, range: Range) => number} The inverse of `fractionOf`. */
export function valueAt(fraction, [low, high]) {
  return high > low ? low * (1 - fraction) + high * fraction : low + (fraction - 0.5);
}

/**
 * The rows that are within every brush, its bounds included.
 * @type {(records: Values, rows: number[], brushes: Map<number, Range>) => number[]}
 */
export function brushed({ features, values }, rows, brushes) {
  let inside = brushes.size ? rows : [];
  for (const [feature, [low, high]] of brushes) {
    inside = inside.filter((row) => {
      const value = values[row * features + feature];
      return value >= low && value <= high;
    });
  }
  return inside;
}

/**
 * The rows whose lines a stroke crosses. Its x counts axes, and its y is a fraction of their height.
 * @param {Values} records
 * @param {number[]} rows
 * @param {Point[]} stroke
 * @param {(feature: number) => Range} rangeFor
 */
export function crossed({ features, values }, rows, stroke, rangeFor) {
  const hit = new Set();
  for (let gap = 0; gap < features - 1; gap++) {
    const pieces = stroke.slice(1).flatMap((end, i) => within(gap, stroke[i], end));
    if (!pieces.length) continue;
    const [leftRange, rightRange] = [rangeFor(gap), rangeFor(gap + 1)];
    for (const row of rows) {
      const left = fractionOf(values[row * features + gap], leftRange);
      const rise = fractionOf(values[row * features + gap + 1], rightRange) - left;
      if (pieces.some(({ a, b }) => (left + rise * a.x - a.y) * (left + rise * b.x - b.y) <= 0)) hit.add(row);
    }
  }
  return rows.filter((row) => hit.has(row));
}

/**
 * Pearson's correlation over the rows that know both features; NaN if either does not vary.
 * @type {(records: Values, rows: number[], one: number, other: number) => number}
 */
export function correlation({ features, values }, rows, one, other) {
  let [count, meanX, meanY, xx, yy, xy] = [0, 0, 0, 0, 0, 0];
  for (let i = 0; i < rows.length; i++) {
    const dx = values[rows[i] * features + one] - meanX;
    const dy = values[rows[i] * features + other] - meanY;
    if (Number.isNaN(dx + dy)) continue;
    const share = 1 / ++count;
    meanX += dx * share;
    meanY += dy * share;
    xx += dx * dx * (1 - share);
    yy += dy * dy * (1 - share);
    xy += dx * dy * (1 - share);
  }
  return xy / Math.sqrt(xx * yy);
}

/**
 * About so many of the rows. They are chosen by key, so that the same records stay as others come and go.
 * @type {(keys: Float64Array, rows: number[], most: number) => number[]}
 */
export function sample(keys, rows, most) {
  if (rows.length <= most) return rows;
  const [share, goldenRatio] = [most / rows.length, (Math.sqrt(5) - 1) / 2];
  return rows.filter((row) => keys[row] * goldenRatio - Math.floor(keys[row] * goldenRatio) < share);
}

/**
 * The part of a segment that lies between two neighbouring axes, if any, with x from 0 to 1.
 * @type {(gap: number, from: Point, to: Point) => {a: Point, b: Point}[]}
 */
function within(gap, from, to) {
  if (Math.max(from.x, to.x) < gap || Math.min(from.x, to.x) > gap + 1) return [];
  const [a, b] = [from, to].map((point) => {
    const x = Math.min(Math.max(point.x, gap), gap + 1);
    const y = x === point.x ? point.y : from.y + ((to.y - from.y) * (x - from.x)) / (to.x - from.x);
    return { x: x - gap, y };
  });
  return [{ a, b }];
}

/**
 * Which features set the selected records apart, as in pca/results.py.
 * By feature, largest difference first. The means are offsets from the origins, and their `difference` is in
 * standard deviations of all the rows.
 * @param {Values} records
 * @param {number[]} rows
 * @param {Uint8Array} isSelected
 */
export function contrast({ features, values }, rows, isSelected) {
  // The others' features come first, and then those of the selected.
  const [counts, sums] = [new Float64Array(2 * features), new Float64Array(2 * features)];
  const squares = new Float64Array(features);
  for (const row of rows) {
    const side = isSelected[row] * features;
    for (let j = 0; j < features; j++) {
      const value = values[row * features + j];
      if (Number.isNaN(value)) continue;
      counts[side + j]++;
      sums[side + j] += value;
      squares[j] += value * value;
    }
  }
  const found = Array.from(squares, (square, feature) => {
    const count = counts[feature] + counts[features + feature];
    const mean = (sums[feature] + sums[features + feature]) / count;
    const variance = square / count - mean * mean;
    const [others, selected] = [feature, features + feature].map((i) => sums[i] / counts[i]);
    const difference = variance > 1e-12 * mean * mean ? (selected - others) / Math.sqrt(variance) : 0;
    return { feature, selected, others, difference };
  });
  return found
    .filter(({ difference }) => Math.abs(difference) > 0)
    .sort((a, b) => Math.abs(b.difference) - Math.abs(a.difference));
}

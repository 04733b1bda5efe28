// Where each record is on the map, how odd it is, and the geometry around it. The statistics are those of pca/plane.py.
import { bisectRight } from "d3-array";
import { SHADES } from "./colors.js";
import { rangeOf, valueFrom } from "./panels/features.js";
import { VERDICT } from "./records.js";

/** @import { Coloring, Records, Scale, Scene } from "./records.js" */
/** @import { WireSpan } from "../shared/span.js" */

/**
 * @typedef {object} Placement By row. Unlike the records it never changes, so a transition can look back.
 * @property {Float64Array} keys
 * @property {Int32Array} colors The codes that `recordColor` takes.
 * @property {Float64Array} x
 * @property {Float64Array} y
 * @property {Int32Array} estimate The record's place in `Scene.estimates`, or -1 if it is complete.
 * @property {Float32Array} oddness T² or Q over its limit, whichever is more.
 */

/**
 * @param {Records} records
 * @param {Scene} scene
 * @param {Coloring} coloring
 */
export function place(records, scene, coloring) {
  const { count } = records;
  const { estimates, matrix, offset, limits } = scene;
  const [x, y, oddness] = [new Float64Array(count), new Float64Array(count), new Float32Array(count)];
  const estimate = new Int32Array(count).fill(-1);
  for (const [i, key] of estimates.keys.entries()) estimate[records.find(key)] = i;
  const found = new Float64Array(4);
  for (let row = 0; row < count; row++) {
    const i = estimate[row];
    measure(records, scene, row, i, found);
    x[row] = i < 0 ? found[0] * matrix[0] + found[1] * matrix[2] + offset[0] : estimates.positions[2 * i];
    y[row] = i < 0 ? found[0] * matrix[1] + found[1] * matrix[3] + offset[1] : estimates.positions[2 * i + 1];
    const t2 = scene.monitored ? records.verdicts[row * VERDICT] : found[2];
    const q = scene.monitored ? records.verdicts[row * VERDICT + 1] : found[3];
    oddness[row] = Math.max(t2 / limits[0] || 0, q / limits[1] || 0);
  }
  const [keys, colors] = [records.keys.slice(0, count), colorCodes(records, scene, coloring)];
  return { keys, colors, x, y, estimate, oddness };
}

/** @type {(records: Records, scene: Scene, coloring: Coloring) => Int32Array} */
export function colorCodes({ count, groups, times, shades }, { labels, ramp }, coloring) {
  const codes = groups.slice(0, count);
  if (coloring === "label" && labels) {
    for (let row = 0; row < count; row++) codes[row] = labels.codes[bisectRight(labels.edges, times[row])];
  } else if (coloring === "color" && ramp) {
    const [low, high] = ramp.range;
    for (let row = 0; row < count; row++) {
      const share = high > low ? (shades[row] - low) / (high - low) : 0.5;
      codes[row] = Number.isNaN(shades[row]) ? -1 : Math.min(Math.max(share * SHADES, 0), SHADES - 1);
    }
  }
  return codes;
}

/**
 * A monitor's T² and Q of a record, and the known features that it blames most.
 * @param {Records} records
 * @param {Scene} scene
 * @param {number} row
 */
export function verdictOf({ features, values, verdicts }, { origins }, row) {
  const [t2, q, ...rest] = verdicts.subarray(row * VERDICT, (row + 1) * VERDICT);
  const parts = [];
  for (let i = 0; i < rest.length; i += 3) {
    const [feature, blame, expected] = rest.slice(i, i + 3);
    const value = valueFrom(origins[feature], values[row * features + feature]);
    // One wild value makes the others look slightly wrong, and their expected values absurd.
    if (blame > 0.1 * rest[1]) parts.push({ feature, blame, value, expected: origins[feature] + expected });
  }
  return { t2, q, parts };
}

/**
 * A record's T² and Q, and its known features with the one most to blame first.
 * @param {Records} records
 * @param {Scene} scene
 * @param {number} row
 * @param {number} estimate
 */
export function explain(records, scene, row, estimate) {
  const { features, values } = records;
  const { origins, mean, deviation, scale, axes, variances, limits } = scene;
  const [first, second, t2, q] = measure(records, scene, row, estimate, new Float64Array(4));
  const parts = [];
  for (let feature = 0; feature < features; feature++) {
    const offset = values[row * features + feature];
    if (Number.isNaN(offset) || !scale[feature]) continue;
    const [a, b] = [first * axes[feature], second * axes[features + feature]];
    const scaled = (offset - mean[feature]) * scale[feature];
    const inT2 = scaled * (over(a, variances[0]) + over(b, variances[1]));
    const blame = inT2 / limits[0] + (scaled - a - b) ** 2 / limits[1];
    const z = (offset - mean[feature]) / deviation[feature];
    parts.push({ feature, value: valueFrom(origins[feature], offset), z, blame });
  }
  return { t2, q, parts: parts.sort((a, b) => b.blame - a.blame) };
}

/**
 * The smallest box round some rows, or null for none.
 * @param {Placement} placement
 * @param {number[]} rows
 */
export function boundsOf({ x, y }, rows) {
  const [left, right] = rangeOf({ features: 1, values: x }, rows, 0);
  const [bottom, top] = rangeOf({ features: 1, values: y }, rows, 0);
  return left <= right ? { left, right, bottom, top } : null;
}

/**
 * Writes a record's two scores, its T² and its Q into `found`.
 * @param {Records} records
 * @param {Scene} scene
 * @param {number} row
 * @param {number} estimate
 * @param {Float64Array} found
 */
function measure({ features, values }, { mean, scale, axes, variances, estimates }, row, estimate, found) {
  const start = row * features;
  let first = 0;
  let second = 0;
  if (estimate >= 0) {
    first = estimates.scores[2 * estimate];
    second = estimates.scores[2 * estimate + 1];
  } else {
    for (let j = 0; j < features; j++) {
      const scaled = (values[start + j] - mean[j]) * scale[j] || 0;
      first += scaled * axes[j];
      second += scaled * axes[features + j];
    }
  }
  let q = 0;
  for (let j = 0; j < features; j++) {
    const residual = (values[start + j] - mean[j]) * scale[j] - first * axes[j] - second * axes[features + j];
    q += residual * residual || 0;
  }
  found[0] = first;
  found[1] = second;
  found[2] = over(first * first, variances[0]) + over(second * second, variances[1]);
  found[3] = q;
  return found;
}

/** @type {(value: number, variance: number) => number} An axis that the data lacks has no variance. */
const over = (value, variance) => (variance ? value / variance : 0);

/** The crosshair marks a record that is within this many average steps of it. */
const REACH = 2;

/** @type {(clock: Scale, origin: string, x: number) => number} */
const onClock = (clock, origin, x) => Number(BigInt(origin) - BigInt(clock.origin)) + x;

/**
 * The rows that are not outside a span. A record without a time is not outside.
 * @type {(times: Float64Array, rows: number[], clock: Scale, span: WireSpan) => number[]}
 */
export function rowsWithin(times, rows, clock, { origin, from, to }) {
  const [start, end] = [onClock(clock, origin, from), onClock(clock, origin, to)];
  return rows.filter((row) => !(times[row] < start || times[row] > end));
}

/**
 * The row nearest in time to a position, or -1 if none is near.
 * @type {(times: Float64Array, rows: number[], clock: Scale, position: {origin: string, x: number}) => number}
 */
export function rowAt(times, rows, clock, { origin, x }) {
  const time = onClock(clock, origin, x);
  let [nearest, least, first, last] = [-1, Infinity, Infinity, -Infinity];
  for (const row of rows) {
    const distance = Math.abs(times[row] - time);
    if (distance < least) [nearest, least] = [row, distance];
    if (times[row] < first) first = times[row];
    if (times[row] > last) last = times[row];
  }
  return least <= (REACH * (last - first)) / rows.length ? nearest : -1;
}

/** The squared radius, in standard deviations, that holds 90% of a two-dimensional Gaussian. */
export const NINETY_PERCENT = -2 * Math.log(0.1);

/**
 * The half axes and the tilt of the ellipse at a squared Mahalanobis distance.
 * @param {ArrayLike<number>} covariance var_x, var_y and cov_xy.
 * @param {number} squaredRadius
 */
export function ellipseOf({ 0: xx, 1: yy, 2: xy }, squaredRadius) {
  const [middle, half] = [(xx + yy) / 2, Math.hypot((xx - yy) / 2, xy)];
  return {
    major: Math.sqrt(squaredRadius * (middle + half)),
    minor: Math.sqrt(squaredRadius * Math.max(middle - half, 0)),
    angle: Math.atan2(2 * xy, xx - yy) / 2,
  };
}

/**
 * The covariance of the model's records on the map.
 * @param {Scene} scene
 */
export function spreadOnMap({ variances: [first, second], matrix: [a, b, c, d] }) {
  return [first * a * a + second * c * c, first * b * b + second * d * d, first * a * b + second * c * d];
}

/**
 * Whether an estimated record gets a ring. A finished one that lacks little is as good as complete.
 * @type {(finished: number, uncertainty: number) => boolean}
 */
export const hasRing = (finished, uncertainty) => !finished || uncertainty >= 0.25;

/**
 * Which of the odd rows get a diamond. pca/scene/sender.py has the same rule.
 * In a crowd, two thirds of the places go first to the urgent: those that are unfinished or selected.
 * @param {number[]} odd The oddest first.
 * @param {(row: number) => unknown} isUrgent
 * @param {number} [most]
 */
export function diamonds(odd, isUrgent, most = 150) {
  const marked = new Set(odd.filter(isUrgent).slice(0, Math.floor((2 * most) / 3)));
  for (let i = 0; i < odd.length && marked.size < most; i++) marked.add(odd[i]);
  return [...marked];
}

/**
 * The features' loadings as directions on the map, the longest first.
 * @param {Scene} scene
 */
export function loadingArrows({ axes, variances, matrix: [a, b, c, d] }) {
  const count = axes.length / 2;
  return Array.from({ length: count }, (_, feature) => {
    const [u, v] = [axes[feature] * Math.sqrt(variances[0]), axes[count + feature] * Math.sqrt(variances[1])];
    const [x, y] = [u * a + v * c, u * b + v * d];
    return { feature, x, y, length: Math.hypot(x, y) };
  })
    .filter(({ length }) => length > 0)
    .sort((one, other) => other.length - one.length);
}

/**
 * The paths, as ranges of points, without those shorter than a share of the longest.
 * @param {Scene["paths"]} paths
 * @param {number} clutter
 */
export function longPaths({ keys, stages, positions }, clutter) {
  let end = 0;
  const paths = Array.from(keys, (key, i) => {
    const start = end;
    end += stages[i];
    let length = 0;
    for (let k = 2 * start + 2; k < 2 * end; k += 2)
      length += Math.hypot(positions[k] - positions[k - 2], positions[k + 1] - positions[k - 1]);
    return { key, start, end, length };
  });
  const longest = Math.max(...paths.map(({ length }) => length));
  return paths.filter(({ length }) => length > 0 && length >= clutter * longest);
}

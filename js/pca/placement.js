// Where each record is on the map, and how odd it is. The statistics are those of pca/placement/limits.py.

/** @import { Records } from "./records.js" */
/** @import { Bounds, Scene } from "./types.js" */

/**
 * @typedef {object} Placement By row. Unlike the records it never changes, so a transition can look back.
 * @property {Float64Array} keys
 * @property {Int32Array} groups
 * @property {Float64Array} x
 * @property {Float64Array} y
 * @property {Int32Array} estimate The record's place in `Scene.estimates`, or -1 if it is complete.
 * @property {Float32Array} oddness T² or Q over its limit, whichever is more.
 */

/**
 * @param {Records} records
 * @param {Scene} scene
 * @returns {Placement}
 */
export function place(records, scene) {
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
    oddness[row] = Math.max(found[2] / limits[0], found[3] / limits[1]);
  }
  const [keys, groups] = [records.keys.slice(0, count), records.groups.slice(0, count)];
  return { keys, groups, x, y, estimate, oddness };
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
    parts.push({ feature, value: origins[feature] + offset, z, blame });
  }
  return { t2, q, parts: parts.sort((a, b) => b.blame - a.blame) };
}

/**
 * The smallest box round some rows, or null for none.
 * @param {Placement} placement
 * @param {ArrayLike<number>} rows
 * @returns {Bounds | null}
 */
export function boundsOf({ x, y }, rows) {
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (x[row] < left) left = x[row];
    if (x[row] > right) right = x[row];
    if (y[row] < bottom) bottom = y[row];
    if (y[row] > top) top = y[row];
  }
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

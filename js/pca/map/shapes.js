// The geometry of what the map draws besides its records.

/** @import { Scene } from "../types.js" */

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
 * Which of the odd rows get a diamond. pca/scene/builder.py has the same rule.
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

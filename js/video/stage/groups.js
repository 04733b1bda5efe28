// The tree of channels, from the heights at which adjacent lines join. Nothing here recurses.
import { range } from "d3-array";

/**
 * @typedef {{first: number, stop: number}} Run Adjacent lines.
 * @typedef {{line: number, height: number}} Node The line may be fractional.
 */

/**
 * The groups of a level, within a run.
 * @type {(splits: Int32Array, level: number, run: Run) => Run[]}
 */
export function groupsAt(splits, level, { first, stop }) {
  const firsts = range(first, stop).filter((line) => line === first || splits[line - 1] <= level);
  return firsts.map((line, i) => ({ first: line, stop: firsts[i + 1] ?? stop }));
}

/**
 * The largest group that holds a line, and is no higher than `height`.
 * @type {(heights: Float64Array, line: number, height: number, within: Run) => Run}
 */
export function groupAround(heights, line, height, within) {
  let [first, stop] = [line, line + 1];
  while (first > within.first && heights[first - 1] <= height) first--;
  while (stop < within.stop && heights[stop - 1] <= height) stop++;
  return { first, stop };
}

/** @type {(heights: Float64Array, run: Run) => number} */
export const heightOf = (heights, { first, stop }) =>
  heights.subarray(first, stop - 1).reduce((a, b) => Math.max(a, b), 0);

/**
 * The group one step down from a run that holds a line.
 * @type {(splits: Int32Array, line: number, run: Run) => Run}
 */
export function childAround(splits, line, run) {
  const level = splits.subarray(run.first, run.stop - 1).reduce((a, b) => Math.min(a, b), Infinity);
  return groupsAt(splits, level, run).find((group) => line < group.stop) ?? run;
}

/**
 * The joins of a run's dendrogram, lowest first.
 * @param {Float64Array} heights
 * @param {Run} run
 * @returns {(Run & {height: number, upper: Node, lower: Node})[]}
 */
export function joins(heights, { first, stop }) {
  // Each group so far is known at its two end lines.
  const ends = range(first, stop).map((line) => ({ first: line, stop: line + 1, line, height: 0 }));
  return range(first, stop - 1)
    .sort((a, b) => heights[a] - heights[b])
    .map((gap) => {
      const [upper, lower, height] = [ends[gap - first], ends[gap + 1 - first], heights[gap]];
      const group = { first: upper.first, stop: lower.stop, line: (upper.line + lower.line) / 2, height };
      ends[group.first - first] = ends[group.stop - 1 - first] = group;
      return { ...group, upper, lower };
    });
}

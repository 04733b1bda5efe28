// The tree of channels, from the heights at which adjacent lines join, and where its groups' windows go.

import { range } from "d3-array";
import { BOTTOM_AXIS_HEIGHT } from "../../shared/surface.js";

/** @import { Surface } from "../../shared/surface.js" */

/** @typedef {{first: number, stop: number}} Run Adjacent lines. */
/** @typedef {ReturnType<typeof layOut>[number]} Panel One window. A part with no room has no area. */

export const COLOR_BAR_WIDTH = 68;
const TOP = 2;
const TITLE_HEIGHT = 17;
/** Windows are about this many times as wide as they are high. */
const ASPECT = 3.2;

/**
 * The windows go down each column, so that they follow the order of the lines.
 * @param {Run[]} groups
 * @param {Surface} surface
 * @param {number} labelWidth What the longest label needs.
 */
export function layOut(groups, { width, height, ratio }, labelWidth) {
  const room = { width: width - COLOR_BAR_WIDTH, height: height - BOTTOM_AXIS_HEIGHT - TOP };
  const count = groups.length;
  const ideal = Math.round(Math.sqrt((count * room.width) / room.height / ASPECT));
  const across = Math.max(1, Math.min(ideal, count));
  const down = Math.ceil(count / across);
  const cell = { width: room.width / Math.ceil(count / down), height: room.height / down };

  const gap = count > 1 ? Math.min(cell.height / 8, 5) : 0;
  const title = count > 1 && cell.height >= 44 ? TITLE_HEIGHT : 0;
  const tree = cell.width >= 300 ? Math.min(cell.width * 0.1, 90) : 0;
  const labels = cell.width >= 160 && cell.height >= 14 ? Math.min(labelWidth + 14, cell.width * 0.22) : 0;
  const snap = (/** @type {number} */ length) => Math.round(length * ratio) / ratio;
  const plotWidth = snap(Math.max(cell.width - tree - labels - 2 * gap, 1));
  const plotHeight = snap(Math.max(cell.height - title - gap, 1));

  return groups.map(({ first, stop }, i) => {
    const x = snap(Math.floor(i / down) * cell.width + tree);
    const y = snap(TOP + (i % down) * cell.height + title);
    return {
      first,
      stop,
      title: { x, y: y - title, width: plotWidth, height: title },
      tree: { x: x - tree, y, width: tree, height: plotHeight },
      plot: { x, y, width: plotWidth, height: plotHeight },
      labels: { x: x + plotWidth, y, width: labels, height: plotHeight },
      /** Of pixels in its image: at most one for each line. */
      rows: Math.max(1, Math.min(stop - first, Math.round(plotHeight * ratio))),
      hasAxis: plotWidth >= 70 && (i % down === down - 1 || i === count - 1),
    };
  });
}

/**
 * The windows of a video that shares its time axis with a chart: all as wide as the chart's plot, with their
 * labels to the left.
 * @param {Run[]} groups
 * @param {Surface} surface
 * @param {import("../../shared/composite.js").Margins} margins
 * @returns {Panel[]}
 */
export function stackUp(groups, { width, height, ratio }, { left, right }) {
  const [top, lines] = [groups[0].first, groups[groups.length - 1].stop - groups[0].first];
  const gap = Math.min(3, height / 4 / groups.length);
  const plotWidth = Math.max(width - left - right, 1);
  const pitch = (height - TOP - gap * (groups.length - 1)) / lines;
  const snap = (/** @type {number} */ length) => Math.round(length * ratio) / ratio;
  return groups.map(({ first, stop }, i) => {
    const [y, bottom] = [first, stop].map((line) => snap(TOP + (line - top) * pitch + i * gap));
    const plot = { x: left, y, width: plotWidth, height: Math.max(bottom - y, 1 / ratio) };
    const none = { ...plot, width: 0, height: 0 };
    const rows = Math.max(1, Math.min(stop - first, Math.round(plot.height * ratio)));
    const labels = { ...plot, x: 0, width: left };
    return { first, stop, title: none, tree: none, plot, labels, rows, hasAxis: false };
  });
}

/**
 * The top of a line, which may be fractional.
 * @type {(panel: Panel, line: number) => number}
 */
export const lineTop = ({ plot, first, stop }, line) =>
  plot.y + ((line - first) / (stop - first)) * plot.height;

/**
 * Which of `count` equal parts of a length holds an offset, or is nearest to it.
 * @type {(offset: number, length: number, count: number) => number}
 */
export const partAt = (offset, length, count) =>
  Math.max(0, Math.min(Math.floor((offset / length) * count), count - 1));

/** @type {(panel: Panel, y: number) => number} */
export const lineAt = ({ plot, first, stop }, y) => first + partAt(y - plot.y, plot.height, stop - first);

/**
 * The lines to label: the favoured ones first, then evenly spaced others, none nearer than `pitch` pixels.
 * @param {Panel} panel
 * @param {Iterable<number>} favoured
 * @param {number} pitch
 */
export function labelledLines({ first, stop, plot }, favoured, pitch) {
  const apart = Math.ceil((pitch * (stop - first)) / plot.height);
  /** @type {number[]} */
  const chosen = [];
  const offer = (/** @type {number} */ line) => {
    if (line >= first && line < stop && chosen.every((other) => Math.abs(other - line) >= apart))
      chosen.push(line);
  };
  for (const line of favoured) offer(line);
  for (let line = first + Math.floor(apart / 2); line + (apart - 1) / 2 < stop; line += apart) offer(line);
  return chosen;
}

/**
 * The groups of a level, within a run.
 * @type {(splits: Int32Array, level: number, run: Run) => Run[]}
 */
export function groupsAt(splits, level, { first, stop }) {
  const firsts = range(first, stop).filter((line) => line === first || splits[line - 1] <= level);
  return firsts.map((line, i) => ({ first: line, stop: firsts[i + 1] ?? stop }));
}

/**
 * The lines of a run in the data's order, and in the video's.
 * @type {(positions: Int32Array, run: Run) => number[][]}
 */
export function bothOrders(positions, { first, stop }) {
  const lines = range(first, stop);
  return [lines.toSorted((a, b) => positions[a] - positions[b]), lines];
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
 * The joins of a run's dendrogram, lowest first. The line of a join may be fractional.
 * @param {Float64Array} heights
 * @param {Run} run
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

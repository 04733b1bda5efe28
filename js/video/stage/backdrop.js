// What stands still while the video plays: dendrograms, labels, titles and the colour bar.

import { bisectLeft, range } from "d3-array";
import { fitText } from "../../shared/surface.js";
import { formatCount, logTicks, numberTicks } from "../../shared/ticks.js";
import { ABOVE, BELOW, colorOfCode, HIGHEST, LOWEST, MISSING } from "../strip.js";
import { COLOR_BAR_WIDTH, groupAround, heightOf, joins, labelledLines, lineAt, lineTop } from "./layout.js";

/** @import { Surface } from "../../shared/surface.js" */
/** @import { Panel, Run } from "./layout.js" */
/** @import { Channels, Style, VideoState } from "../state.js" */

const LABEL_PITCH = 13;
const TREE_MARGIN = 3;

/** @param {number} count */
export const countChannels = (count) => `${formatCount(count)} channel${count === 1 ? "" : "s"}`;

/** @type {(labels: string[], run: Run) => string} */
export const describeRun = (labels, { first, stop }) =>
  stop - first > 1 ? `${labels[first]} … ${labels[stop - 1]}` : labels[first];

/**
 * The group whose branch is at a point of a panel's dendrogram.
 * @type {(panel: Panel, heights: Float64Array, point: {x: number, y: number}) => Run}
 */
export function branchAt(panel, heights, { x, y }) {
  // The slack lets a click on a join's own stroke mean that join.
  const share = (panel.plot.x - x) / (panel.tree.width - 2 * TREE_MARGIN);
  return groupAround(heights, lineAt(panel, y), share ** 2 * heightOf(heights, panel), panel);
}

/**
 * Heights go by their square root, which leaves room for the many low joins.
 * @param {Surface} surface
 * @param {Panel} panel
 * @param {Float64Array} heights
 * @param {Run | null} lit
 */
export function drawDendrogram(surface, panel, heights, lit) {
  if (!panel.tree.width) return;
  const { context, shell, ratio } = surface;
  const top = heightOf(heights, panel) || 1;
  const crisp = (/** @type {number} */ length) => surface.snap(length) + 0.5 / ratio;
  const x = (/** @type {number} */ height) =>
    crisp(panel.plot.x - TREE_MARGIN - Math.sqrt(height / top) * (panel.tree.width - 2 * TREE_MARGIN));
  const y = (/** @type {number} */ line) => crisp(lineTop(panel, line + 0.5));
  const [plain, bright] = [new Path2D(), new Path2D()];
  const finest = (2 * (panel.stop - panel.first)) / panel.plot.height;
  for (const { first, stop, height, upper, lower } of joins(heights, panel)) {
    if (stop - first < finest) continue; // it would only be a smudge
    const path = lit && first >= lit.first && stop <= lit.stop ? bright : plain;
    path.moveTo(x(upper.height), y(upper.line));
    path.lineTo(x(height), y(upper.line));
    path.lineTo(x(height), y(lower.line));
    path.lineTo(x(lower.height), y(lower.line));
  }
  Object.assign(context, { strokeStyle: shell.theme.missing, lineWidth: 1 / ratio }).stroke(plain);
  Object.assign(context, { strokeStyle: shell.theme.accent, lineWidth: 1.5 }).stroke(bright);
}

/**
 * @param {Surface} surface
 * @param {Panel} panel
 * @param {Channels} channels
 * @param {{selected: Set<number>, found: Set<number>}} marked
 */
export function drawLabels(surface, panel, { labels, values }, { selected, found }) {
  const [{ context }, { theme }, { plot }] = [surface, surface.shell, panel];
  const { width, height } = panel.labels;
  const isLeft = panel.labels.x < plot.x;
  const [markX, textX] = isLeft ? [plot.x - 5, plot.x - 8] : [panel.labels.x + 1, panel.labels.x + 8];
  const pitch = height / (panel.stop - panel.first);
  for (let line = panel.first; line < panel.stop; line++) {
    if (!selected.has(line) && !found.has(line)) continue;
    context.fillStyle = selected.has(line) ? theme.accent : theme.palette[1];
    context.fillRect(markX, lineTop(panel, line), 4, Math.max(pitch, 1.5));
  }
  if (!width) return;
  const named = () =>
    labelledLines(panel, [...found, ...selected], LABEL_PITCH).map((line) => ({ line, label: labels[line] }));
  const isAxis = values && pitch < LABEL_PITCH;
  Object.assign(context, { textAlign: isLeft ? "right" : "left", textBaseline: "middle" });
  for (const { line, label } of isAxis ? lineTicks(values, panel, height / (2.5 * LABEL_PITCH)) : named()) {
    context.fillStyle = selected.has(line) ? theme.accent : found.has(line) ? theme.palette[1] : theme.muted;
    const y = Math.min(Math.max(lineTop(panel, line + 0.5), plot.y + 4), surface.height - 6);
    context.fillText(fitText(context, label, width - 12), textX, y);
    if (pitch < LABEL_PITCH) context.fillRect(markX, surface.snap(lineTop(panel, line + 0.5) - 0.5), 4, 1);
  }
}

/** @type {(surface: Surface, panel: Panel, labels: string[], period: string) => void} */
export function drawTitle({ context, shell }, panel, labels, period) {
  const { x, y, width, height } = panel.title;
  if (!height) return;
  const count = panel.stop - panel.first;
  const title = `${describeRun(labels, panel)}${count > 1 ? ` · ${countChannels(count)}` : ""}`;
  Object.assign(context, { fillStyle: shell.theme.muted, textAlign: "right", textBaseline: "middle" });
  context.fillText(period, x + width, y + 9, width);
  const room = width - (period ? context.measureText(period).width + 10 : 0);
  Object.assign(context, { fillStyle: shell.theme.ink, textAlign: "left" });
  if (room > 20) context.fillText(fitText(context, title, room), x, y + 9);
}

/**
 * A ramp at the right edge.
 * @param {Surface} surface
 * @param {Uint8Array} palette
 * @param {{at: number, label: string}[]} labels From 0 at its bottom to 1 at its top.
 * @param {string} [heading]
 * @returns {number} Its bottom.
 */
export function drawRamp({ context, width, height, shell }, palette, labels, heading = "") {
  const [x, top] = [width - COLOR_BAR_WIDTH + 8, heading ? 24 : 8];
  const length = Math.max(Math.min(height - 92 - top, 150), 24);
  const ramp = context.createLinearGradient(0, top + length, 0, top);
  for (let code = LOWEST; code <= HIGHEST; code += 4) {
    ramp.addColorStop((code - LOWEST) / (HIGHEST - LOWEST), colorOfCode(palette, code));
  }
  context.fillStyle = ramp;
  context.fillRect(x, top, 10, length);
  Object.assign(context, { fillStyle: shell.theme.muted, textAlign: "left", textBaseline: "middle" });
  context.fillText(fitText(context, heading, width - x), x, 8);
  for (const { at, label } of labels)
    context.fillText(label, x + 15, top + (1 - at) * length, width - x - 15);
  return top + length;
}

/** @type {(surface: Surface, state: VideoState) => void} */
export function drawColorBar(surface, state) {
  const { context, width, shell } = surface;
  const { style } = state.connection.scene;
  const heading = [style.reduction === "rms" && "RMS", style.limits && state.channels.unit].filter(Boolean);
  const ramp = state.channels.palettes[state.get("colormap")];
  const bottom = drawRamp(surface, ramp, rampLabels(style, state.get("contrast")), heading.join(" "));
  const clipped = state.get("mark_clipped") ? { above: ABOVE, below: BELOW } : {};
  for (const [i, [label, code]] of Object.entries({ ...clipped, missing: MISSING }).entries()) {
    const [x, y] = [width - COLOR_BAR_WIDTH + 8, bottom + 12 + 15 * i];
    Object.assign(context, { fillStyle: colorOfCode(state.palette, code) }).fillRect(x, y, 10, 10);
    Object.assign(context, { strokeStyle: shell.theme.missing, lineWidth: 0.5 }).strokeRect(x, y, 10, 10);
    Object.assign(context, { fillStyle: shell.theme.muted }).fillText(label, x + 15, y + 5.5);
  }
}

/** @type {(style: Style, contrast: number) => {at: number, label: string}[]} */
function rampLabels({ limits, percentiles: [low, high] }, contrast) {
  if (limits) {
    const [middle, half] = [limits[0] / 2 + limits[1] / 2, (limits[1] - limits[0]) / 2 / contrast];
    return numberTicks(middle - half, middle + half, 4);
  }
  const ends =
    contrast === 1 ? [low > 0 ? `${low}%` : "min", high < 100 ? `${high}%` : "max"] : ["low", "high"];
  return ends.map((label, at) => ({ at, label }));
}

/**
 * Round values, each at the line that it would have. The line may be fractional.
 * @param {Float64Array} values They rise or fall.
 * @param {Run} run
 * @param {number} count At most about this many.
 */
export function lineTicks(values, { first, stop }, count) {
  const lines = range(first, stop).sort((a, b) => values[a] - values[b]);
  const rising = lines.map((line) => values[line]);
  const [low, middle, high] = [rising[0], rising[rising.length >> 1], rising[rising.length - 1]];
  const isLogarithmic = low > 0 && high > 10 * low && middle - low < (high - low) / 4;
  const scaled = isLogarithmic ? rising.map(Math.log10) : rising;
  const [start, end] = [scaled[0], scaled[scaled.length - 1]];
  const ticks = (isLogarithmic ? logTicks : numberTicks)(start, end, count).map(({ at, label }) => {
    const value = start + at * (end - start);
    const i = Math.max(Math.min(bisectLeft(scaled, value), scaled.length - 1), 1);
    const share = (value - scaled[i - 1]) / (scaled[i] - scaled[i - 1]);
    return { line: lines[i - 1] + share * (lines[i] - lines[i - 1]), label };
  });
  let last = -Infinity;
  return ticks.filter(({ line }) => {
    if (Math.abs(line - last) < (stop - first) / count / 2.5) return false;
    last = line;
    return true;
  });
}

// What stands still while the video plays: dendrograms, labels, titles and the colour bar.
import { fitText } from "../shared/axes.js";
import { formatCount } from "../shared/ticks.js";
import { ABOVE, BELOW, colorOfCode, HIGHEST, LOWEST, MISSING } from "./codes.js";
import { groupAround, heightOf, joins } from "./groups.js";
import { COLOR_BAR_WIDTH, labelledLines, lineAt, lineTop } from "./layout.js";

/** @import { Surface } from "../shared/surface.js" */
/** @import { Run } from "./groups.js" */
/** @import { Panel } from "./layout.js" */
/** @import { Channels } from "./state.js" */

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
 * @param {string[]} labels
 * @param {{selected: Set<number>, found: Set<number>}} marked
 */
export function drawLabels(surface, panel, labels, { selected, found }) {
  const [{ context }, { theme }] = [surface, surface.shell];
  const { x, width, height } = panel.labels;
  const pitch = height / (panel.stop - panel.first);
  for (let line = panel.first; line < panel.stop; line++) {
    if (!selected.has(line) && !found.has(line)) continue;
    context.fillStyle = selected.has(line) ? theme.accent : theme.palette[1];
    context.fillRect(x + 1, lineTop(panel, line), 4, Math.max(pitch, 1.5));
  }
  Object.assign(context, { textAlign: "left", textBaseline: "middle" });
  for (const line of width ? labelledLines(panel, [...found, ...selected], LABEL_PITCH) : []) {
    context.fillStyle = selected.has(line) ? theme.accent : found.has(line) ? theme.palette[1] : theme.muted;
    const y = Math.max(lineTop(panel, line + 0.5), panel.plot.y + 4);
    context.fillText(fitText(context, labels[line], width - 12), x + 8, y);
    if (pitch < LABEL_PITCH) context.fillRect(x + 1, surface.snap(lineTop(panel, line + 0.5) - 0.5), 4, 1);
  }
  if (!panel.title.height) return;
  const count = panel.stop - panel.first;
  const title = `${describeRun(labels, panel)}${count > 1 ? ` · ${countChannels(count)}` : ""}`;
  context.fillStyle = theme.ink;
  context.fillText(fitText(context, title, panel.title.width), panel.title.x, panel.title.y + 9);
}

/**
 * A ramp from top to bottom at the right edge, with a label for each end and any between.
 * @param {Surface} surface
 * @param {Uint8Array} palette
 * @param {string[]} labels
 * @returns {number} Its bottom.
 */
export function drawRamp({ context, width, height, shell }, palette, labels) {
  const [x, top, length] = [width - COLOR_BAR_WIDTH + 8, 8, Math.max(Math.min(height - 100, 150), 24)];
  const ramp = context.createLinearGradient(0, top + length, 0, top);
  for (let code = LOWEST; code <= HIGHEST; code += 4) {
    ramp.addColorStop((code - LOWEST) / (HIGHEST - LOWEST), colorOfCode(palette, code));
  }
  context.fillStyle = ramp;
  context.fillRect(x, top, 10, length);
  Object.assign(context, { fillStyle: shell.theme.muted, textAlign: "left", textBaseline: "middle" });
  for (const [i, label] of labels.entries()) {
    context.fillText(label, x + 15, top + 4 + (i / (labels.length - 1)) * (length - 8));
  }
  return top + length;
}

/** @type {(surface: Surface, palette: Uint8Array, percentiles: Channels["percentiles"]) => void} */
export function drawColorBar(surface, palette, [low, high]) {
  const { context, width, shell } = surface;
  const bottom = drawRamp(surface, palette, [high < 100 ? `${high}%` : "max", low > 0 ? `${low}%` : "min"]);
  const marks = Object.entries({ above: ABOVE, below: BELOW, missing: MISSING });
  for (const [i, [label, code]] of marks.entries()) {
    const [x, y] = [width - COLOR_BAR_WIDTH + 8, bottom + 12 + 15 * i];
    Object.assign(context, { fillStyle: colorOfCode(palette, code) }).fillRect(x, y, 10, 10);
    Object.assign(context, { strokeStyle: shell.theme.missing, lineWidth: 0.5 }).strokeRect(x, y, 10, 10);
    Object.assign(context, { fillStyle: shell.theme.muted }).fillText(label, x + 15, y + 5.5);
  }
}

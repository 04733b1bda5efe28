// Shaded intervals, events, limits and the selection. All in CSS pixels.

import { Span } from "../../shared/span.js";
import { fitText } from "../../shared/surface.js";
import { fractionOf } from "../navigation.js";

/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Panel } from "../layout.js" */
/** @import { Scene } from "../scene.js" */

const SHADE = "#e69f00";
const LIMIT = "#d1242f";
const LABEL_WIDTH = 180;
const CROWDED = 3;

/**
 * Where a span lies across a rectangle, cut off a little outside it.
 * @param {Rect} rect
 * @param {Span} view
 * @param {Span} span
 */
export function across(rect, view, span) {
  return view.locate(span).map((at) => rect.x + Math.min(Math.max(at, -0.1), 1.1) * rect.width);
}

/**
 * The intervals and events, which go under the data.
 * @param {Surface} surface
 * @param {Rect} plot
 * @param {Span} view
 * @param {Scene["intervals"]} intervals
 */
export function drawIntervals(surface, plot, view, intervals) {
  const { context } = surface;
  for (const { span, color } of intervals) {
    const [left, right] = across(plot, view, Span.decode(span)).map((x) => surface.snap(x));
    const isEvent = span.from === span.to;
    context.fillStyle = isEvent ? surface.shell.theme.muted : SHADE;
    if (color) context.fillStyle = color;
    context.globalAlpha = isEvent ? 0.9 : right - left < 3 ? 0.6 : 0.18;
    context.fillRect(left, plot.y, Math.max(right - left, 1), plot.height);
  }
  context.globalAlpha = 1;
}

/**
 * Their labels, which go over it. One that would run into the last is left out.
 * @type {typeof drawIntervals}
 */
export const drawIntervalLabels = (surface, plot, view, intervals) => {
  let free = -Infinity;
  const placed = intervals.map(({ span, label }) => ({ label, ends: across(plot, view, Span.decode(span)) }));
  for (const { label, ends } of placed.sort((a, b) => a.ends[0] - b.ends[0])) {
    if (!label || ends[1] < plot.x || ends[0] > plot.x + plot.width) continue;
    const text = fitText(surface.context, label, LABEL_WIDTH);
    const { width } = surface.context.measureText(text);
    const left = Math.max(ends[0], plot.x) + 4;
    const x = left + width > plot.x + plot.width ? left - width - 8 : left;
    if (x < free) continue;
    drawLabel(surface, text, x, plot.y + 9);
    free = x + width + 8;
  }
};

/**
 * @param {Surface} surface
 * @param {Panel} panel
 */
export function drawLimits(surface, { scale, range, rect }) {
  const { context } = surface;
  for (const { value, label, color } of scale.limits) {
    const up = fractionOf(range, value);
    if (up < 0 || up > 1) continue;
    const y = surface.snap(rect.y + (1 - up) * rect.height);
    context.fillStyle = LIMIT;
    if (color) context.fillStyle = color;
    for (let x = rect.x; x < rect.x + rect.width; x += 9) context.fillRect(x, y, 5, 1);
    const text = fitText(context, label, LABEL_WIDTH);
    const left = rect.x + rect.width - context.measureText(text).width - 4;
    drawLabel(surface, text, left, y - rect.y < 18 ? y + 9 : y - 8, String(context.fillStyle));
  }
}

/**
 * @param {Surface} surface
 * @param {Rect} rect
 * @param {Span} view
 * @param {Span} span
 */
export function drawBand(surface, rect, view, span) {
  const [left, right] = across(rect, view, span).map((x) => surface.snap(x));
  const [{ context }, { ink }] = [surface, surface.shell.theme];
  tint(surface, { ...rect, x: left, width: right - left }, ink, 0.07);
  // A dashed frame without a hue, since every hue is some class of labels.
  const [from, to] = [Math.max(left, rect.x - 2), Math.min(right, rect.x + rect.width + 2)];
  Object.assign(context, { strokeStyle: ink, lineWidth: 1 });
  context.setLineDash([4, 3]);
  if (to >= from) context.strokeRect(from + 0.5, rect.y + 0.5, to - from - 1, rect.height - 1);
  context.setLineDash([]);
}

/**
 * The instants that a link has picked out, as ticks along the bottom of a rectangle.
 * Crowded ones join in a thin line, which ends in a tick.
 * @param {Surface} surface
 * @param {Rect} rect
 * @param {[number, number]} ends Where the fractions 0 and 1 lie, as fractions of the rectangle.
 * @param {Float32Array} fractions
 */
export function drawHighlights(surface, rect, [start, end], fractions) {
  const columns = new Set(
    fractions.map((at) => surface.snap(rect.x + (start + at * (end - start)) * rect.width - 0.5)),
  );
  const xs = [...columns].sort((a, b) => a - b);
  const bottom = rect.y + rect.height;
  surface.context.fillStyle = surface.shell.theme.accent;
  for (const [i, x] of xs.entries()) {
    if (xs[i + 1] - x <= CROWDED) surface.context.fillRect(x, bottom - 2, xs[i + 1] - x + 1, 2);
    else surface.context.fillRect(x, bottom - 7, 1, 7);
  }
}

/**
 * Text with a halo, which keeps it legible over data.
 * @param {Surface} surface
 * @param {string} text
 * @param {number} x
 * @param {number} y
 */
export function drawLabel({ context, shell }, text, x, y, color = shell.theme.ink) {
  Object.assign(context, { textAlign: "left", textBaseline: "middle", lineJoin: "round", lineWidth: 3 });
  Object.assign(context, { strokeStyle: shell.theme.background, fillStyle: color });
  context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

/**
 * Fills a rectangle with a colour that lets what is under it show.
 * @type {(surface: Surface, rect: Rect, color: string, alpha: number) => void}
 */
export const tint = ({ context }, { x, y, width, height }, color, alpha) => {
  Object.assign(context, { fillStyle: color, globalAlpha: alpha });
  context.fillRect(x, y, width, height);
  context.globalAlpha = 1;
};

// What the tools draw. All in CSS pixels.

import { fitText } from "../../shared/surface.js";
import { paletteColor } from "../../shared/theme.js";
import { across, tint } from "../marks/annotations.js";
import { inkOn } from "../scene.js";

/** @import { Span } from "../../shared/span.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Layout } from "../layout.js" */
/** @import { Label } from "./labels/tool.js" */
/** @import { Bands } from "./listing.js" */

export const TICK_HEIGHT = 4;

/**
 * @param {Surface} surface
 * @param {Rect} rect
 * @param {Bands} bands
 * @param {number[]} ends Where the fractions 0 and 1 lie, as fractions of the rectangle.
 * @param {string | CanvasPattern} color
 */
export function fillBands(surface, rect, bands, [start, end], color, alpha = 1) {
  const { context } = surface;
  /** @type {(at: number) => number} */
  const place = (at) =>
    surface.snap(rect.x + Math.min(Math.max(start + at * (end - start), -1), 2) * rect.width);
  let filled = -Infinity; // a saved page may have many bands in each pixel
  context.beginPath();
  for (let i = 0; i < bands.length; i += 2) {
    const left = place(bands[i]);
    const right = Math.max(place(bands[i + 1]), left + (alpha < 1 ? 1 : 2));
    if (right > filled) context.rect(left, rect.y, right - left, rect.height);
    filled = Math.max(filled, right);
  }
  Object.assign(context, { fillStyle: color, globalAlpha: alpha });
  context.fill();
  context.globalAlpha = 1;
}

/**
 * @param {Surface} surface
 * @param {Rect} rect
 * @param {Span} view
 * @param {Span} span
 * @param {string} color
 */
export function outline({ context }, rect, view, span, color) {
  const [left, right] = across(rect, view, span);
  Object.assign(context, { strokeStyle: color, lineWidth: 1.5 });
  context.strokeRect(left, rect.y - 2, right - left, rect.height + 4);
}

/**
 * @param {Surface} surface
 * @param {number[]} xs
 * @param {number} y
 * @param {string} color
 */
export function drawHandles({ context, shell }, xs, y, color) {
  Object.assign(context, { fillStyle: shell.theme.background, strokeStyle: color, lineWidth: 1.25 });
  context.beginPath();
  for (const x of xs) context.roundRect(x - 2.5, y - 7, 5, 14, 2.5);
  context.fill();
  context.stroke();
}

const DOT_SPACING = 6;

/**
 * Dots, which tell hits from labels of the same colour.
 * @type {(surface: Surface, color: string) => CanvasPattern | string}
 */
export const dotted = ({ context }, color) => {
  const tile = new OffscreenCanvas(DOT_SPACING, DOT_SPACING);
  const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
  Object.assign(pen, { fillStyle: color, globalAlpha: 0.3 });
  pen.fillRect(0, 0, DOT_SPACING, DOT_SPACING);
  pen.globalAlpha = 1;
  for (const at of [0, DOT_SPACING / 2]) pen.fillRect(at, at, 1.5, 1.5);
  return context.createPattern(tile, "repeat") ?? color;
};

/**
 * @param {Surface} surface
 * @param {Layout} layout
 * @param {Span} view
 * @param {Label[]} labels
 * @param {number | null} active
 */
export function drawTabs(surface, layout, view, labels, active) {
  const { context, shell } = surface;
  const strip = layout.labelStrip;
  tint(surface, strip, shell.theme.grid, 0.6);
  for (const { id, span, hue, name } of labels) {
    const color = paletteColor(shell.theme, hue);
    const [left, right] = across(strip, view, span).map((x) => surface.snap(x));
    const width = Math.max(right - left, 2);
    context.fillStyle = color;
    context.fillRect(left, strip.y, width, strip.height);
    const textAt = Math.max(left, strip.x) + 5;
    if (name && strip.height && right - textAt > 16) {
      Object.assign(context, { fillStyle: inkOn(color), textAlign: "left", textBaseline: "middle" });
      context.fillText(fitText(context, name, right - textAt - 4), textAt, strip.y + strip.height / 2 + 0.5);
    }
    if (id !== active) continue;
    outline(surface, layout.plot, view, span, color);
    drawHandles(surface, [left, right], strip.y + strip.height / 2, shell.theme.ink);
  }
}

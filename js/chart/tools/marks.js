// What several tools draw. All in CSS pixels.
import { across } from "../marks/annotations.js";

/** @import { Span } from "../../shared/span.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Bands } from "./scene.js" */

export const TICK_HEIGHT = 4;

/**
 * @param {Surface} surface
 * @param {Rect} rect
 * @param {Bands} bands
 * @param {number[]} ends Where the fractions 0 and 1 lie, as fractions of the rectangle.
 * @param {string} color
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

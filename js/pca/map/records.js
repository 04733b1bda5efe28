// The records on the map: dots, and rings round those whose place is an estimate.
import { range } from "d3-array";
import { recordColor, recordPalette, toPixel, uncertaintyColor } from "../colors.js";
import { DIMMED } from "./dots.js";

/** @import { Dots } from "./dots.js" */
/** @import { Frame } from "./map.js" */

/** Up to this many rings are drawn on top of the paths, and more among the dots. */
const MOST_RINGS = 400;
const RING_RADIUS = 6;
const SHADES = 32;

/**
 * Stamps the dots, and returns the rows that are left for `drawRings`.
 * @param {Frame} frame
 * @param {Dots} dots
 */
export function stampRecords({ state, theme, lens, picture, transition }, dots) {
  const { shown, focused, estimated, isFocused, scene, placement } = state;
  const { radius, opacity } = dots.styleFor(shown.length, lens.plot);
  const pixels = recordPalette(theme, state.coloring);
  const entered = transition.progress("enter");
  /** @type {(rows: number[], radius: number, opacity: number, codes?: Int32Array, palette?: Int32Array) => void} */
  const stamp = (rows, radius, opacity, codes = picture.colors, palette = pixels) => {
    const old = entered < 1 ? rows.filter((row) => transition.sources[row] >= 0) : rows;
    dots.use(radius, opacity);
    dots.add(old, picture, codes, palette, lens);
    if (entered === 0 || entered === 1) return;
    const fresh = rows.filter((row) => transition.sources[row] < 0);
    dots.use(radius, opacity * entered);
    dots.add(fresh, picture, codes, palette, lens);
  };

  const dimming = focused ? DIMMED : 1;
  stamp(shown, radius, opacity * dimming);
  if (transition.progress("leave") < 1) {
    dots.use(radius, opacity * dimming * (1 - transition.progress("leave")));
    dots.add(transition.leaving, transition.from, transition.from.colors, pixels, lens);
  }
  if (focused) {
    const chosen = dots.styleFor(focused.length, lens.plot);
    stamp(focused, chosen.radius, Math.min(1.2 * chosen.opacity, 1));
  }

  if (estimated.length <= MOST_RINGS) return estimated;
  const ringed = estimated.filter((row) => isFocused[row]);
  const shades = Int32Array.from(range(-1, SHADES + 1), (shade) =>
    toPixel(uncertaintyColor(theme, shade / SHADES)),
  );
  const codes = new Int32Array(picture.keys.length);
  for (const row of ringed)
    codes[row] = Math.round(SHADES * scene.estimates.uncertainty[placement.estimate[row]]);
  stamp(ringed, radius + Math.min(radius, 1.5), opacity, codes, shades);
  stamp(ringed, radius, opacity);
  return [];
}

/**
 * @param {Frame} frame
 * @param {number[]} rows
 */
export function drawRings(frame, rows) {
  const { context, state, theme, lens, picture } = frame;
  context.lineWidth = 2.25;
  for (const row of rows) {
    const [x, y] = [lens.x(picture.x[row]), lens.y(picture.y[row])];
    context.globalAlpha = opacityOf(frame, row);
    context.fillStyle = theme.background;
    context.strokeStyle = uncertaintyColor(
      theme,
      state.scene.estimates.uncertainty[state.placement.estimate[row]],
    );
    circle(context, x, y, RING_RADIUS);
    context.fill();
    context.stroke();
    context.fillStyle = recordColor(theme, state.coloring, picture.colors[row]);
    circle(context, x, y, 3.5);
    context.fill();
  }
  context.globalAlpha = 1;
}

/**
 * Rings the record that is pointed at.
 * @param {Frame} frame
 * @param {number} row
 * @param {boolean} remote Whether the pointer is in a linked widget. The record is then harder to find.
 */
export function drawHalo({ context, state, theme, lens, picture }, row, remote) {
  const [x, y] = [lens.x(picture.x[row]), lens.y(picture.y[row])];
  circle(context, x, y, 9);
  for (const [dx, dy] of remote ? DIRECTIONS : []) {
    context.moveTo(x + 9 * dx, y + 9 * dy);
    context.lineTo(x + 17 * dx, y + 17 * dy);
  }
  Object.assign(context, { strokeStyle: theme.background, lineWidth: 4 }).stroke();
  Object.assign(context, { strokeStyle: theme.ink, lineWidth: 1.5 }).stroke();
  if (!remote) return;
  circle(context, x, y, 3.5);
  Object.assign(context, { fillStyle: recordColor(theme, state.coloring, picture.colors[row]) }).fill();
}

// biome-ignore format: a row of directions
export const DIRECTIONS = [[0, -1], [1, 0], [0, 1], [-1, 0]];

/**
 * How strongly to draw what belongs to a record: less while it fades in, or is out of focus.
 * @param {Frame} frame
 * @param {number} row
 */
export function opacityOf({ state, transition }, row) {
  const dimming = state.isFocused[row] ? 1 : DIMMED;
  return dimming * (transition.sources[row] < 0 ? transition.progress("enter") : 1);
}

/** @type {(context: CanvasRenderingContext2D, x: number, y: number, radius: number) => void} */
export function circle(context, x, y, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

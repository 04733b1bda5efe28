// The records on the map: dots, and rings round those whose place is an estimate.
import { range } from "d3-array";
import { groupColor, groupPixels, toPixel, uncertaintyColor } from "./colors.js";
import { DIMMED, dotStyle } from "./dots.js";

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
  const { shown, selected, isSelected, scene, placement } = state;
  const { x, y, groups } = picture;
  const { radius, opacity } = dotStyle(shown.length, lens.plot);
  const pixelOf = groupPixels(theme, scene.grouped);
  /** @type {(rows: number[], radius: number, opacity: number, pixel?: (row: number) => number) => void} */
  const stamp = (rows, radius, opacity, pixel = (row) => pixelOf(groups[row])) => {
    const entered = transition.progress("enter");
    for (const entering of entered < 1 ? [false, true] : [false]) {
      dots.use(radius, entering ? opacity * entered : opacity);
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i];
        if (entered === 1 || transition.sources[row] < 0 === entering)
          dots.add(lens.x(x[row]), lens.y(y[row]), pixel(row));
      }
    }
  };

  const dimming = selected.length ? DIMMED : 1;
  stamp(shown, radius, opacity * dimming);
  if (transition.progress("leave") < 1) {
    const { from, leaving } = transition;
    dots.use(radius, opacity * dimming * (1 - transition.progress("leave")));
    for (const row of leaving) dots.add(lens.x(from.x[row]), lens.y(from.y[row]), pixelOf(from.groups[row]));
  }
  const chosen = dotStyle(selected.length, lens.plot);
  stamp(selected, chosen.radius, Math.min(1.2 * chosen.opacity, 1));

  if (!scene.estimates.keys.length) return [];
  const estimated = shown.filter((row) => placement.estimate[row] >= 0);
  if (estimated.length <= MOST_RINGS) return estimated;
  const ringed = selected.length ? estimated.filter((row) => isSelected[row]) : estimated;
  const shades = range(SHADES + 1).map((shade) => toPixel(uncertaintyColor(theme, shade / SHADES)));
  const { uncertainty } = scene.estimates;
  stamp(
    ringed,
    radius + 1.5,
    0.9,
    (row) => shades[Math.round(SHADES * uncertainty[placement.estimate[row]])],
  );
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
    context.fillStyle = groupColor(theme, state.scene.grouped, picture.groups[row]);
    circle(context, x, y, 3.5);
    context.fill();
  }
  context.globalAlpha = 1;
}

/**
 * How strongly to draw what belongs to a record: less while it fades in, or is outside the selection.
 * @param {Frame} frame
 * @param {number} row
 */
export function opacityOf({ state, transition }, row) {
  const dimming = state.selected.length && !state.isSelected[row] ? DIMMED : 1;
  return dimming * (transition.sources[row] < 0 ? transition.progress("enter") : 1);
}

/** @type {(context: CanvasRenderingContext2D, x: number, y: number, radius: number) => void} */
export function circle(context, x, y, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

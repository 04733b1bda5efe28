// The whole map in a corner, with the part that is in view marked on it.
import { range } from "d3-array";
import { clipped } from "../../shared/surface.js";
import { recordPalette } from "../colors.js";
import { boundsInSight, encloses, fit, Lens } from "./camera.js";

/** @import { Dots } from "./dots.js" */
/** @import { Frame } from "./map.js" */
/** @import { Bounds } from "../types.js" */

const MOST_DOTS = 4000;

/**
 * The mini-map's lens, or null while the map itself shows everything.
 * @param {Lens} lens
 * @param {Bounds | null} bounds
 */
export function minimapLens({ camera, plot }, bounds) {
  if (!bounds || encloses(boundsInSight(camera, plot), bounds)) return null;
  const width = Math.round(Math.min(0.22 * plot.width, 130));
  const height = Math.round((width * Math.min(plot.height, plot.width)) / plot.width);
  const rect = { x: plot.x + plot.width - width - 14, y: plot.y + plot.height - height - 14, width, height };
  return new Lens(fit(bounds, rect), rect);
}

/**
 * @param {Frame} frame
 * @param {Dots} dots
 * @param {Lens} small
 */
export function drawMinimap({ context, state, theme, lens, picture }, dots, small) {
  const { shown } = state;
  const { plot } = small;
  dots.enter(plot, theme.background);
  dots.use(1, 0.6);
  const some = range(0, shown.length, Math.ceil(shown.length / MOST_DOTS)).map((i) => shown[i]);
  dots.add(some, picture, picture.colors, recordPalette(theme, state.coloring), small);
  dots.show(false);

  const view = boundsInSight(lens.camera, lens.plot);
  const [left, top] = [small.x(view.left), small.y(view.top)];
  const [width, height] = [Math.max(small.x(view.right) - left, 2), Math.max(small.y(view.bottom) - top, 2)];
  Object.assign(context, { lineWidth: 1, fillStyle: theme.grid, strokeStyle: theme.ink });
  clipped(context, plot, () => {
    context.fillRect(left, top, width, height);
    context.strokeRect(left, top, width, height);
  });
  context.strokeStyle = theme.missing;
  context.strokeRect(plot.x + 0.5, plot.y + 0.5, plot.width - 1, plot.height - 1);
}

import { fitText } from "../../shared/axes.js";
import { clipped } from "../../shared/surface.js";
import { across, drawHighlights, drawLabel } from "./annotations.js";
import { drawLayers } from "./layers.js";

/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { ChartState } from "../state.js" */

/** The window is never drawn narrower than this, so that it can be seen and grabbed at any zoom. */
const LEAST_WINDOW = 6;
const PADDING = 3;

/**
 * The left and right of the window that shows the view within the whole range.
 * @param {Rect} rect
 * @param {ChartState} state
 */
export function overviewWindow(rect, state) {
  const [left, right] = across(rect, state.extent, state.span);
  const grow = Math.max(LEAST_WINDOW - (right - left), 0) / 2;
  return [left - grow, right + grow];
}

/**
 * @param {Surface} surface
 * @param {Rect} rect
 * @param {ChartState} state
 * @param {import("../scene.js").Picture} picture
 */
export function drawOverview(surface, rect, state, picture) {
  const { context, shell, ratio } = surface;
  const { scene, extent } = state;
  const [left, right] = overviewWindow(rect, state).map((x) => surface.snap(x));
  clipped(context, rect, () => {
    context.fillStyle = shell.theme.grid;
    context.globalAlpha = 0.5;
    context.fillRect(rect.x, rect.y, rect.width, rect.height);
    context.globalAlpha = 1;
    const inner = { ...rect, y: rect.y + PADDING, height: rect.height - 2 * PADDING };
    const place = { rect: inner, range: null, span: extent, covered: extent };
    drawLayers(surface, { ...scene, step: false }, picture, place, { lineWidth: ratio, overhang: false });
    drawHighlights(surface, rect, [0, 1], scene.highlights.extent);
    if (picture.layers.length === 1 && scene.series.length > 1) {
      const name = fitText(context, scene.series[picture.layers[0].series].label, rect.width / 5);
      Object.assign(context, { fillStyle: shell.theme.background, globalAlpha: 0.85 });
      context.fillRect(rect.x, rect.y, context.measureText(name).width + 6, 14);
      context.globalAlpha = 1;
      drawLabel(surface, name, rect.x + 1, rect.y + 8, shell.theme.muted);
    }
    if (!state.choices.span) return;
    Object.assign(context, { fillStyle: shell.theme.background, globalAlpha: 0.6 });
    context.fillRect(rect.x, rect.y, left - rect.x, rect.height);
    context.fillRect(right, rect.y, rect.x + rect.width - right, rect.height);
    Object.assign(context, {
      strokeStyle: shell.theme.ink,
      fillStyle: shell.theme.ink,
      globalAlpha: 0.7,
      lineWidth: 1,
    });
    context.strokeRect(left + 0.5, rect.y + 0.5, right - left - 1, rect.height - 1);
    for (const x of [left - 1, right - 2]) context.fillRect(x, rect.y + rect.height / 2 - 6, 3, 12);
  });
}

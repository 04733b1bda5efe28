import { clipped } from "../../shared/surface.js";
import { across, drawMarks } from "./annotations.js";
import { drawLine } from "./line.js";

/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { ChartState } from "../state.js" */

/** The window is never drawn narrower than this, so that it can be seen and grabbed at any zoom. */
const LEAST_WINDOW = 6;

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
 * @param {string[]} colors
 */
export function drawOverview(surface, rect, state, colors) {
  const { context, shell, ratio } = surface;
  const [left, right] = overviewWindow(rect, state).map((x) => surface.snap(x));
  clipped(context, rect, () => {
    context.fillStyle = shell.theme.grid;
    context.globalAlpha = 0.5;
    context.fillRect(rect.x, rect.y, rect.width, rect.height);
    context.globalAlpha = 1;
    context.resetTransform();
    const [x, y, width, height] = [rect.x, rect.y + 3, rect.width, rect.height - 6].map((at) => at * ratio);
    for (const strip of state.scene.overview ?? []) {
      context.fillStyle = context.strokeStyle = colors[strip.series];
      drawLine(
        context,
        strip,
        { x, y, width, height },
        { columns: strip.columns, width: ratio, step: false },
      );
    }
    context.scale(ratio, ratio);
    drawMarks(surface, rect, [0, 1], state.scene.marks.extent);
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

// Quiet axes: labels and faint grid lines, with no box.

/** @import { Rect, Surface } from "./surface.js" */
/** @import { Tick } from "./ticks.js" */

/** The room that `drawBottomAxis` needs: a line of labels and a line of context. */
export const BOTTOM_AXIS_HEIGHT = 34;
const LABEL_GAP = 6;

/**
 * @param {Surface} surface
 * @param {Rect} plot
 * @param {Tick[]} ticks
 * @param {"x" | "y"} along
 */
export function drawGrid(surface, plot, ticks, along) {
  const { context, ratio } = surface;
  context.fillStyle = surface.shell.theme.grid;
  for (const { at } of ticks) {
    if (along === "x")
      context.fillRect(surface.snap(plot.x + at * plot.width), plot.y, 1 / ratio, plot.height);
    else context.fillRect(plot.x, surface.snap(plot.y + (1 - at) * plot.height), plot.width, 1 / ratio);
  }
}

/**
 * Labels below a plot. One that would touch its neighbour or leave the canvas is left out.
 * @param {Surface} surface
 * @param {Rect} plot
 * @param {Tick[]} ticks
 */
export function drawBottomAxis(surface, plot, ticks) {
  const { context, ratio } = surface;
  const top = plot.y + plot.height;
  Object.assign(context, { fillStyle: surface.shell.theme.muted, textAlign: "left", textBaseline: "top" });
  context.fillRect(plot.x, top, plot.width, 1 / ratio);
  const free = [0, 0];
  /** @type {(text: string, x: number, line: number) => boolean} */
  const write = (text, x, line) => {
    const { width } = context.measureText(text);
    const left = line ? Math.max(Math.min(x - width / 2, surface.width - width), 0) : x - width / 2;
    if (left < free[line] || left + width > surface.width) return false;
    context.fillText(text, left, top + 7 + 14 * line);
    free[line] = left + width + LABEL_GAP;
    return true;
  };
  let shown;
  for (const tick of ticks) {
    const x = surface.snap(plot.x + tick.at * plot.width);
    context.fillRect(x, top, 1 / ratio, 4);
    if (write(tick.label, x, 0) && tick.context && tick.context !== shown && write(tick.context, x, 1)) {
      shown = tick.context;
    }
  }
}

/**
 * @param {Surface} surface
 * @param {Rect} plot
 * @param {Tick[]} ticks
 * @param {"left" | "right"} [side]
 * @param {string} [color]
 */
export function drawSideAxis(surface, plot, ticks, side = "left", color = surface.shell.theme.muted) {
  const { context } = surface;
  const left = side === "left";
  Object.assign(context, { fillStyle: color, textAlign: left ? "right" : "left", textBaseline: "middle" });
  const x = left ? plot.x - LABEL_GAP : plot.x + plot.width + LABEL_GAP;
  for (const { at, label } of ticks) context.fillText(label, x, plot.y + (1 - at) * plot.height);
}

/**
 * The room that `drawSideAxis` needs.
 * @param {CanvasRenderingContext2D} context
 * @param {Tick[]} ticks
 */
export function sideAxisWidth(context, ticks) {
  return Math.max(0, ...ticks.map(({ label }) => context.measureText(label).width)) + LABEL_GAP + 2;
}

/**
 * The text, cut short with an ellipsis if it is wider than `width`.
 * @param {CanvasRenderingContext2D} context
 * @param {string} text
 * @param {number} width
 */
export function fitText(context, text, width) {
  if (context.measureText(text).width <= width) return text;
  const letters = [...text].slice(0, Math.max(width, 0) / 2);
  while (letters.length && context.measureText(`${letters.join("")}…`).width > width) letters.pop();
  return `${letters.join("")}…`;
}

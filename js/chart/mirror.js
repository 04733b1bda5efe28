// A reversed x axis. The chart is drawn and pointed at as if x grew to the right, and only this file knows better:
// it mirrors what is drawn along x, and the pointer, about the middle of the plot.

/** @import { Point } from "../shared/gestures.js" */
/** @import { Rect } from "../shared/surface.js" */
/** @import { Tick } from "../shared/ticks.js" */
/** @import { Layout } from "./layout.js" */

/** @typedef {Pick<Layout, "plot" | "isReversed">} Mirror */

/**
 * Where an x of the drawing is on the screen, and the other way round.
 * @type {(layout: Mirror, x: number) => number}
 */
export const mirroredX = ({ plot, isReversed }, x) => (isReversed ? 2 * plot.x + plot.width - x : x);

/** @type {(layout: Mirror, rect: Rect) => Rect} */
export const mirroredRect = (layout, rect) =>
  layout.isReversed ? { ...rect, x: mirroredX(layout, rect.x + rect.width) } : rect;

/** @type {(layout: Mirror, ticks: Tick[]) => Tick[]} */
export const mirroredTicks = ({ isReversed }, ticks) =>
  isReversed ? ticks.map((tick) => ({ ...tick, at: 1 - tick.at })).reverse() : ticks;

/**
 * The point of the drawing that the pointer is on.
 * @type {(layout: Mirror | null, point: Point) => Point}
 */
export const mirroredPoint = (layout, point) =>
  layout?.isReversed ? { x: mirroredX(layout, point.x), y: point.y, seen: point } : point;

/**
 * Where the pointer really is, for what is not mirrored: the y axes, the lanes' names and the scroll bar.
 * @param {Point} point
 */
export const seen = (point) => point.seen ?? point;

/**
 * Runs `draw`. If x is reversed it is mirrored, but for its text, which only changes its place.
 * @type {(context: CanvasRenderingContext2D, layout: Mirror, draw: () => void) => void}
 */
export const alongX = (context, layout, draw) => {
  if (!layout.isReversed) return draw();
  const flip = () => context.transform(-1, 0, 0, 1, mirroredX(layout, 0), 0);
  const writers = /** @type {const} */ (["fillText", "strokeText"]);
  for (const name of writers) context[name] = legible(context, context[name]);
  flip();
  try {
    draw();
  } finally {
    flip();
    for (const name of writers) Reflect.deleteProperty(context, name);
  }
};

/** @type {(context: CanvasRenderingContext2D, write: CanvasText["fillText"]) => CanvasText["fillText"]} */
const legible = (context, write) => (text, x, y, most) => {
  const align = context.textAlign;
  context.save();
  context.scale(-1, 1);
  context.textAlign = align === "center" ? align : ["left", "start"].includes(align) ? "right" : "left";
  write.call(context, text, -x, y, most);
  context.restore();
};

/**
 * Makes the context's unit one device pixel. Unlike `resetTransform`, it keeps a mirror.
 * @param {CanvasRenderingContext2D} context
 */
export function inDevicePixels(context) {
  const { a, e } = context.getTransform();
  context.setTransform(Math.sign(a), 0, 0, 1, Math.round(e), 0);
}

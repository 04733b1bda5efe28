/** @import { Rect } from "../../../shared/surface.js" */
/** @import { LineLayer } from "./index.js" */

export const JOINED = 1;
export const CROWDED = 2;
/** Canvas paths go wrong far outside the canvas, so segments are cut at this distance in pixels. */
const GUARD = 20_000;

/**
 * Draws an exact envelope. A column that its samples fill is a rectangle, which is both sharper and many
 * times quicker than a stroke up and down; the rest is one path.
 * @param {CanvasRenderingContext2D} context In device pixels.
 * @param {Pick<LineLayer, "x" | "y" | "flags">} layer
 * @param {Rect} frame Where the picture now lies, in device pixels.
 * @param {{columns: number, width: number, step: boolean}} style
 */
export function drawLine(context, { x, y, flags }, frame, { columns, width, step }) {
  const toX = (/** @type {number} */ fraction) => frame.x + fraction * frame.width;
  const toY = (/** @type {number} */ fraction) => frame.y + (1 - fraction) * frame.height;
  const columnWidth = frame.width / columns;
  const barWidth = Math.max(Math.ceil(columnWidth), Math.floor(width));
  const pen = new Pen(context, width);
  let previousIsBar = false;

  for (let i = 0; i < flags.length; i++) {
    const [start, end] = [toX(x[2 * i]), toX(x[2 * i + 1])];
    const [first, bottom, top, last] = [
      toY(y[4 * i]),
      toY(y[4 * i + 1]),
      toY(y[4 * i + 2]),
      toY(y[4 * i + 3]),
    ];
    const joined = i > 0 && flags[i] & JOINED;
    const isBar = (flags[i] & CROWDED) !== 0 && bottom - top > 2 * width;
    // Between bars that touch, the joining segment would not show.
    const touches = isBar && previousIsBar && y[4 * i + 1] <= y[4 * i - 2] && y[4 * i + 2] >= y[4 * i - 3];
    if (joined && !(touches && start - pen.x <= barWidth + 1)) {
      if (step) pen.lineTo(start, pen.y);
      pen.lineTo(start, first);
    } else pen.moveTo(start, first);

    if (isBar) {
      const column = Math.min(Math.floor(((x[2 * i] + x[2 * i + 1]) / 2) * columns), columns - 1);
      const [from, to] = [Math.max(top, -GUARD), Math.min(bottom, GUARD)];
      const left = Math.floor(frame.x + column * columnWidth + 1e-3);
      if (to > from) context.fillRect(left, Math.floor(from), barWidth, Math.ceil(to) - Math.floor(from));
      pen.moveTo(end, last);
    } else {
      if (flags[i] & CROWDED) {
        for (const extreme of first > last ? [bottom, top] : [top, bottom])
          pen.lineTo((start + end) / 2, extreme);
      }
      if (end !== start || last !== pen.y) pen.lineTo(end, last);
      if (!joined && !(flags[i + 1] & JOINED))
        context.fillRect(start - width, first - width, 2 * width, 2 * width);
    }
    previousIsBar = isBar;
  }
  pen.finish();
}

/** Strokes a long path a piece at a time, since rasterising takes more than linear time in its length. */
export class Pen {
  x = 0;
  y = 0;
  #down = false;
  #segments = 0;

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number} width
   */
  constructor(context, width) {
    this.context = Object.assign(context, { lineWidth: width, lineJoin: "bevel" });
    context.beginPath();
  }

  /** @type {(x: number, y: number) => void} */
  moveTo(x, y) {
    this.x = x;
    this.y = y;
    this.#down = false;
  }

  /** @type {(x: number, y: number) => void} */
  lineTo(x, y) {
    const near = Math.max(Math.abs(x), Math.abs(y), Math.abs(this.x), Math.abs(this.y)) < GUARD;
    const segment = near ? [this.x, this.y, x, y] : cutSegment(this.x, this.y, x, y, GUARD);
    if (segment) {
      if (!this.#down || !near) this.context.moveTo(segment[0], segment[1]);
      this.context.lineTo(segment[2], segment[3]);
    }
    this.moveTo(x, y);
    this.#down = near;
    if (++this.#segments % 128 === 0) this.finish();
  }

  finish() {
    this.context.stroke();
    this.context.beginPath();
    this.#down = false;
  }
}

/**
 * The part of a segment within `limit` of the origin along both axes, or null (Liang and Barsky).
 * @type {(x0: number, y0: number, x1: number, y1: number, limit: number) => number[] | null}
 */
export const cutSegment = (x0, y0, x1, y1, limit) => {
  let [enter, leave] = [0, 1];
  for (const [from, change] of [
    [x0, x1 - x0],
    [y0, y1 - y0],
  ]) {
    if (change === 0 && Math.abs(from) > limit) return null;
    if (change === 0) continue;
    const crossings = [(-limit - from) / change, (limit - from) / change];
    enter = Math.max(enter, Math.min(...crossings));
    leave = Math.min(leave, Math.max(...crossings));
  }
  return enter > leave ? null : [enter, leave].flatMap((t) => [x0 + t * (x1 - x0), y0 + t * (y1 - y0)]);
};

// Lines. A crowded one has its exact envelope in a light tint, one standard deviation in a darker one, and its
// mean. chart/kinds/line.py draws the same.
import { inDevicePixels } from "../mirror.js";
import { packColor, painted } from "./pixels.js";

/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { LineLayer } from "../kinds/line.js" */
/** @import { Pixels } from "./pixels.js" */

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
 * @param {Style} style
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
    const [first, last] = [toY(y[4 * i]), toY(y[4 * i + 3])];
    const [bottom, top] = [toY(y[4 * i + MIN]), toY(y[4 * i + MAX])];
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
class Pen {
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
  const ends = { x: [x0, x1 - x0], y: [y0, y1 - y0] };
  for (const [from, change] of Object.values(ends)) {
    if (change === 0 && Math.abs(from) > limit) return null;
    if (change === 0) continue;
    const crossings = [(-limit - from) / change, (limit - from) / change];
    enter = Math.max(enter, Math.min(...crossings));
    leave = Math.min(leave, Math.max(...crossings));
  }
  return enter > leave ? null : [enter, leave].flatMap((t) => [x0 + t * (x1 - x0), y0 + t * (y1 - y0)]);
};

/**
 * @typedef {{layer: LineLayer, band: Float32Array, frame: Rect, color: string}} Spread
 * @typedef {{columns: number, width: number, step: boolean}} Style The width of lines is in device pixels.
 */

const ENVELOPE_ALPHA = 0.28;
const BAND_ALPHA = 0.4;
/** From this many samples a column, the envelope fades; at four times as many it is at its lightest. */
const FADES_FROM = 4;
/** A column is a spike if at most so many neighbours, within this reach, come within this share of its height. */
const SPIKE_RIVALS = 2;
const SPIKE_REACH = 6;
const SPIKE_MARGIN = 0.35;
const FAR = 1e6;
const MIN = 1;
const MAX = 2;

/**
 * Draws all envelopes, then all bands, then all means, so that no series hides another's level.
 * @param {Surface} surface
 * @param {Spread[]} spreads
 * @param {Rect} rect In CSS pixels.
 * @param {Style} style
 */
export function drawSpreads({ context, ratio }, spreads, rect, style) {
  const [x, y, width, height] = [rect.x, rect.y, rect.width, rect.height].map((at) => Math.round(at * ratio));
  inDevicePixels(context);
  context.translate(x, y);
  const painters = spreads.map(({ frame, ...spread }) => {
    const inImage = { ...frame, x: frame.x - x, y: frame.y - y };
    return new Painter({ ...spread, frame: inImage }, style);
  });
  const image = painted(Math.max(width, 1), Math.max(height, 1), (pixels) => {
    for (const painter of painters) painter.paintEnvelope(pixels);
    for (const painter of painters) painter.paintBand(pixels);
    for (const painter of painters) painter.paintMean(pixels);
  });
  context.drawImage(image, 0, 0);
  for (const painter of painters) painter.drawLinks(context);
}

/**
 * Whether a column's least or greatest sample stands out from those around it. It then keeps its full colour.
 * @param {Float32Array} y
 * @param {number} i
 * @param {number} extreme MIN or MAX.
 * @param {number} mean
 */
export function isSpike(y, i, extreme, mean) {
  const sign = extreme === MAX ? 1 : -1;
  const bar = sign * (y[4 * i + extreme] - SPIKE_MARGIN * (y[4 * i + extreme] - mean));
  let rivals = 0;
  for (let away = 1; away <= SPIKE_REACH && rivals <= SPIKE_RIVALS; away++) {
    if (i >= away && sign * y[4 * (i - away) + extreme] >= bar) rivals++;
    if (4 * (i + away) < y.length && sign * y[4 * (i + away) + extreme] >= bar) rivals++;
  }
  return rivals <= SPIKE_RIVALS;
}

class Painter {
  /**
   * @param {Spread} spread
   * @param {Style} style
   */
  constructor({ layer, band, frame, color }, style) {
    this.layer = layer;
    this.band = band;
    this.frame = frame;
    this.color = color;
    this.style = style;
    this.packed = packColor(color);
    this.length = layer.flags.length;
    /** Each column's place among all, and the pixels that it covers. */
    this.column = new Int32Array(this.length);
    this.left = new Int32Array(this.length);
    this.right = new Int32Array(this.length);
    const { columns } = style;
    const [origin, columnWidth] = [frame.x + 1e-3, frame.width / columns];
    for (let i = 0; i < this.length; i++) {
      const column = Math.min((((layer.x[2 * i] + layer.x[2 * i + 1]) / 2) * columns) | 0, columns - 1);
      const left = origin + column * columnWidth;
      this.column[i] = column;
      // Storing drops the fraction, and could not hold what a deep zoom makes of far columns.
      this.left[i] = Math.min(Math.max(left, -FAR), FAR);
      this.right[i] = Math.min(Math.max(left + columnWidth, this.left[i] + 1), FAR);
    }
  }

  /** @param {number} fraction */
  #toY(fraction) {
    return this.frame.y + (1 - fraction) * this.frame.height;
  }

  /**
   * Whether a column is joined to the one before, with none between them.
   * @param {number} i
   */
  #touches(i) {
    const isJoined = i > 0 && i < this.length && (this.layer.flags[i] & JOINED) !== 0;
    return isJoined && this.column[i] - this.column[i - 1] <= 1;
  }

  /** @param {Pixels} pixels */
  paintEnvelope(pixels) {
    const { y, count } = this.layer;
    const strength = Math.min(Math.max(Math.log2(count / this.length / FADES_FROM) / 2, 0), 1);
    const alpha = 1 - strength * (1 - ENVELOPE_ALPHA);
    for (let i = 0; i < this.length; i++) {
      const top = Math.floor(this.#toY(y[4 * i + MAX]));
      pixels.fill(this.left[i], this.right[i], top, Math.ceil(this.#toY(y[4 * i + MIN])), this.packed, alpha);
    }
  }

  /** @param {Pixels} pixels */
  paintBand(pixels) {
    const { band } = this;
    for (let i = 0; i < this.length; i++) {
      const top = Math.round(this.#toY(band[3 * i + 2]));
      const bottom = Math.round(this.#toY(band[3 * i]));
      pixels.fill(this.left[i], this.right[i], top, bottom, this.packed, BAND_ALPHA);
    }
  }

  /**
   * The mean runs on halfway to each neighbour's, and out to any spike.
   * @param {Pixels} pixels
   */
  paintMean(pixels) {
    const { band, layer, style } = this;
    const { y } = layer;
    const half = style.width / 2;
    /** Nearer to the mean than this, an extreme lies under its line anyway. */
    const hidden = half / this.frame.height;
    for (let i = 0; i < this.length; i++) {
      const mean = band[3 * i + 1];
      const before = this.#touches(i) ? (mean + band[3 * i - 2]) / 2 : mean;
      const after = this.#touches(i + 1) ? (mean + band[3 * i + 4]) / 2 : mean;
      let high = Math.max(mean, before, after);
      let low = Math.min(mean, before, after);
      if (y[4 * i + MAX] > high + hidden && isSpike(y, i, MAX, mean)) high = y[4 * i + MAX];
      if (y[4 * i + MIN] < low - hidden && isSpike(y, i, MIN, mean)) low = y[4 * i + MIN];
      const isAlone = !(layer.flags[i] & JOINED || (i + 1 < this.length && layer.flags[i + 1] & JOINED));
      const reach = isAlone ? style.width : half;
      const left = this.left[i] - Math.floor(reach - 0.5);
      const right = Math.max(this.right[i], left + Math.floor(2 * reach));
      pixels.fillSmoothly(left, right, this.#toY(high) - reach, this.#toY(low) + reach, this.packed);
    }
  }

  /**
   * The stretches of the line that cross empty columns.
   * @param {CanvasRenderingContext2D} context
   */
  drawLinks(context) {
    const { layer, frame, style } = this;
    context.strokeStyle = this.color;
    const pen = new Pen(context, style.width);
    for (let i = 1; i < this.length; i++) {
      if (!(layer.flags[i] & JOINED) || this.#touches(i)) continue;
      const x = frame.x + layer.x[2 * i] * frame.width;
      pen.moveTo(frame.x + layer.x[2 * i - 1] * frame.width, this.#toY(layer.y[4 * i - 1]));
      if (style.step) pen.lineTo(x, pen.y);
      pen.lineTo(x, this.#toY(layer.y[4 * i]));
    }
    pen.finish();
  }
}

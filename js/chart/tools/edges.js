// The arithmetic of moving an interval or one of its ends.
import { bisectCenter, bisectLeft, bisectRight } from "d3-array";
import { Span } from "../../shared/span.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Axis } from "../../shared/span.js" */
/** @import { Tools } from "./index.js" */
/** @import { SnapSamples } from "./listing.js" */

/** @typedef {{samples: SnapSamples | null, step: number, isWhole: boolean}} Snaps Samples, or else round values. */
/** @typedef {"start" | "end" | "both"} Grip */

/** How near to an edge the pointer must be, in CSS pixels. */
export const REACH = 5;
/** Where samples are too many to snap to, a key moves an edge by this share of the view. */
const KEY_STEP = 0.005;

/**
 * Where edges may lie. Without samples, that is at multiples of a round step, which is less than a pixel.
 * @param {SnapSamples | null} samples
 * @param {Axis} axis
 * @param {number} perPixel
 * @returns {Snaps}
 */
export function snapsFor(samples, { kind }, perPixel) {
  const decimal = 10 ** Math.floor(Math.log10(perPixel));
  if (kind === "number") return { samples, step: decimal, isWhole: false };
  const ofClock = kind === "integer" ? undefined : [60e9, 1e9].find((step) => step <= perPixel);
  return { samples, step: ofClock ?? Math.max(decimal, 1), isWhole: true };
}

/**
 * The part of an interval that lies at a pixel. One that is too narrow for two edges is taken whole.
 * @param {number[]} ends In pixels.
 * @param {number} x
 * @returns {Grip | null}
 */
export function gripAt([left, right], x) {
  if (x < left - REACH || x > right + REACH) return null;
  const inwards = Math.min(REACH, (right - left) / 3 - 1);
  if (x < left + inwards) return "start";
  return x > right - inwards ? "end" : "both";
}

/**
 * An interval with a part of it moved, and snapped.
 * @param {Span} span
 * @param {Grip} grip
 * @param {number} by
 * @param {Snaps} snaps
 */
export function moved({ from, to, origin }, grip, by, snaps) {
  const start = grip === "end" ? from : snapped(from + by, origin, snaps);
  const end = grip === "start" ? to : snapped(grip === "both" ? to + start - from : to + by, origin, snaps);
  return new Span(Math.min(start, end), Math.max(start, end), origin);
}

/**
 * An interval with a part of it where the pointer has dragged that.
 * @type {(tools: Tools, span: Span, grip: Grip, start: Point, point: Point) => Span}
 */
export const dragged = ({ state, view, snaps }, span, grip, start, { x }) => {
  const { x: left = 0, width = 1 } = view.layout?.plot ?? {};
  const inside = Math.min(Math.max(x, left - REACH), left + width + REACH);
  return moved(span, grip, (inside - start.x) * (state.span.length / width), snaps);
};

/**
 * An interval with a part of it moved by one press of a key.
 * @type {(tools: Tools, span: Span, grip: Grip, direction: number) => Span}
 */
export const nudged = ({ state, snaps }, span, grip, direction) => {
  const step = (state.choices.reversed ? -direction : direction) * KEY_STEP * state.span.length;
  return moved(span, grip, keyStep(span, grip, step, snaps), snaps);
};

/**
 * How far one press of a key moves a part: to the next sample, or else by `step`.
 * @param {Span} span
 * @param {Grip} grip
 * @param {number} step Negative to the left.
 * @param {Snaps} snaps
 */
export function keyStep({ from, to, origin }, grip, step, { samples }) {
  if (!samples) return step;
  const at = (grip === "end" ? to : from) + Number(origin - BigInt(samples.origin));
  const next = samples.x[step > 0 ? bisectRight(samples.x, at) : bisectLeft(samples.x, at) - 1];
  return next === undefined ? step : next - at;
}

/**
 * The nearest sample, or the nearest round value if the position is well outside the samples.
 * @param {number} offset
 * @param {bigint} origin
 * @param {Snaps} snaps
 */
export function snapped(offset, origin, { samples, step, isWhole }) {
  if (samples) {
    const [{ x }, shift] = [samples, Number(origin - BigInt(samples.origin))];
    const [at, last] = [offset + shift, x.length - 1];
    const margin = last ? (x[last] - x[0]) / last : 0;
    if (at >= x[0] - margin && at <= x[last] + margin) return x[bisectCenter(x, at)] - shift;
  }
  if (!isWhole)
    return step > Math.abs(offset) / 1e14
      ? Number((Math.round(offset / step) * step).toPrecision(15))
      : offset;
  const phase = Number(origin % BigInt(step));
  return Math.round((offset + phase) / step) * step - phase;
}

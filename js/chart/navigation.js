// The arithmetic of zooming and panning.
import { Span } from "../shared/span.js";

/** @import { Axis, WireSpan } from "../shared/span.js" */
/** @import { Range } from "./scene.js" */

/** A view holds at least this many steps of its coordinates, be they nanoseconds, integers or floats. */
const LEAST_STEPS = 8;

/**
 * The part of a span between two fractions, kept within the data and no finer than its coordinates.
 * Null if that is all the data.
 * @param {Span} span
 * @param {Range} part
 * @param {Span} extent
 * @param {Axis} axis
 */
export function moveSpan(span, [start, end], extent, axis) {
  const exact = axis.kind !== "number";
  const step = exact ? 1 : 8 * Number.EPSILON * Math.max(Math.abs(span.from), Math.abs(span.to), 1e-290);
  const length = Math.max(end - start, Math.min((LEAST_STEPS * step) / span.length, 1));
  const [dataStart, dataEnd] = span.locate(extent);
  // A view that Python put beyond the data may stay there, but not stray further.
  const [least, most] = [Math.min(dataStart, 0), Math.max(dataEnd, 1)];
  if (length >= most - least && length > 1) return null;
  if (length === 1 && dataStart === 0 && dataEnd === 1) return null;
  const from = Math.max(Math.min((start + end - length) / 2, most - length), least);
  const moved = span.slice(from, from + length);
  return exact ? moved.rebased() : moved;
}

/**
 * Whether two spans differ by no more than the rounding of their ends, which is far less than a pixel.
 * @param {WireSpan} first
 * @param {WireSpan} second
 */
export function isSameSpan(first, second) {
  const [start, end] = Span.decode(first).locate(Span.decode(second));
  return Math.abs(start) + Math.abs(end - 1) < 1e-5;
}

/**
 * The fractions of a view that remain after zooming about one of them.
 * @param {number} at
 * @param {number} factor Below 1 zooms in.
 * @returns {Range}
 */
export function zoomAbout(at, factor) {
  return [at - at * factor, at + (1 - at) * factor];
}

/**
 * The part of a y range between two fractions, unless floats cannot hold it.
 * @param {Range} range
 * @param {Range} part
 * @param {boolean} log
 * @returns {Range}
 */
export function moveRange(range, part, log) {
  const [low, high] = part.map((at) => valueAt(range, at));
  const size = Math.max(Math.abs(low), Math.abs(high), log ? 1 : 1e-290);
  return high - low > 1e-14 * size && size < (log ? 300 : 1e308) ? [low, high] : range;
}

/**
 * @param {Range} range
 * @param {number} fraction
 */
export function valueAt(range, fraction) {
  return range[0] * (1 - fraction) + range[1] * fraction;
}

/**
 * How far up a range a value lies, without overflow.
 * @param {Range} range
 * @param {number} value
 */
export function fractionOf([low, high], value) {
  return (value / 2 - low / 2) / (high / 2 - low / 2);
}

/** @type {(outer: Span, inner: Span) => boolean} */
export const covers = (outer, inner) => outer.locate(inner).every((at) => at >= 0 && at <= 1);

// Where an axis has its ticks, and how its values are written.
import { range, ticks } from "d3-array";
import { format } from "d3-format";
import {
  decimalStep,
  durationTicks,
  formatDuration,
  formatInstant,
  multiples,
  timeTicks,
} from "./calendar.js";

/** @import { Axis, Span } from "./span.js" */

/**
 * @typedef {object} Tick
 * @property {number} at The fraction of the axis, from its start.
 * @property {string} label
 * @property {string} [context] What the label leaves out, such as the date. It is shown where it changes.
 */

export const formatCount = format(",d");

/**
 * A value to six significant digits, or to as many as are asked for.
 * @param {number} value
 */
export function formatValue(value, digits = 6) {
  return Number.isFinite(value) ? String(Number(value.toPrecision(digits))).replace(/^-/, "−") : "–";
}

/**
 * A position on an axis, in full.
 * @param {Axis} axis
 * @param {number} offset
 * @param {bigint} [origin]
 */
export function formatPosition({ kind, zone }, offset, origin = 0n) {
  if (kind === "number") return formatValue(Number(origin) + offset, 15);
  const position = origin + BigInt(Math.round(offset));
  if (kind === "time") return formatInstant(position, zone);
  return kind === "duration" ? formatDuration(position) : position.toLocaleString("en-US");
}

/**
 * @param {Axis} axis
 * @param {Span} span
 * @param {number} count At most about this many.
 * @returns {Tick[]}
 */
export function axisTicks({ kind, zone }, span, count) {
  if (!(span.length > 0 && Number.isFinite(span.length))) return [];
  if (kind === "number")
    return numberTicks(Number(span.origin) + span.from, Number(span.origin) + span.to, count);
  const byKind = { time: timeTicks, duration: durationTicks, integer: integerTicks };
  return byKind[kind](span, Math.max(count, 1), zone).filter(({ at }) => at >= 0 && at <= 1);
}

/**
 * @param {number} low
 * @param {number} high
 * @param {number} count
 * @returns {Tick[]}
 */
export function numberTicks(low, high, count) {
  if (!(high > low && Number.isFinite(high - low))) return [];
  const size = Math.max(Math.abs(low), Math.abs(high));
  // A step of under a few floats would never get from one tick to the next.
  const resolvable = (high - low) / (size * 8 * Number.EPSILON);
  const wanted = Math.min(Math.max(count, 2), resolvable);
  // One tick alone would give no scale.
  const choices = resolvable < 4 ? [] : [wanted, 4].map((about) => ticks(low, high, about));
  const values = choices.find((choice) => choice.length > 1) ?? [low, high];
  const power = Math.floor(Math.log10(values.length > 1 ? values[1] - values[0] : high - low) + 0.01);
  const digits = Math.floor(Math.log10(size)) - power;
  const scientific = size < 1e-4 || size >= 1e21 || (size >= 1e7 && digits < 4);
  const write = format(scientific ? `.${Math.max(digits, 0)}~e` : `,.${Math.max(-power, 0)}f`);
  return values.map((value) => ({ at: (value - low) / (high - low), label: value ? write(value) : "0" }));
}

/**
 * @param {number} low The base-10 logarithm of the axis's start.
 * @param {number} high
 * @param {number} count
 * @returns {Tick[]}
 */
export function logTicks(low, high, count) {
  /** @type {(value: number) => number} */
  const at = (value) => (Math.log10(value) - low) / (high - low);
  if (high - low < 1) {
    const [start, end] = [10 ** low, 10 ** high];
    return numberTicks(start, end, count).map((tick) => ({
      ...tick,
      at: at(start + tick.at * (end - start)),
    }));
  }
  const stride = Math.ceil((high - low) / Math.max(count, 1));
  const leading = 3 * (high - low) <= count + 1 ? [1, 2, 5] : [1];
  return range(Math.floor(low / stride) * stride, high + 1, stride)
    .flatMap((power) => leading.map((digit) => Number(`${digit}e${power}`)))
    .map((value) => ({ at: at(value), label: format(value < 1e-4 || value >= 1e6 ? "~e" : ",~f")(value) }))
    .filter((tick) => tick.at >= 0 && tick.at <= 1);
}

/** @type {(span: Span, count: number) => Tick[]} */
const integerTicks = (span, count) =>
  multiples(span.wholeAt(0), span.wholeAt(1), decimalStep(span.length / count)).map((value) => ({
    at: span.fraction(0, value),
    label: value.toLocaleString("en-US"),
  }));

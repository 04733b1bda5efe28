// The tools' numbers as text.
import { formatCount, formatPosition, formatValue } from "../../shared/ticks.js";

/** @import { Axis, Span } from "../../shared/span.js" */
/** @import { Measure, Statistic } from "./measure.js" */

/** @type {[Statistic, string][]} */
export const STATISTICS = [
  ["count", "Count"],
  ["min", "Least"],
  ["max", "Greatest"],
  ["mean", "Mean"],
  ["std", "Std. dev."],
  ["rms", "RMS"],
  ["change", "Change"],
  ["slope", "Slope"],
];
/** @type {[string, number][]} */
const RATE_UNITS = [
  ["day", 86_400],
  ["h", 3600],
  ["min", 60],
  ["s", 1],
];

/** @param {Axis} axis */
export const isTemporal = ({ kind }) => kind === "time" || kind === "duration";

/**
 * "2 d 3 h", "12.5 s" or "40 ms", which no one takes for a time of day; or a number.
 * @param {Axis} axis
 * @param {number} length
 */
export function formatLength(axis, length) {
  if (!isTemporal(axis)) return length >= 1000 ? formatCount(length) : formatValue(length, 5);
  if (length >= 60e9) {
    const all = Math.round(length / 1e9);
    const parts = { d: all / 86_400, h: (all / 3600) % 24, min: (all / 60) % 60, s: all % 60 };
    const held = Object.entries(parts).filter(([, count]) => count >= 1);
    return held.map(([unit, count]) => `${Math.floor(count)} ${unit}`).join(" ");
  }
  const power = length ? Math.min(Math.max(Math.floor(Math.log10(length) / 3), 0), 3) : 3;
  return `${formatValue(length / 1000 ** power, 5)} ${["ns", "µs", "ms", "s"][power]}`;
}

/**
 * The ends of a span with all their digits, so that they hold the same rows wherever they are typed.
 * @param {Axis} axis
 * @param {Span} span
 */
export function formatEnds(axis, { from, to, origin }) {
  if (axis.kind === "number") return [from, to].map((end) => formatValue(Number(origin) + end, 17));
  const ends = axis.kind === "integer" ? [Math.ceil(from), Math.floor(to)] : [from, to];
  return ends.map((end) => formatPosition(axis, end, origin));
}

/**
 * What a slope is shown for: the longest unit of time that the selection holds.
 * @param {Axis} axis
 * @param {number} length
 * @returns {{suffix: string, factor: number}}
 */
export function rateUnit(axis, length) {
  if (!isTemporal(axis)) return { suffix: "", factor: 1 };
  const [name, factor] = RATE_UNITS.find(([, seconds]) => seconds * 1e9 <= length) ?? ["s", 1];
  return { suffix: ` per ${name}`, factor };
}

/**
 * Levels get as many digits as it takes to tell the least from the greatest, whatever their offset.
 * @param {Measure} measure
 * @param {Statistic} name
 * @param {number} factor Of the slope.
 */
export function formatStatistic(measure, name, factor) {
  const value = measure[name] ?? Number.NaN;
  if (name === "count") return formatCount(value);
  if (["std", "change", "slope"].includes(name))
    return formatValue(name === "slope" ? value * factor : value, 4);
  return formatValue(value, digitsFor(Math.abs(value), (measure.max ?? 0) - (measure.min ?? 0)));
}

/**
 * The significant digits that show a thousandth of `spread` in a number of some size.
 * @param {number} size
 * @param {number} spread
 */
export function digitsFor(size, spread) {
  return spread > 0 && size > 0 ? Math.min(Math.max(Math.ceil(Math.log10(size / spread)) + 4, 5), 15) : 7;
}

/**
 * A table that a spreadsheet can paste. Text stays text there, even if it looks like a formula.
 * @param {(string | number | null)[][]} rows
 */
export function asTabbed(rows) {
  /** @type {(cell: string | number | null) => string} */
  const safe = (cell) =>
    typeof cell === "string"
      ? cell.replace(/[\t\r\n]/g, " ").replace(/^(?!-[\d.]+(e[-+]\d+)?$)\s*[=+\-@"]/, "'$&")
      : String(Number.isFinite(cell) ? cell : "");
  return rows.map((cells) => cells.map(safe).join("\t")).join("\n");
}

/**
 * A length, rounded, as a user would type it.
 * @type {(axis: Axis, length: number) => string}
 */
export const typedLength = (axis, length) => {
  if (!isTemporal(axis)) return String(Number(length.toPrecision(4)));
  const units = Object.entries({ D: 86_400e9, h: 3600e9, min: 60e9, s: 1e9, ms: 1e6, us: 1e3 });
  const [unit, size] = units.find(([, nanoseconds]) => length >= 5 * nanoseconds) ?? ["ns", 1];
  return `${Math.round(length / size)}${unit}`;
};

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

// Frequencies, periods and densities as text. Along times a frequency is in Hz, and else in cycles per unit.
import { range, sort } from "d3-array";
import { formatCount, formatValue } from "../shared/ticks.js";
import { isTemporal } from "./tools/format.js";

/** @import { Axis } from "../shared/span.js" */

/** @type {[string, number][]} */
const PERIOD_UNITS = [
  ["days", 86_400],
  ["h", 3600],
  ["min", 60],
  ["s", 1],
  ["ms", 1e-3],
  ["µs", 1e-6],
];

/** @param {Axis} axis */
export const frequencyUnit = (axis) => (isTemporal(axis) ? "Hz" : "cycles per unit");

/**
 * The name and the length of a unit that suits a period.
 * @type {(axis: Axis, period: number) => [string, number]}
 */
export const periodUnit = (axis, period) =>
  isTemporal(axis)
    ? (PERIOD_UNITS.find(([, seconds]) => period >= (seconds > 1 ? 2 : 1) * seconds) ?? ["ns", 1e-9])
    : ["", 1];

/** @type {(axis: Axis, frequency: number) => string} */
export const formatFrequency = (axis, frequency) =>
  `${formatSmall(frequency, 4)}${isTemporal(axis) ? " Hz" : ""}`;

/** @type {(axis: Axis, frequency: number) => string} */
export const formatPeriod = (axis, frequency) => {
  const [name, length] = periodUnit(axis, 1 / frequency);
  return frequency > 0 ? `${formatValue(1 / frequency / length, 4)} ${name}`.trim() : "–";
};

/**
 * Such as "V²/Hz".
 * @type {(axis: Axis, unit: string) => string}
 */
export const densityUnit = (axis, unit) => {
  const squared = unit ? `${/^\p{L}+$/u.test(unit) ? unit : `(${unit})`}²` : "1";
  return `${squared}/${isTemporal(axis) ? "Hz" : "(cycle per unit)"}`;
};

/** @type {(value: number, digits: number) => string} */
export const formatSmall = (value, digits) =>
  value && Math.abs(value) < 1e-3 ? value.toExponential(digits - 1) : formatValue(value, digits);

/**
 * A choice of the powers of two, and of a length that was set in Python. Null is the automatic one.
 * @param {import("../shared/toolbar.js").Toolbar} bar
 * @param {string} name
 * @param {import("../shared/choices.js").Binding<number | null>} binding
 * @param {number} longest
 * @param {() => number | undefined} used The length that is drawn.
 */
export function segmentSelect(bar, name, { get, set }, longest, used) {
  const powers = range(4, Math.log2(longest) + 1).map((power) => 2 ** power);
  const options = () => {
    const [chosen, drawn] = [get(), used()];
    const lengths = sort(new Set([...powers, chosen ?? longest]));
    return [
      { value: "null", label: drawn && !chosen ? `Auto (${formatCount(drawn)})` : "Auto" },
      ...lengths.map((length) => ({ value: String(length), label: formatCount(length) })),
    ];
  };
  return bar.select(name, options, { get, set: (value) => set(Number(value) || null) });
}

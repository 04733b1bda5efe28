// Ticks for times and durations, from nanoseconds to millennia.
import {
  DAY,
  formatClock,
  formatDate,
  formatDuration,
  fromWall,
  HOUR,
  MILLISECOND,
  MINUTE,
  modulo,
  SECOND,
  toDate,
  zoneOffset,
} from "./calendar.js";

/** @import { Span } from "./span.js" */
/** @import { Tick } from "./ticks.js" */

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const MONTH = 30.44 * Number(DAY);
const CLOCK_STEPS = [
  ...[1n, 2n, 5n, 10n, 15n, 30n].map((count) => count * SECOND),
  ...[1n, 2n, 5n, 10n, 15n, 30n].map((count) => count * MINUTE),
  ...[1n, 2n, 3n, 6n, 12n].map((count) => count * HOUR),
];
/** 5 January 1970, so that weekly ticks fall on Mondays. */
const MONDAY = 4n * DAY;

/**
 * @param {Span} span
 * @param {number} count At most about this many.
 * @param {string | null} zone
 * @returns {Tick[]}
 */
export function timeTicks(span, count, zone) {
  const least = span.length / count;
  const [start, end] = [span.wholeAt(0), span.wholeAt(1)];
  const [wallStart, wallEnd] = [start, end].map((instant) => instant + zoneOffset(instant, zone));
  /** @type {(instant: bigint, label: string, context?: string) => Tick} */
  const tick = (instant, label, context) => ({ at: span.fraction(0, instant), label, context });

  if (least > 14 * Number(DAY)) {
    const months =
      [1, 2, 3, 6].find((n) => n * MONTH >= least) ?? 12 * Number(decimalStep(least / MONTH / 12));
    return monthStarts(wallStart, wallEnd, months).map((wall) => {
      const [instant, date] = [fromWall(wall, zone), toDate(wall)];
      const year = String(date.getUTCFullYear());
      return months >= 12 ? tick(instant, year) : tick(instant, MONTHS[date.getUTCMonth()], year);
    });
  }
  if (least > 12 * Number(HOUR)) {
    const step = [DAY, 2n * DAY, 4n * DAY, 7n * DAY].find((days) => days >= least) ?? 14n * DAY;
    return multiples(wallStart, wallEnd, step, MONDAY).map((wall) => {
      const date = toDate(wall);
      const label = `${MONTHS[date.getUTCMonth()]} ${date.getUTCDate()}`;
      return tick(fromWall(wall, zone), label, String(date.getUTCFullYear()));
    });
  }
  const step = clockStep(least);
  // Short steps stay evenly spaced when the clocks change; long ones stay on round hours.
  const instants =
    step <= HOUR
      ? multiples(start, end, step, start - wallStart)
      : multiples(wallStart, wallEnd, step).map((wall) => fromWall(wall, zone));
  return instants.map((instant) => {
    const wall = instant + zoneOffset(instant, zone);
    const clock = formatClock(wall, step);
    if (step >= SECOND) return tick(instant, clock, formatDate(wall));
    return tick(instant, clock.slice(8), `${formatDate(wall)} ${clock.slice(0, 8)}`);
  });
}

/**
 * @param {Span} span
 * @param {number} count
 * @returns {Tick[]}
 */
export function durationTicks(span, count) {
  const least = span.length / count;
  const step = least > 12 * Number(HOUR) ? DAY * decimalStep(least / Number(DAY)) : clockStep(least);
  return multiples(span.wholeAt(0), span.wholeAt(1), step).map((duration) => ({
    at: span.fraction(0, duration),
    label: formatDuration(duration, step >= MINUTE && step < DAY ? SECOND : step),
  }));
}

/**
 * The smallest of 1, 2, 5, 10, 20, ... that is at least `least`.
 * @param {number} least
 */
export function decimalStep(least) {
  const power = 10n ** BigInt(Math.max(0, Math.floor(Math.log10(least))));
  return [power, 2n * power, 5n * power].find((step) => step >= least) ?? 10n * power;
}

/**
 * The values `phase + k * step` from `start` to `end`.
 * @type {(start: bigint, end: bigint, step: bigint, phase?: bigint) => bigint[]}
 */
export const multiples = (start, end, step, phase = 0n) => {
  const values = [];
  for (let value = start + modulo(phase - start, step); value <= end; value += step) values.push(value);
  return values;
};

/** @param {number} least */
function clockStep(least) {
  if (least <= Number(SECOND) / 2) return decimalStep(least);
  return CLOCK_STEPS.find((step) => step >= least) ?? 12n * HOUR;
}

/**
 * @param {bigint} wallStart
 * @param {bigint} wallEnd
 * @param {number} months
 */
function monthStarts(wallStart, wallEnd, months) {
  const [first, last] = [wallStart, wallEnd]
    .map(toDate)
    .map((d) => 12 * d.getUTCFullYear() + d.getUTCMonth());
  if (Number.isNaN(first + last)) return []; // beyond the years that a Date can hold
  return multiples(BigInt(first), BigInt(last), BigInt(months)).map(
    (month) => BigInt(new Date(0).setUTCFullYear(0, Number(month), 1)) * MILLISECOND,
  );
}

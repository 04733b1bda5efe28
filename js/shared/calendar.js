// Instants (bigint nanoseconds since 1970) as clocks and calendars show them in a time zone, and their ticks.

/** @import { Span } from "./span.js" */
/** @import { Tick } from "./ticks.js" */

const MILLISECOND = 1_000_000n;
export const SECOND = 1000n * MILLISECOND;
const MINUTE = 60n * SECOND;
export const HOUR = 60n * MINUTE;
export const DAY = 24n * HOUR;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const MONTH = 30.44 * Number(DAY);
const CLOCK_STEPS = [
  ...[1n, 2n, 5n, 10n, 15n, 30n].map((count) => count * SECOND),
  ...[1n, 2n, 5n, 10n, 15n, 30n].map((count) => count * MINUTE),
  ...[1n, 2n, 3n, 6n, 12n].map((count) => count * HOUR),
];
/** 5 January 1970, so that weekly ticks fall on Mondays. */
const MONDAY = 4n * DAY;

/** @type {Map<string, Intl.DateTimeFormat>} */
const offsetFormats = new Map();

/** @type {(value: bigint, step: bigint) => bigint} The remainder of a division that rounds down. */
const modulo = (value, step) => ((value % step) + step) % step;

/** @type {(value: number | bigint, digits?: number) => string} */
const pad = (value, digits = 2) => String(value).padStart(digits, "0");

/**
 * How far a zone's clocks are ahead of UTC at an instant.
 * @param {bigint} instant
 * @param {string | null} zone
 */
function zoneOffset(instant, zone) {
  if (zone === null) return 0n;
  let text = zone;
  if (!/^[+-]/.test(zone)) {
    const format =
      offsetFormats.get(zone) ??
      new Intl.DateTimeFormat("en-US", { timeZone: zone, timeZoneName: "longOffset" });
    offsetFormats.set(zone, format);
    text = format.format(toDate(instant));
  }
  const [, sign, hours = 0, minutes = 0, seconds = 0] = text.match(/([+-])(\d\d):(\d\d)(?::(\d\d))?$/) ?? [];
  const offset = BigInt(hours) * HOUR + BigInt(minutes) * MINUTE + BigInt(seconds) * SECOND;
  return sign === "-" ? -offset : offset;
}

/**
 * The instant at which a zone's clocks first show `wall`, or jump past it.
 * @param {bigint} wall A clock reading, counted as if it were UTC.
 * @param {string | null} zone
 */
function fromWall(wall, zone) {
  const [before, after] = [wall - DAY, wall + DAY].map((near) => wall - zoneOffset(near, zone));
  const shows = (/** @type {bigint} */ instant) => instant + zoneOffset(instant, zone) === wall;
  return before === after || shows(before) || !shows(after) ? before : after;
}

/** @param {bigint} instant */
function toDate(instant) {
  return new Date(Number((instant - modulo(instant, MILLISECOND)) / MILLISECOND));
}

/**
 * "12:30", "12:30:05" or "12:30:05.250": as much of the time of day as `resolution` can tell apart.
 * @param {bigint} wall
 * @param {bigint} resolution
 */
function formatClock(wall, resolution) {
  const time = modulo(wall, DAY);
  const minutes = `${pad(time / HOUR)}:${pad((time % HOUR) / MINUTE)}`;
  if (resolution >= MINUTE) return minutes;
  const digits = resolution >= SECOND ? 0 : resolution >= MILLISECOND ? 3 : resolution >= 1000n ? 6 : 9;
  const fraction = digits ? `.${pad(time % SECOND, 9).slice(0, digits)}` : "";
  return `${minutes}:${pad((time % MINUTE) / SECOND)}${fraction}`;
}

/** @param {bigint} wall */
function formatDate(wall) {
  const date = toDate(wall);
  return `${pad(date.getUTCFullYear(), 4)}-${pad(date.getUTCMonth() + 1)}-${pad(date.getUTCDate())}`;
}

/**
 * An instant in full: "2024-10-27 02:30:00 +01:00".
 * @param {bigint} instant
 * @param {string | null} zone
 */
export function formatInstant(instant, zone) {
  const offset = zoneOffset(instant, zone);
  const text = `${formatDate(instant + offset)} ${formatClock(instant + offset, resolutionOf(instant))}`;
  return zone === null
    ? text
    : `${text} ${offset < 0n ? `-${formatClock(-offset, MINUTE)}` : `+${formatClock(offset, MINUTE)}`}`;
}

/**
 * "3d 04:00:00".
 * @param {bigint} duration
 * @param {bigint} [resolution] By default, all that the duration holds.
 * @returns {string}
 */
export function formatDuration(duration, resolution = resolutionOf(duration)) {
  if (duration < 0n) return `−${formatDuration(-duration, resolution)}`;
  if (resolution >= DAY) return `${duration / DAY}d`;
  return `${duration >= DAY ? `${duration / DAY}d ` : ""}${formatClock(duration, resolution)}`;
}

/** @param {bigint} value */
function resolutionOf(value) {
  return [SECOND, MILLISECOND, 1000n].find((unit) => value % unit === 0n) ?? 1n;
}

/**
 * @param {Span} span
 * @param {number} count At most about this many.
 * @param {string | null} zone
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

// Instants (bigint nanoseconds since 1970) as clocks and calendars show them in a time zone.

export const MILLISECOND = 1_000_000n;
export const SECOND = 1000n * MILLISECOND;
export const MINUTE = 60n * SECOND;
export const HOUR = 60n * MINUTE;
export const DAY = 24n * HOUR;

/** @type {Map<string, Intl.DateTimeFormat>} */
const offsetFormats = new Map();

/** @type {(value: bigint, step: bigint) => bigint} The remainder of a division that rounds down. */
export const modulo = (value, step) => ((value % step) + step) % step;

/** @type {(value: number | bigint, digits?: number) => string} */
const pad = (value, digits = 2) => String(value).padStart(digits, "0");

/**
 * How far a zone's clocks are ahead of UTC at an instant.
 * @param {bigint} instant
 * @param {string | null} zone
 */
export function zoneOffset(instant, zone) {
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
export function fromWall(wall, zone) {
  const [before, after] = [wall - DAY, wall + DAY].map((near) => wall - zoneOffset(near, zone));
  const shows = (/** @type {bigint} */ instant) => instant + zoneOffset(instant, zone) === wall;
  return before === after || shows(before) || !shows(after) ? before : after;
}

/** @param {bigint} instant */
export function toDate(instant) {
  return new Date(Number((instant - modulo(instant, MILLISECOND)) / MILLISECOND));
}

/**
 * "12:30", "12:30:05" or "12:30:05.250": as much of the time of day as `resolution` can tell apart.
 * @param {bigint} wall
 * @param {bigint} resolution
 */
export function formatClock(wall, resolution) {
  const time = modulo(wall, DAY);
  const minutes = `${pad(time / HOUR)}:${pad((time % HOUR) / MINUTE)}`;
  if (resolution >= MINUTE) return minutes;
  const digits = resolution >= SECOND ? 0 : resolution >= MILLISECOND ? 3 : resolution >= 1000n ? 6 : 9;
  const fraction = digits ? `.${pad(time % SECOND, 9).slice(0, digits)}` : "";
  return `${minutes}:${pad((time % MINUTE) / SECOND)}${fraction}`;
}

/** @param {bigint} wall */
export function formatDate(wall) {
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

// Finds records by the times that a link has given them.

/** @import { WireSpan } from "../shared/span.js" */
/** @import { Scale } from "./types.js" */

/** The crosshair marks a record that is within this many average steps of it. */
const REACH = 2;

/** @type {(clock: Scale, origin: string, x: number) => number} */
const onClock = (clock, origin, x) => Number(BigInt(origin) - BigInt(clock.origin)) + x;

/**
 * The rows that are not outside a span. A record without a time is not outside.
 * @type {(times: Float64Array, rows: number[], clock: Scale, span: WireSpan) => number[]}
 */
export function rowsWithin(times, rows, clock, { origin, from, to }) {
  const [start, end] = [onClock(clock, origin, from), onClock(clock, origin, to)];
  return rows.filter((row) => !(times[row] < start || times[row] > end));
}

/**
 * The row nearest in time to a position, or -1 if none is near.
 * @type {(times: Float64Array, rows: number[], clock: Scale, position: {origin: string, x: number}) => number}
 */
export function rowAt(times, rows, clock, { origin, x }) {
  const time = onClock(clock, origin, x);
  let [nearest, least, first, last] = [-1, Infinity, Infinity, -Infinity];
  for (const row of rows) {
    const distance = Math.abs(times[row] - time);
    if (distance < least) [nearest, least] = [row, distance];
    if (times[row] < first) first = times[row];
    if (times[row] > last) last = times[row];
  }
  return least <= (REACH * (last - first)) / rows.length ? nearest : -1;
}

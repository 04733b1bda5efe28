// What Python sends for all tools (chart/tools/). Positions and lengths are as in js/shared/span.js.
import { Span } from "../../shared/span.js";

/**
 * @typedef {Record<string, any>} ToolsScene Each tool's piece, by its name.
 * @typedef {{origin: string, x: Float64Array}} SnapSamples The piece "snaps": the samples in view, if they are few.
 * @typedef {Float32Array | Float64Array} Bands Pairs of fractions of a span, in order, where any interval lies.
 *
 * @typedef {object} Rows Some intervals of a table.
 * @property {string} origin
 * @property {Float64Array} x The start and the end of each.
 * @property {Float64Array} ids
 * @property {string[] | null} names
 * @property {Float64Array | null} distances
 * @typedef {Rows & {at: number, first: number, total: number}} Page Those from the place `first` of a list.
 *
 * @typedef {{id: number, span: Span, name: string | null, distance: number | null}} Interval
 */

/**
 * @param {Rows} rows
 * @param {number} i
 * @returns {Interval}
 */
export function intervalAt({ origin, x, ids, names, distances }, i) {
  const span = new Span(x[2 * i], x[2 * i + 1], BigInt(origin));
  return { id: ids[i], span, name: names?.[i] ?? null, distance: distances?.[i] ?? null };
}

/** @type {(table: Rows, rows: number[]) => Rows} */
export const pickRows = ({ origin, x, ids, names, distances }, rows) => ({
  origin,
  x: Float64Array.from(rows.flatMap((i) => [x[2 * i], x[2 * i + 1]])),
  ids: Float64Array.from(rows, (i) => ids[i]),
  names: names && rows.map((i) => names[i]),
  distances: distances && Float64Array.from(rows, (i) => distances[i]),
});

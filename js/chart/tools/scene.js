// What Python sends for the tools (chart/tools/). Positions and lengths are as in js/shared/span.js.
import { Span } from "../../shared/span.js";

/** @import { Axis, WireSpan } from "../../shared/span.js" */
/** @import { Range } from "../scene.js" */

/**
 * @typedef {"count" | "min" | "max" | "mean" | "std" | "rms" | "change" | "slope"} Statistic
 * @typedef {Record<Statistic, number | null> & {label: string, states: number[] | null}} Measure
 *   `states` has the time spent in each.
 * @typedef {{span: WireSpan, rows: Measure[], exact: boolean}} Measures
 *
 * @typedef {object} Condition
 * @property {string} series
 * @property {number | null} above
 * @property {number | null} below
 * @property {number | string | null} equal
 * @property {string} minDuration As typed.
 * @property {string} merge
 * @typedef {{series: string, like: WireSpan, count: number}} Likeness
 * @typedef {Condition | Likeness} Search
 * @typedef {{share?: number, problem?: string}} Progress Empty once the search has ended well.
 *
 * @typedef {Float32Array} Bands Pairs of fractions of a span, where any interval lies.
 *
 * @typedef {object} Rows Some intervals of a table.
 * @property {string} origin
 * @property {Float64Array} x The start and the end of each.
 * @property {Float64Array} ids
 * @property {string[] | null} names
 * @property {Float64Array | null} distances
 * @typedef {Rows & {at: number, first: number, total: number}} Page Those from the place `first` of a list.
 *
 * @typedef {object} Hits
 * @property {number} version
 * @property {number} count
 * @property {Search | null} search
 * @property {boolean} isBehind Whether rows have come that were not searched.
 * @property {Bands} view Over the `surroundings` of the scene's span.
 * @property {Bands} extent
 *
 * @typedef {object} Labels
 * @property {number} version
 * @property {number} count
 * @property {string[]} classes
 * @property {Rows & {hues: Uint8Array}} near Empty where there are too many to draw each.
 * @property {Bands[]} view Then these stand in for them, by colour.
 * @property {Bands[]} extent
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 * @property {string | null} file
 * @property {string | null} problem
 *
 * @typedef {object} Overlay
 * @property {number} version
 * @property {number} count
 * @property {string} series
 * @property {string} period Empty if the cycles are intervals.
 * @property {boolean} isChart Whether the chart itself is the overlay. Otherwise a panel shows it.
 * @property {string} detail It changes when Python has read the cycles for another view.
 *
 * @typedef {object} Cycles
 * @property {Axis} axis
 * @property {Axis} sourceAxis
 * @property {WireSpan} span
 * @property {Float64Array} offsets
 * @property {Range} range
 * @property {Uint16Array} levels Of the range, at each offset: 10%, the median, 90%, and then each of `rows`.
 * @property {Rows} rows
 *
 * @typedef {object} ToolsScene
 * @property {Measures | null} measures Of the selection.
 * @property {{origin: string, x: Float64Array} | null} snaps The samples in view, if they are few.
 * @property {Hits | null} hits
 * @property {Labels | null} labels
 * @property {Overlay | null} overlay
 * @property {boolean} [saved] In a saved page, nothing can be searched or edited.
 *
 * @typedef {"hits" | "labels" | "overlay"} Among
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

/** @param {Span} view */
export function surroundings(view) {
  return view.slice(-1, 2);
}

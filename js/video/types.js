// What Python sends. video/scene/ is the other half.

/** @import { Places } from "./picture/ruler.js" */
/** @import { WireStrip } from "./picture/strip.js" */

/**
 * @typedef {object} Channels Arrays go by line.
 * @property {string[]} labels
 * @property {Float64Array | null} values The labels as numbers, if they make an axis.
 * @property {Record<number, string>} units
 * @property {string} unit The one that all have, if any.
 * @property {Record<number, string>} notes What is odd about a line, such as "constant".
 * @property {Int32Array} positions Where the data has each line.
 * @property {Float64Array} heights Where lines i and i + 1 join in the tree.
 * @property {Int32Array} splits The first level at which they are apart.
 * @property {number} levels
 * @property {Record<string, Uint8Array>} palettes
 * @property {number} chunkColumns
 * @property {number} framesPerSecond
 *
 * @typedef {{reduction: string, percentiles: [number, number], limits: [number, number] | null}} Style
 *
 * @typedef {object} Scene
 * @property {number} length In rows.
 * @property {import("./picture/ruler.js").WireRuler} ruler
 * @property {Places} extent Of the first sample and the last.
 * @property {string[]} notes
 * @property {Style} style What the codes were made with.
 * @property {[number, number]} valueRange Limits that would hold those of every channel.
 * @property {WireStrip & {from: number}} preview The window. It may only continue the last, from a column on.
 * @property {WireStrip & {from: number}} overview The same for the whole recording.
 * @property {number} version
 * @property {number} since The version that `changed` is measured from.
 * @property {number} changed The place from which the cells differ from that version's.
 * @property {number} unscored Rows that have yet to be searched for anomalies.
 */

export {};

// What Python sends (chart/protocol.py and chart/scene/builder.py). y values are on their scale: log10 on a log axis.

/** @import { Axis, WireSpan } from "../shared/span.js" */

/**
 * @typedef {[number, number]} Range
 *
 * @typedef {object} Choices What the user can change in the page.
 * @property {WireSpan | null} span Null for all the data.
 * @property {Record<string, Range>} pins The scales that do not fit themselves to the view.
 * @property {WireSpan | null} selection
 * @property {"auto" | "line" | "points" | "density"} mode
 * @property {boolean} log
 * @property {boolean} stacked
 * @property {boolean} follow
 * @property {number[]} hidden
 *
 * @typedef {{label: string, color: string | null}} Labelled
 * @typedef {{key: string, range: Range, series: number[], limits: (Labelled & {value: number})[]}} Scale
 *
 * @typedef {object} LineLayer Per occupied column, in fractions of the scene's span and of the scale's range.
 * @property {"line"} kind
 * @property {number} series
 * @property {string} scale
 * @property {Float32Array} x Of the first and the last sample.
 * @property {Float32Array} y First, min, max and last.
 * @property {Uint8Array} flags
 *
 * @typedef {object} SamplesLayer The samples themselves, once they are few.
 * @property {"samples"} kind
 * @property {number} series
 * @property {string} scale
 * @property {string} origin
 * @property {Float64Array} x From `origin`.
 * @property {Float32Array | Float64Array} values As in the source.
 * @property {Float64Array} rows
 * @property {boolean} onLine
 *
 * @typedef {object} BucketsLayer A bit per pixel of the picture, column by column from the bottom left.
 * @property {"buckets"} kind
 * @property {number} series
 * @property {string} scale
 * @property {Uint8Array} bits
 *
 * @typedef {object} DensityLayer
 * @property {"density"} kind
 * @property {string} scale
 * @property {number} columns
 * @property {number} rows
 * @property {Uint8Array} levels Laid out like bits: 0 for none, then 1 to 255 from 1 to `most` by logarithm.
 * @property {number} most
 * @property {number} share Of the samples that were counted.
 *
 * @typedef {LineLayer | SamplesLayer | BucketsLayer | DensityLayer} Layer
 * @typedef {{width: number, height: number, layers: Layer[]}} Picture For one lane's size in device pixels.
 *
 * @typedef {object} Scene
 * @property {Axis} axis
 * @property {string} title
 * @property {string} xLabel
 * @property {WireSpan} extent
 * @property {WireSpan} span What the pictures cover.
 * @property {boolean} step
 * @property {boolean} streaming
 * @property {number} samples In view.
 * @property {number} masked In view, but not positive on a log axis.
 * @property {number} skipped Rows that had no x.
 * @property {(Labelled & {unit: string})[]} series
 * @property {Scale[]} scales
 * @property {Picture[]} pictures
 * @property {(Labelled & {span: WireSpan})[]} intervals
 * @property {(Omit<LineLayer, "kind" | "scale"> & {columns: number})[] | null} overview
 * @property {Choices} choices
 * @property {string[]} links Charts that have one in common share a crosshair.
 * @property {{view: Float32Array, extent: Float32Array}} marks Picked out by a connection, as fractions of each span.
 * @property {boolean} [summarised] In a saved page: it holds too little to change the mode or the scale.
 * @property {string} [bound] In a saved page: how faithful the picture is, if not as usual.
 */

export const MAIN = "main";
export const SECOND = "second";

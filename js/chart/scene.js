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
 * @property {boolean} spread
 * @property {boolean} follow
 * @property {string[]} hidden By label, which means the same series after the data has been replaced.
 * @property {"auto" | boolean | "listed" | string[][]} lanes The page sends a list, and hears "listed" back.
 * @property {number} top The first lane on screen.
 *
 * @typedef {{label: string, color: string | null}} Labelled
 * @typedef {Labelled & {unit: string, hue: number, states: string[] | null}} Series
 *
 * @typedef {object} Roster All that does not depend on the view (chart/lanes/roster.py).
 * @property {Series[]} series Everywhere else, a number that stands for a series is its place here.
 * @property {number[][]} groups Every series, hidden or not, by lane.
 * @property {number[]} secondary
 * @property {(Labelled & {value: number, series: string | null})[]} limits
 * @property {Choices["hidden"]} hidden
 * @property {Choices["lanes"]} lanes
 *
 * @typedef {{key: string, range: Range, series: number[], limits: (Labelled & {value: number})[]}} Scale
 *
 * @typedef {object} LineLayer Per occupied column, in fractions of the picture's span and of `range`.
 * @property {"line"} kind
 * @property {number} series
 * @property {Range} range
 * @property {number} count The samples in all columns.
 * @property {Float32Array} x Of the first and the last sample.
 * @property {Float32Array} y First, min, max and last.
 * @property {Uint8Array} flags
 * @property {Float32Array | null} band The mean less a standard deviation, the mean, and the mean plus one.
 *
 * @typedef {object} SamplesLayer The samples themselves, once they are few.
 * @property {"samples"} kind
 * @property {number} series
 * @property {string} origin
 * @property {Float64Array} x From `origin`.
 * @property {Float32Array | Float64Array} values As in the source.
 * @property {Float64Array} rows
 * @property {boolean} onLine
 *
 * @typedef {object} BucketsLayer A bit per pixel of the picture, column by column from the bottom left.
 * @property {"buckets"} kind
 * @property {number} series
 * @property {Range} range
 * @property {Uint8Array} bits
 *
 * @typedef {object} DensityLayer
 * @property {"density"} kind
 * @property {number} series The first of those that were counted together.
 * @property {Range} range
 * @property {number} columns
 * @property {number} rows
 * @property {Uint8Array} levels Laid out like bits: 0 for none, then 1 to 255 from 1 to `most` by logarithm.
 * @property {number} most
 * @property {number} share Of the samples that were counted.
 *
 * @typedef {object} StatesLayer Bands: runs of columns in which the same states occur.
 * @property {"states"} kind
 * @property {number} series
 * @property {Uint32Array} edges The first column of each band, and then the number of columns.
 * @property {Uint8Array} sets For each band, as many bytes as give each state a bit.
 *
 * @typedef {LineLayer | SamplesLayer | BucketsLayer | DensityLayer | StatesLayer} Layer
 * @typedef {{width: number, height: number, layers: Layer[]}} Picture For one lane's size in device pixels.
 *
 * @typedef {object} Drawing The lanes on screen over one span: as Python drew them, or from what the page holds.
 * @property {WireSpan} span
 * @property {Scale[]} scales
 * @property {Picture[]} pictures
 * @property {number} samples In view.
 * @property {number} masked In view, but not positive on a log axis.
 * @property {string} [bound] How faithful it is, if not as usual.
 * @property {boolean} [estimated] Whether it comes from summaries, and so is within √2 pixels but not exact.
 * @property {boolean} [rough] Whether it is of another view or size, and only stands in.
 *
 * @typedef {object} Surroundings
 * @property {string} roster As JSON, so that it is parsed only when it has changed.
 * @property {number | null} edition Sheets are good while it stays the same. Null if there are none to ask for.
 * @property {Axis} axis
 * @property {string} xLabel
 * @property {WireSpan} extent
 * @property {boolean} step
 * @property {boolean} streaming
 * @property {number} skipped Rows that had no x.
 * @property {(Labelled & {span: WireSpan})[]} intervals
 * @property {Picture | null} overview Of the extent.
 * @property {Omit<Choices, "hidden" | "lanes" | "follow">} choices
 * @property {{view: Float32Array, extent: Float32Array}} highlights Instants from a link, as fractions of each span.
 * @property {import("./tools/scene.js").ToolsScene} tools
 * @property {boolean} [summarised] In a saved page: it holds too little to change the mode or the scale.
 *
 * @typedef {Drawing & Surroundings} WireScene
 * @typedef {WireScene & Roster} Scene
 */

export const MAIN = "main";
export const SECOND = "second";

/** @param {{label: string, unit: string}} series */
export function withUnit({ label, unit }) {
  return unit ? `${label} (${unit})` : label;
}

/**
 * The picture that was drawn for a size, or else the nearest.
 * @param {Drawing} drawing
 * @param {[number, number]} size
 */
export function pictureFor({ pictures }, size) {
  const miss = (/** @type {Picture} */ { width, height }) =>
    Math.abs(width - size[0]) + Math.abs(height - size[1]);
  return pictures.reduce((best, picture) => (miss(picture) < miss(best) ? picture : best));
}

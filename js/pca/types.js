// What Python sends. pca/scene/builder.py and pca/scene/sender.py write it.

/**
 * @typedef {object} Tier The records that changed after version `since`, up to version `until`.
 * @property {number} since
 * @property {number} until
 * @property {Float64Array} keys Ascending. A record keeps its key for life.
 * @property {string[] | null} ids Null where the keys are the ids.
 * @property {Int32Array} groups Negative for none.
 * @property {[number, string][]} labels The names of those groups.
 * @property {Uint8Array} finished
 * @property {Float32Array} values Row by row, as offsets from `Scene.origins`. NaN is not known.
 * @property {Float64Array | null} times By a link, on `Scene.clock`.
 * @property {Float64Array | null} shades What the records are coloured by, on `Scene.ramp`.
 * @property {Float32Array | null} verdicts By a monitor: T² and Q, and then four reasons. Each of those is a
 *   feature, its blame, and its expected value as an offset.
 *
 * @typedef {object} Scale Numbers or times, as floats from an exact origin.
 * @property {import("../shared/span.js").Axis} axis
 * @property {string} origin
 * @property {string} name
 *
 * @typedef {object} Labels A linked chart's, as a step function of the time on `Scene.clock`.
 * @property {string[]} names
 * @property {Float64Array} edges
 * @property {Int32Array} codes A place in `names`, or -1: before the first edge, and then from each edge on.
 *
 * @typedef {"label" | "color" | "group" | null} Coloring
 *
 * @typedef {object} Estimates For the records that lack some feature.
 * @property {Float64Array} keys
 * @property {Float64Array} positions Pairs, on the map.
 * @property {Float64Array} scores Pairs, on the components.
 * @property {Float64Array} errors Triples of var_x, var_y and cov_xy.
 * @property {Float32Array} uncertainty
 *
 * @typedef {object} Paths
 * @property {Float64Array} keys
 * @property {Int32Array} stages How many points each path has.
 * @property {Float64Array} positions
 * @property {Float32Array} uncertainty
 *
 * @typedef {object} Scene
 * @property {number} count All the records in Python, of which the page may hold only the newest.
 * @property {number} unfinished
 * @property {boolean} provisional Whether the model leans on unfinished records.
 * @property {NonNullable<Coloring>[]} colorings What the records can be coloured by. The first is the default.
 * @property {Scale & {range: [number, number]} | null} ramp
 * @property {Scale | null} clock
 * @property {Labels | null} labels
 * @property {boolean} monitored Whether the verdicts and the limits are a monitor's.
 * @property {string | null} note What the user should know of how the records were made.
 * @property {Int32Array} absent The features in use that no record has yet.
 * @property {Float64Array} keyRanges The first and last key of each unbroken range of records to hold.
 * @property {Tier} latest
 * @property {Float64Array} origins
 * @property {Float64Array} mean As offsets from the origins.
 * @property {Float64Array} deviation
 * @property {Float64Array} scale
 * @property {Float64Array} axes The first component, then the second.
 * @property {Float64Array} variances
 * @property {number} explained The share of the variance that the map shows.
 * @property {Float64Array} matrix A position is `scores @ matrix + offset`.
 * @property {[number, number]} offset
 * @property {Float64Array} limits For T² and Q.
 * @property {Estimates} estimates
 * @property {Paths} paths
 * @property {{position: number, steps: number, playing: boolean} | null} replay
 *
 * @typedef {{left: number, right: number, bottom: number, top: number}} Bounds In the map's units.
 */
export {};

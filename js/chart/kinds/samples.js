// The markers that points and lines have while their samples are few.
import { fractionOf } from "../navigation.js";
import { isLog } from "../scene.js";
import { Samples } from "../sheets/sources.js";

/** @import { Span } from "../../shared/span.js" */
/** @import { Panel } from "../layout.js" */

/**
 * @typedef {object} Markers
 * @property {string} origin
 * @property {Float64Array} x From `origin`.
 * @property {Float32Array | Float64Array} values As in the source.
 * @property {Float64Array} rows
 * @property {boolean} onLine
 */

/** On a line, markers appear once they have this many CSS pixels each. */
const ROOM_ON_LINE = 8;
/** Samples are looked for in a strip this wide around the pointer, in CSS pixels. */
export const STRIP = 8;

/** @type {import("./index.js").Kind<import("../scene.js").Layer & Markers>} */
export const samples = {
  overhang: 3,

  paint(layer, painting) {
    const { scene, rect, span } = painting;
    const { context } = painting.surface;
    const room = rect.width / layer.x.length;
    if (layer.onLine && room < ROOM_ON_LINE) return;
    const radius = Math.min(Math.max(1.2 + room / 6, 1.4), 2.75);
    for (const { x, y } of placeSamples(layer, painting, span, isLog(scene, layer.series))) {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
    }
  },

  tally: ({ x, onLine }) => ({ noun: "marker", count: onLine ? 0 : x.length }),

  track: (layer) => ({ ...layer, series: [layer.series], values: [layer.values], clouds: [], maxStep: null }),
};

/**
 * A layer of markers, if the sheet has the samples and they are no more than `most`.
 * @type {(mark: import("./index.js").Mark, most: number, onLine: boolean) => any[]}
 */
export const markersOf = ({ series, source, range }, most, onLine) =>
  source instanceof Samples && source.size <= most
    ? [{ kind: "samples", series, range, onLine, ...source.slice() }]
    : [];

/**
 * Where each sample lies on the canvas, in CSS pixels; NaN for one that cannot be shown.
 * @param {Pick<Markers, "origin" | "x" | "values">} layer
 * @param {Pick<Panel, "rect" | "range">} panel
 * @param {Span} span
 * @param {boolean} log
 */
export function placeSamples({ origin, x, values }, { rect, range }, span, log) {
  const start = BigInt(origin);
  return Array.from(values, (value, i) => {
    const up = fractionOf(range, log ? Math.log10(value) : value);
    return {
      x: rect.x + span.fraction(x[i], start) * rect.width,
      y: Number.isFinite(up) ? rect.y + (1 - up) * rect.height : Number.NaN,
    };
  });
}

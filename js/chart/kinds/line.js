import { formatValue } from "../../shared/ticks.js";
import { drawLine, drawSpreads } from "../marks/lines.js";
import { inDevicePixels } from "../mirror.js";
import { valueAt } from "../navigation.js";
import { isLog } from "../scene.js";
import { Trace } from "../sheets/gather.js";
import { Samples } from "../sheets/sources.js";
import { markersOf, STRIP } from "./samples.js";

/**
 * @typedef {object} LineColumns Per occupied column, in fractions of the picture's span and of `range`.
 * @property {number} count The samples in all columns.
 * @property {Float32Array} x Of the first and the last sample.
 * @property {Float32Array} y First, min, max and last.
 * @property {Uint8Array} flags
 * @property {Float32Array | null} band The mean less a standard deviation, the mean, and the mean plus one.
 *
 * @typedef {import("../scene.js").Layer & LineColumns} LineLayer
 */

const FLOAT32_STEP = 2 ** -23;

/** @type {import("./index.js").Kind<LineLayer>} */
export const line = {
  paint(layer, { surface: { context }, frame, alpha, style }) {
    inDevicePixels(context);
    context.globalAlpha = alpha;
    if (!layer.band) drawLine(context, layer, frame, style);
  },

  paintOver(painted) {
    const { surface, rect, style } = painted[0].painting;
    const spreads = painted.flatMap(({ layer, painting: { frame, color } }) =>
      layer.band ? [{ layer, band: layer.band, frame, color }] : [],
    );
    if (spreads.length) drawSpreads(surface, spreads, rect, style);
  },

  tally: ({ flags }) => ({ noun: "column", count: flags.length }),

  read({ x, y, range, series }, { scene, along, width }) {
    const column = x.findIndex((at) => at >= along) >> 1;
    if (column < 0 || Math.abs(x[2 * column] - along) * width > STRIP) return [];
    const ends = [1, 2].map((end) => valueAt(range, y[4 * column + end]));
    return [{ text: ends.map((end) => formatValue(isLog(scene, series) ? 10 ** end : end, 5)).join(" to ") }];
  },

  reach(source, { scene, size }) {
    const trace = new Trace(source, size[0], scene.step);
    return { trace, count: trace.count, bounds: [...trace.bounds, ...trace.crossings] };
  },

  gather: (marks, { scene, choices: { log, spread }, size: [width] }, rules) =>
    marks.flatMap((mark) => {
      const { series, source, trace, range } = mark;
      const hasMoments = source instanceof Samples || source.held.moments !== null;
      const spreadFrom = spread && hasMoments ? rules.spreadPerColumn : Infinity;
      const markers = markersOf(mark, Math.min(width, rules.maxMarkers) / rules.pixelsPerMarker, true);
      return [{ ...trace.layer(range, { log: isLog(scene, series, log), spreadFrom }), series }, ...markers];
    }),

  isSharp: ({ source, range }, height) => source.placeIn(range).share * height * FLOAT32_STEP < 0.1,
};

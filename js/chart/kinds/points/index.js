// Points: the samples themselves while they are few, and otherwise a bucket for each pixel.
import { packColor, painted, stretch } from "../../marks/pixels.js";
import { eachCell, reachOf } from "../../sheets/cells.js";
import { Samples } from "../../sheets/sources.js";
import { markersOf } from "../samples.js";
import { paintBuckets } from "./buckets.js";
import { regrid } from "./regrid.js";

/** @import { Layer, Range } from "../../scene.js" */
/** @import { Summary } from "../../sheets/sources.js" */

/** With rows of buckets this low, and columns as narrow as a sheet's, points are within √2 pixels. */
export const ROWS_PER_PIXEL = 2;
const BITS_IN = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll("0", "").length);

/**
 * Its `bits` go column by column from the bottom left.
 * @type {import("../kind.js").Kind<Layer & {columns: number, rows: number, bits: Uint8Array}>}
 */
export const points = {
  paint({ columns, rows, bits }, { surface: { context, ratio }, frame, color, alpha }) {
    const canvas = painted(columns, rows, ({ data }) => {
      paintBuckets(bits, columns, rows, data, packColor(color), Math.max(1, Math.round(ratio)));
    });
    context.globalAlpha = alpha;
    stretch(context, canvas, frame);
  },

  tally({ bits }) {
    let count = 0;
    for (let i = 0; i < bits.length; i++) count += BITS_IN[bits[i]];
    return { noun: "bucket", count, bound: "within √2 px" };
  },

  reach: reachOf,

  gather: (marks, { size }, rules) =>
    marks.map(
      (mark) =>
        markersOf(mark, rules.maxMarkers, false)[0] ?? {
          ...bucketsLayer(mark.source, mark.range, ...size),
          series: mark.series,
        },
    ),

  isSharp({ source, range }, height) {
    const [{ grid }, { share, covers }] = [source.held, source.placeIn(range)];
    return grid.rows >= ROWS_PER_PIXEL * share * height - 1e-6 && (covers || !grid.cropped);
  },
};

/**
 * @param {Samples | Summary} source
 * @param {Range} range
 * @param {number} width
 * @param {number} height
 */
export function bucketsLayer(source, range, width, height) {
  const length = Math.ceil((width * height) / 8);
  const bits = new Uint8Array(length + 4); // the last pixels too are written a word at a time
  if (source instanceof Samples)
    eachCell(source, range, width, height, (cell) => (bits[cell >> 3] |= 1 << (cell & 7)));
  else regrid(source, range, width, height, new DataView(bits.buffer));
  return { kind: "points", range, columns: width, rows: height, bits: bits.subarray(0, length) };
}

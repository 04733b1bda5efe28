// Points: the samples themselves while they are few, and otherwise a bucket for each pixel.
import { packColor, painted, stretch } from "../marks/pixels.js";
import { fractionOf } from "../navigation.js";
import { eachCell, reachOf } from "../sheets/gather.js";
import { columnsUnder, Samples } from "../sheets/sources.js";
import { markersOf } from "./samples.js";

/** @import { Layer, Range } from "../scene.js" */
/** @import { Summary } from "../sheets/sources.js" */

/** With rows of buckets this low, and columns as narrow as a sheet's, points are within √2 pixels. */
export const ROWS_PER_PIXEL = 2;
const BITS_IN = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll("0", "").length);

/**
 * Its `bits` go column by column from the bottom left.
 * @type {import("./index.js").Kind<Layer & {columns: number, rows: number, bits: Uint8Array}>}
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
    marks.map((mark) => {
      const [markers] = markersOf(mark, rules.maxMarkers, false);
      return markers ?? { ...bucketsLayer(mark.source, mark.range, ...size), series: mark.series };
    }),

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

/** Buckets are painted this many rows at a time, which one 32-bit word holds at any offset. */
const STRETCH = 24;

/**
 * Sets a pixel per bit. A bucket with under two lit neighbours grows by `reach` on each side: one device pixel is too
 * small to see, and outliers are what the viewer is looking for.
 * @param {Uint8Array} bits
 * @param {number} width
 * @param {number} height
 * @param {Int32Array} pixels
 * @param {number} color
 * @param {number} reach
 */
export function paintBuckets(bits, width, height, pixels, color, reach) {
  // Zeros on both sides stand for the columns beyond the edges.
  const margin = (height >> 3) + 5;
  const padded = new Uint8Array(bits.length + 2 * margin);
  padded.set(bits, margin);
  const bytes = new DataView(padded.buffer);
  /** The bits from the i-th on, at least 25 of them. */
  const from = (/** @type {number} */ i) => bytes.getInt32(margin + (i >> 3), true) >> (i & 7);
  for (let row = 0; row < height; row += STRETCH) {
    const inColumn = (1 << Math.min(height - row, STRETCH + 1)) - 1;
    const inStretch = inColumn & ((1 << STRETCH) - 1);
    const foot = (height - 1 - row) * width;
    let fullFrom = 0;
    for (let x = 0; x <= width; x++) {
      const i = x * height + row;
      const column = from(i) & inColumn;
      const lit = x < width ? column & inStretch : 0;
      if (lit !== inStretch) {
        // Neighbours that are lit all through the stretch are filled along the rows, which is far quicker.
        for (let rest = fullFrom < x ? inStretch : 0, at = foot; rest; rest >>= 1, at -= width)
          pixels.fill(color, at + fullFrom, at + x);
        fullFrom = x + 1;
        for (let rest = lit; rest; rest &= rest - 1) pixels[foot + x - lowestBit(rest) * width] = color;
      }
      if (!lit) continue;
      const above = column >> 1;
      const below = (column << 1) | (row ? from(i - 1) & 1 : 0);
      const left = from(i - height);
      const right = from(i + height);
      const crowded = (above & below) | (left & right) | ((above | below) & (left | right));
      for (let rest = lit & ~crowded; rest; rest &= rest - 1)
        grow(pixels, width, height, x, height - 1 - row - lowestBit(rest), reach, color);
    }
  }
}

/** @type {(bits: number) => number} */
const lowestBit = (bits) => 31 - Math.clz32(bits & -bits);

/** @type {(pixels: Int32Array, width: number, height: number, x: number, y: number, reach: number, color: number) => void} */
const grow = (pixels, width, height, x, y, reach, color) => {
  for (let row = Math.max(y - reach, 0); row <= Math.min(y + reach, height - 1); row++) {
    const across = Math.abs(row - y) === reach ? reach - 1 : reach; // rounds the corners
    const end = row * width + Math.min(x + across, width - 1);
    for (let at = row * width + Math.max(x - across, 0); at <= end; at++) pixels[at] = color;
  }
};

/** So many bits fit a word at any offset within a byte. */
const WRITTEN_BITS = 25;
/** For each value of each byte of a grid's word, the pixels that it lights. */
const table = new Int32Array(4 * 256);

/**
 * Carries a summary's grid over to pixels by table, since noise makes branches unpredictable.
 * Lights the pixel at the centre of each lit cell of a grid, or all that it covers if it is the larger.
 * @type {(source: Summary, range: Range, width: number, height: number, bits: DataView) => void}
 */
const regrid = ({ held, from, length }, range, width, height, bits) => {
  const { words, rows = 0 } = held.grid ?? {};
  if (!words) return;
  const [bottom, top] = held.range.map((value) => fractionOf(range, value) * height);
  const rise = (top - bottom) / rows;
  const inset = Math.min(rise, 1) / 2;
  /** @type {(pixel: number) => number} */
  const within = (pixel) => Math.min(Math.max(Math.floor(pixel), 0), height);
  // The first pixel that each row lights, and the one after its last.
  const starts = new Int32Array(rows).map((_, row) => within(bottom + row * rise + inset));
  const stops = new Int32Array(rows).map((_, row) => within(bottom + (row + 1) * rise - inset + 1));
  const under = columnsUnder(width, from, length, held.columns);
  const lit = new Int32Array(width);
  for (let row = 0; row < rows; row += 32) {
    const [firsts, ends] = [starts.subarray(row, row + 32), stops.subarray(row, row + 32)];
    if (firsts[0] >= ends[31]) continue;
    gatherWords(words, row >> 5, rows >> 5, under, lit);
    for (let foot = firsts[0]; foot < ends[31]; foot += WRITTEN_BITS) {
      fillTable(firsts, ends, foot);
      lightPixels(lit, bits, foot, height);
    }
  }
};

/**
 * One word of each held column, joined over the columns under each pixel column.
 * @type {(words: Uint32Array, word: number, stride: number, under: Int32Array, lit: Int32Array) => void}
 */
const gatherWords = (words, word, stride, under, lit) => {
  for (let x = 0; x < lit.length; x++) {
    let joined = 0;
    for (let column = under[2 * x]; column < under[2 * x + 1]; column++)
      joined |= words[column * stride + word];
    lit[x] = joined;
  }
};

/**
 * For the pixels from `foot` up, given those that each of a word's rows covers.
 * @type {(starts: Int32Array, stops: Int32Array, foot: number) => void}
 */
const fillTable = (starts, stops, foot) => {
  const below = (/** @type {number} */ pixel) => (1 << Math.min(Math.max(pixel - foot, 0), WRITTEN_BITS)) - 1;
  for (let row = 0; row < 32; row++) {
    const pixels = below(stops[row]) & ~below(starts[row]);
    const [base, bit] = [256 * (row >> 3), 1 << (row & 7)];
    for (let lower = base; lower < base + bit; lower++) table[lower + bit] = table[lower] | pixels;
  }
};

/** @type {(lit: Int32Array, bits: DataView, foot: number, height: number) => void} */
const lightPixels = (lit, bits, foot, height) => {
  for (let x = 0, at = foot; x < lit.length; x++, at += height) {
    const word = lit[x];
    const lower = table[word & 255] | table[256 + ((word >> 8) & 255)];
    const upper = table[512 + ((word >> 16) & 255)] | table[768 + (word >>> 24)];
    bits.setInt32(at >> 3, bits.getInt32(at >> 3, true) | ((lower | upper) << (at & 7)), true);
  }
};

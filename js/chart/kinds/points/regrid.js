// Carries a summary's grid of bits over to a view's pixels. It goes by table, since noise makes branches unpredictable.
import { fractionOf } from "../../navigation.js";
import { columnsUnder } from "../../sheets/sources.js";

/** @import { Range } from "../../scene.js" */
/** @import { Summary } from "../../sheets/sources.js" */

/** So many bits fit a word at any offset within a byte. */
const WRITTEN_BITS = 25;
/** For each value of each byte of a grid's word, the pixels that it lights. */
const table = new Int32Array(4 * 256);

/**
 * Lights the pixel at the centre of each lit cell of a grid, or all that it covers if it is the larger.
 * @type {(source: Summary, range: Range, width: number, height: number, bits: DataView) => void}
 */
export const regrid = ({ held, from, length }, range, width, height, bits) => {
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

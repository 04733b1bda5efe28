// Gathers a source into a view's buckets, or into the cells of a density.
import { fractionOf, valueAt } from "../navigation.js";
import { Samples } from "./sources.js";

/** @import { BucketsLayer, DensityLayer, Range } from "../scene.js" */
/** @import { Summary } from "./sources.js" */
/** @typedef {(x: number, value: number, count: number) => void} VisitPoint */

/**
 * @param {Samples | Summary} source
 * @param {Range} range
 * @param {number} width
 * @param {number} height
 * @returns {Omit<BucketsLayer, "series">}
 */
export function bucketsLayer(source, range, width, height) {
  const bits = new Uint8Array(Math.ceil((width * height) / 8));
  if (source instanceof Samples)
    eachCell(source, range, width, height, (cell) => setBits(bits, cell, cell + 1));
  else regrid(source, range, width, height, bits);
  return { kind: "buckets", range, bits };
}

/**
 * Lights the pixel at the centre of each lit cell of a grid, or all that it covers if it is the larger.
 * @type {(source: Summary, range: Range, width: number, height: number, bits: Uint8Array) => void}
 */
const regrid = ({ held, from, length }, range, width, height, bits) => {
  const { words, rows = 0 } = held.grid ?? {};
  if (!words) return;
  const [bottom, top] = held.range.map((value) => fractionOf(range, value) * height);
  const rise = (top - bottom) / rows;
  const inset = Math.min(rise, 1) / 2;
  /** @type {(pixel: number) => number} */
  const within = (pixel) => Math.min(Math.max(Math.floor(pixel), 0), height);
  // The first pixel of a run that starts at each row, and the pixel after one that stops before it.
  const starts = new Int32Array(rows + 1).map((_, row) => within(bottom + row * rise + inset));
  const stops = new Int32Array(rows + 1).map((_, row) => within(bottom + row * rise - inset + 1));
  const stride = rows >> 5;
  const under = columnsUnder(width, from, length, held.columns);
  for (let x = 0; x < width; x++) {
    const first = under[2 * x];
    const end = under[2 * x + 1];
    let runStart = -1;
    for (let word = 0; word < stride; word++) {
      let lit = 0;
      for (let column = first; column < end; column++) lit |= words[column * stride + word];
      for (let changes = lit ^ ((lit << 1) | (runStart < 0 ? 0 : 1)); changes; changes &= changes - 1) {
        const row = 32 * word + 31 - Math.clz32(changes & -changes);
        if (runStart >= 0) setBits(bits, x * height + starts[runStart], x * height + stops[row]);
        runStart = runStart < 0 ? row : -1;
      }
    }
    if (runStart >= 0) setBits(bits, x * height + starts[runStart], x * height + stops[rows]);
  }
};

/**
 * For each pixel column, the first held column whose centre lies in it, and the one after the last; or if
 * they are the wider, the one at its centre. Those that the view's edges cut belong to its outermost pixels.
 * @type {(width: number, from: number, length: number, columns: number) => Int32Array}
 */
export const columnsUnder = (width, from, length, columns) => {
  const under = new Int32Array(2 * width);
  for (let x = 0; x < width; x++) {
    const left = from + (x * length) / width;
    const right = from + ((x + 1) * length) / width;
    const first = length < width ? Math.floor((left + right) / 2) : Math.floor(x ? left + 0.5 : left);
    const end = length < width ? first + 1 : x < width - 1 ? Math.floor(right + 0.5) : Math.ceil(right);
    under[2 * x] = Math.min(Math.max(first, 0), columns);
    under[2 * x + 1] = Math.min(Math.max(end, 0), columns);
  }
  return under;
};

/** @type {(bits: Uint8Array, start: number, stop: number) => void} */
const setBits = (bits, start, stop) => {
  if (start >= stop) return;
  const last = (stop - 1) >> 3;
  let byte = start >> 3;
  let mask = 255 << (start & 7);
  for (; byte < last; byte++, mask = 255) bits[byte] |= mask;
  bits[last] |= mask & (255 >> (-stop & 7));
};

/**
 * @param {{series: number, range: Range, sources: (Samples | Summary)[]}[]} scales
 * @param {number} width
 * @param {number} height
 * @param {number} maxCells
 * @returns {DensityLayer[]}
 */
export function densityLayers(scales, width, height, maxCells) {
  const size = Math.max(2, Math.ceil(Math.sqrt((width * height) / maxCells)));
  const [columns, rows] = [width, height].map((pixels) => Math.max(Math.floor(pixels / size), 1));
  const counts = scales.map(({ range, sources }) => {
    const own = new Float64Array(columns * rows);
    for (const source of sources)
      eachCell(source, range, columns, rows, (cell, count) => (own[cell] += count));
    return own;
  });
  const most = Math.max(2, ...counts.map((own) => own.reduce((a, b) => Math.max(a, b))));
  const sources = scales.flatMap((scale) => scale.sources);
  const share = Math.min(
    1,
    ...sources.map((own) => (own instanceof Samples ? 1 : (own.held.grid?.share ?? 1))),
  );
  return scales.map(({ series, range }, i) => {
    const levels = Uint8Array.from(
      counts[i],
      (n) => n && (Math.log(Math.max(n, 1)) * 254) / Math.log(most) + 1.5,
    );
    return { kind: "density", series, range, columns, rows, most, share, levels };
  });
}

/** @type {(source: Samples | Summary, range: Range, width: number, height: number, visit: (cell: number, count: number) => void) => void} */
const eachCell = (source, range, width, height, visit) => {
  /** @type {VisitPoint} */
  const onPoint = (x, value, count) => {
    const up = fractionOf(range, value);
    if (up < 0 || up > 1) return;
    visit(
      Math.min(Math.floor(x * width), width - 1) * height + Math.min(Math.floor(up * height), height - 1),
      count,
    );
  };
  if (source instanceof Samples)
    source.entries(({ start, first, count }) => count && onPoint(start, first, 1));
  else eachCount(source, onPoint, width, (range[1] - range[0]) / height);
};

/**
 * Visits each occupied cell of a held density, in as many places as it takes to cover it at a size.
 * @type {(source: Summary, visit: VisitPoint, width: number, cellHeight: number) => void}
 */
const eachCount = ({ held, from, length, start, stop }, visit, width, cellHeight) => {
  const { levels, rows = 0, most = 1 } = held.grid ?? {};
  if (!levels) return;
  const across = Math.min(Math.ceil(width / length), width);
  const up = Math.min(Math.ceil((held.range[1] - held.range[0]) / rows / cellHeight), 64);
  const counts = Array.from({ length: 256 }, (_, level) => level && most ** ((level - 1) / 254));
  for (let column = start; column < stop; column++) {
    const [left, right] = [column, column + 1].map((edge) =>
      Math.min(Math.max((edge - from) / length, 0), 1),
    );
    const weight = ((right - left) * length) / across / up;
    for (let row = 0; row < rows; row++) {
      const count = counts[levels[column * rows + row]];
      for (let k = 0; count && k < across * up; k++) {
        const x = left + ((right - left) * ((k % across) + 0.5)) / across;
        visit(x, valueAt(held.range, (row + (Math.floor(k / across) + 0.5) / up) / rows), count * weight);
      }
    }
  }
};

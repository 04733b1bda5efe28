// Gathers a source into a view's buckets, or into the cells of a density.
import { fractionOf, valueAt } from "../navigation.js";
import { regrid } from "./regrid.js";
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
  const length = Math.ceil((width * height) / 8);
  const bits = new Uint8Array(length + 4); // the last pixels too are written a word at a time
  if (source instanceof Samples)
    eachCell(source, range, width, height, (cell) => (bits[cell >> 3] |= 1 << (cell & 7)));
  else regrid(source, range, width, height, new DataView(bits.buffer));
  return { kind: "buckets", range, bits: bits.subarray(0, length) };
}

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

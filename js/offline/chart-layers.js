// Filters saved series into the layers that chart/scene/builder.py would have sent.
import { CROWDED, JOINED } from "../chart/marks/line.js";
import { fractionOf } from "../chart/navigation.js";

/** @import { Range } from "../chart/scene.js" */
/** @import { Samples, Summary } from "./chart-data.js" */
/** @typedef {Samples | Summary} Source */
/** @typedef {{at: number, x: Range, values: number[], count: number, joined: boolean}} Column */

const FAR = 1e9;

/**
 * The occupied pixel columns, with one more at an edge that the line crosses.
 * @param {Source} source
 * @param {number} width
 * @param {boolean} step
 */
export function traceColumns(source, width, step) {
  /** @type {Column[]} */
  const columns = [];
  source.entries((start, end, values, count, joined) => {
    const at = count ? Math.min(Math.floor(start * width), width - 1) : start < 0.5 ? -1 : width;
    const last = columns.at(-1);
    if (last?.at !== at)
      return void columns.push({ at, x: [start, end], values: [...values], count, joined });
    last.x[1] = end;
    last.values[1] = Math.min(last.values[1], values[1]);
    last.values[2] = Math.max(last.values[2], values[2]);
    last.values[3] = values[3];
    last.count += count;
  });
  return columns.flatMap((column, i) => {
    if (column.count) return [column];
    const [before, after] = column.at < 0 ? [column, columns[i + 1]] : [columns[i - 1], column];
    if (!before || !after?.joined) return [];
    const edge = column.at < 0 ? 0 : 1;
    const along = step ? 0 : (edge - before.x[1]) / (after.x[0] - before.x[1] || 1);
    const value = before.values[3] * (1 - along) + after.values[0] * along;
    return [{ ...column, x: /** @type {Range} */ ([edge, edge]), values: [value, value, value, value] }];
  });
}

/**
 * @param {Column[]} columns
 * @param {Range} range
 */
export function lineLayer(columns, range) {
  const place = (/** @type {number} */ value) => Math.min(Math.max(fractionOf(range, value), -FAR), FAR);
  return {
    kind: "line",
    x: Float32Array.from(columns.flatMap(({ x }) => x)),
    y: Float32Array.from(columns.flatMap(({ values }) => values.map(place))),
    flags: Uint8Array.from(columns, ({ joined, count }) => (joined ? JOINED : 0) + (count > 2 ? CROWDED : 0)),
  };
}

/**
 * @param {Source} source
 * @param {Range} range
 * @param {number} width
 * @param {number} height
 */
export function bucketsLayer(source, range, width, height) {
  const bits = new Uint8Array(Math.ceil((width * height) / 8));
  eachCell(source, range, width, height, (cell) => {
    bits[cell >> 3] |= 1 << (cell & 7);
  });
  return { kind: "buckets", bits };
}

/**
 * @param {{scale: string, range: Range, sources: Source[]}[]} groups
 * @param {number} width
 * @param {number} height
 * @param {number} maxCells
 * @param {number} share
 */
export function densityLayers(groups, width, height, maxCells, share) {
  const size = Math.max(2, Math.ceil(Math.sqrt((width * height) / maxCells)));
  const [columns, rows] = [width, height].map((pixels) => Math.max(Math.floor(pixels / size), 1));
  const counts = groups.map(({ range, sources }) => {
    const own = new Float64Array(columns * rows);
    for (const source of sources)
      eachCell(source, range, columns, rows, (cell, count) => (own[cell] += count));
    return own;
  });
  const most = Math.max(2, ...counts.map((own) => own.reduce((a, b) => Math.max(a, b))));
  return groups.map(({ scale }, i) => {
    const levels = Uint8Array.from(
      counts[i],
      (n) => n && (Math.log(Math.max(n, 1)) * 254) / Math.log(most) + 1.5,
    );
    return { kind: "density", scale, columns, rows, most, share, levels };
  });
}

/** @type {(source: Source, range: Range, width: number, height: number, visit: (cell: number, count: number) => void) => void} */
const eachCell = (source, range, width, height, visit) => {
  /** @type {import("./chart-data.js").VisitPoint} */
  const onPoint = (x, value, count) => {
    const up = fractionOf(range, value);
    if (up < 0 || up > 1) return;
    visit(
      Math.min(Math.floor(x * width), width - 1) * height + Math.min(Math.floor(up * height), height - 1),
      count,
    );
  };
  source.points(onPoint, width, (range[1] - range[0]) / height);
};

// A density: how many samples lie in each small cell, by colour.
import { interpolateViridis } from "d3-scale-chromatic";
import { logTicks } from "../../shared/ticks.js";
import { drawLevels } from "../marks/pixels.js";
import { eachCell, reachOf } from "../sheets/gather.js";

/**
 * @typedef {object} Counts Of all series on one y axis. Its layer goes by the first of them.
 * @property {number} columns
 * @property {number} rows
 * @property {Uint8Array} levels 0 for none, then 1 to 255 from 1 to `most` by logarithm.
 * @property {number} most
 * @property {number} share Of the samples that were counted.
 */

/**
 * Sparse cells stand out from the background in both themes.
 * @type {(at: number, dark: boolean) => string}
 */
const color = (at, dark) => interpolateViridis(dark ? 0.25 + 0.75 * at : 0.9 * (1 - at));

/** @type {import("./index.js").Kind<import("../scene.js").Layer & Counts>} */
export const density = {
  paint(layer, { surface: { context, shell }, frame }) {
    drawLevels(context, layer, frame, (at) => color(at, shell.theme.dark));
  },

  colorBar({ most }, height) {
    const ticks = logTicks(0, Math.log10(most), height / 40).filter(({ label }) => !/\.\d*[1-9]/.test(label));
    return { title: "samples", color, ticks };
  },

  tally({ levels, share }) {
    let count = 0;
    for (const level of levels) count += level && 1;
    const estimate = `counts estimated from ${(100 * share).toPrecision(2)}% of them`;
    return { noun: "cell", count, bound: share < 1 ? estimate : "exact counts" };
  },

  reach: reachOf,

  gather(marks, { size: [width, height] }, { maxCells }) {
    const size = Math.max(2, Math.ceil(Math.sqrt((width * height) / maxCells)));
    const [columns, rows] = [width, height].map((pixels) => Math.max(Math.floor(pixels / size), 1));
    const firsts = marks.filter(({ scale }, i) => scale !== marks[i - 1]?.scale);
    const counts = firsts.map((first) => {
      const cells = new Float64Array(columns * rows);
      for (const { source, range } of marks.filter(({ scale }) => scale === first.scale))
        eachCell(source, range, columns, rows, (cell, count) => (cells[cell] += count));
      return cells;
    });
    const most = Math.max(2, ...counts.map((cells) => cells.reduce((a, b) => Math.max(a, b))));
    const share = Math.min(...marks.map(({ source }) => source.held?.grid.share ?? 1));
    const level = (/** @type {number} */ n) => n && (Math.log(Math.max(n, 1)) * 254) / Math.log(most) + 1.5;
    return firsts.map(({ series, range }, i) => {
      const levels = Uint8Array.from(counts[i], level);
      return { kind: "density", series, range, columns, rows, most, share, levels };
    });
  },
};

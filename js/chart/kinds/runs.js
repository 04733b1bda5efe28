// Many runs of one series, with the median and the band of the reference.
import { interpolateViridis } from "d3-scale-chromatic";
import { clipped } from "../../shared/surface.js";
import { paletteColor } from "../../shared/theme.js";
import { PlacedCycles } from "../marks/cycles.js";

/** @import { Theme } from "../../shared/theme.js" */

/**
 * @typedef {object} Coloring
 * @property {Float32Array} shades By run: its place among the names, or from 0 to 1 on a ramp.
 * @property {string[]} names Of the classes, or of the ramp's two ends.
 * @property {boolean} is_ramp
 *
 * @typedef {{coloring: Coloring | null, forward: number[]}} Look
 *
 * @typedef {object} Runs
 * @property {import("../marks/cycles.js").Lines} lines
 * @property {string[]} names Of the lines.
 * @property {Float64Array} blamed For each line, where its run is oddest, if that is in this series.
 * @property {Look} look
 *
 * @typedef {import("../scene.js").Layer & Runs} RunsLayer
 */

/**
 * By a chart's shell, the look that takes the place of its layers'. So a page can change it without Python.
 * @type {WeakMap<object, () => Look>}
 */
export const looks = new WeakMap();

/** With more runs forward than this, each has a finer line, and no stretch is marked. */
const FEW = 4;

/** @type {(coloring: Coloring, shade: number, theme: Theme) => string} */
export function runColor({ is_ramp }, shade, theme) {
  if (Number.isNaN(shade)) return theme.missing;
  return is_ramp
    ? interpolateViridis(theme.dark ? 0.22 + 0.78 * shade : 0.92 * shade)
    : paletteColor(theme, shade);
}

/** @type {import("./index.js").Kind<RunsLayer>} */
export const runs = {
  paint({ lines, blamed, look }, { surface, rect, span, range }) {
    const { context, shell } = surface;
    const { coloring, forward } = looks.get(shell)?.() ?? look;
    const placed = new PlacedCycles(lines, { rect, span, range, log: false });
    placed.draw(
      surface,
      coloring ? (run) => runColor(coloring, coloring.shades[run], shell.theme) : undefined,
    );
    context.setLineDash([5, 3]);
    placed.drawMedian(surface, { color: shell.theme.ink, width: 1.25 });
    context.setLineDash([]);
    for (const run of forward) {
      const row = lines.rows.ids.indexOf(run);
      const [left, right] = [0, 1].map(
        (end) => rect.x + span.fraction(blamed[2 * row + end], 0n) * rect.width,
      );
      if (forward.length <= FEW && right >= left)
        clipped(context, { ...rect, x: left - 2, width: right - left + 4 }, () => {
          Object.assign(context, { fillStyle: paletteColor(shell.theme, 1), globalAlpha: 0.16 });
          context.fillRect(rect.x, rect.y, rect.width, rect.height);
          context.globalAlpha = 1;
        });
      placed.highlight(surface, run, { width: forward.length <= FEW ? 1.75 : 1 });
    }
  },

  tally: ({ names }) => ({
    noun: "line",
    count: names.length,
    bound: "with the median and a 10 to 90% band",
  }),
};

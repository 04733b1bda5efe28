// A scatterplot for each pair of the picked features, on a background that shows their correlation.

import { sort } from "d3-array";
import { bindGestures } from "../../shared/gestures.js";
import { contains, fitText } from "../../shared/surface.js";
import { correlationColor, DIMMED, Dots, recordPalette } from "../colors.js";
import { circle } from "../map/layers.js";
import { insideOf, Panel, selectionMode } from "../panel.js";
import { correlation, fractionsOf, sample } from "./features.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Shell } from "../../shared/shell.js" */
/** @import { Rect } from "../../shared/surface.js" */
/** @import { State } from "../state.js" */

/** As in pca/widget.py. */
const MOST_FEATURES = 8;
const MOST_DOTS = 120_000;
const LABEL = 18;
const GAP = 3;
const PADDING = 5;

/**
 * Puts a feature in the matrix, in place of the oldest if that is full, or takes it out.
 * @type {(state: State, feature: number) => void}
 */
export function pickForMatrix(state, feature) {
  if (state.has("matrix_features", feature)) return state.include("matrix_features", feature, false);
  state.set("matrix_features", [...state.get("matrix_features"), feature].slice(-MOST_FEATURES));
  if (!state.has("panels", "matrix")) state.include("panels", "matrix", true);
}

/** @type {(state: State, shell: Shell) => HTMLElement} */
export function matrix(state, shell) {
  /** @type {ReturnType<typeof layOut>} */
  let cells = [];
  const panel = new Panel(state, shell, "matrix", "Scatterplot matrix", {
    picture: draw,
    overlay: drawPointed,
  });
  const dots = new Dots(panel.picture);
  bindGestures(panel.overlay.canvas, { drag, click: () => state.select([]) }, shell.signal);
  return panel.node;

  /** @type {(start: Point, event: PointerEvent) => import("../../shared/gestures.js").Drag | null} */
  function drag(start, event) {
    const index = cells.findIndex(({ rect }) => contains(rect, start));
    if (index < 0) return null;
    const mode = selectionMode(event);
    return panel.lasso(start, (outline) => {
      const [cell, inside] = [layOut()[index], insideOf(outline)]; // rows may have moved since the drawing
      const rows = state.shown.filter((row) => cell && inside(cell.x[row], cell.y[row]));
      if (cell) state.select(rows, mode);
    });
  }

  /** @returns {number[]} */
  function pickedFeatures() {
    return sort(state.get("matrix_features"));
  }

  /** The lower triangle: the upper one would only mirror it. A cell has two features, and each row's pixel. */
  function layOut() {
    const picked = pickedFeatures();
    const { records, shown } = state;
    const { width, height } = panel.picture;
    const [stepX, stepY] = [width, height].map((length) => (length - LABEL) / (picked.length - 1));
    const fractions = picked.map((feature) => fractionsOf(records, shown, feature));
    const xs = fractions.map((all, i) =>
      stretched(all, LABEL + i * stepX + PADDING, stepX - GAP - 2 * PADDING),
    );
    const ys = fractions.map((all, j) => stretched(all, j * stepY - PADDING, 2 * PADDING + GAP - stepY));
    return picked.flatMap((up, j) =>
      picked.slice(0, j).map((across, i) => {
        const [x, y] = [LABEL + i * stepX, (j - 1) * stepY + GAP];
        const rect = { x, y, width: stepX - GAP, height: stepY - GAP };
        return { rect, across, up, x: xs[i], y: ys[j] };
      }),
    );
  }

  function draw() {
    const { records, shown, focused } = state;
    const { theme } = shell;
    const { context, width, height } = panel.picture;
    const picked = pickedFeatures();
    cells = layOut();
    const palette = recordPalette(theme, state.coloring);
    const [some, chosen] = [shown, focused ?? []].map((rows) =>
      sample(records.keys, rows, MOST_DOTS / cells.length),
    );
    const correlations = cells.map(({ across, up }) => correlation(records, shown, across, up));
    dots.clear();
    for (const [i, cell] of cells.entries()) {
      dots.enter(cell.rect, correlationColor(theme, correlations[i]));
      for (const rows of [some, chosen]) {
        const { radius, opacity } = dots.styleFor(rows.length, cell.rect);
        dots.use(Math.min(radius, 2.5), rows === chosen ? 1.15 * opacity : opacity * (focused ? DIMMED : 1));
        dots.add(rows, cell, state.placement.colors, palette);
      }
    }
    dots.show();

    Object.assign(context, { fillStyle: theme.muted, strokeStyle: theme.grid });
    Object.assign(context, { textAlign: "center", textBaseline: "middle" });
    if (!cells.length) context.fillText("Pick two features to plot them", width / 2, height / 2);
    for (const [i, { rect, across, up }] of cells.entries()) {
      context.strokeRect(rect.x, rect.y, rect.width, rect.height);
      const [middleX, middleY] = [rect.x + rect.width / 2, rect.y + rect.height / 2];
      if (up === picked.at(-1)) write(state.features[across], middleX, height - LABEL / 2, rect.width, 0);
      if (across === picked[0]) write(state.features[up], LABEL / 2, middleY, rect.height, -Math.PI / 2);
      writeCorrelation(correlations[i], rect);
    }
    const pairs = cells.map(
      ({ across, up }, i) =>
        `${state.features[across]} and ${state.features[up]}: ${correlations[i].toFixed(2)}`,
    );
    panel.node.setAttribute("aria-description", `Correlations. ${pairs.join("; ")}`);
  }

  /** @type {(text: string | undefined, x: number, y: number, room: number, angle: number) => void} */
  function write(text, x, y, room, angle) {
    const { context } = panel.picture;
    context.save();
    context.translate(x, y);
    context.rotate(angle);
    const fitted = fitText(context, text ?? "", room);
    Object.assign(context, { strokeStyle: shell.theme.background, lineWidth: 3, lineJoin: "round" });
    context.strokeText(fitted, 0, 0); // so that it can be read over dots
    context.fillText(fitted, 0, 0);
    context.restore();
  }

  /** @type {(r: number, rect: Rect) => void} In the top corner that the correlation leaves empty. */
  function writeCorrelation(r, { x, y, width, height }) {
    if (Number.isNaN(r) || width < 70 || height < 44) return;
    write(`r ${r.toFixed(2).replace("-", "−")}`, r < 0 ? x + width - 22 : x + 20, y + 9, width, 0);
  }

  /** @param {number} row */
  function drawPointed(row) {
    const { context } = panel.overlay;
    Object.assign(context, { strokeStyle: shell.theme.ink, lineWidth: 1.5 });
    for (const cell of cells) {
      circle(context, cell.x[row], cell.y[row], 4.5);
      context.stroke();
    }
  }
}

/** @type {(fractions: Float64Array, start: number, length: number) => Float64Array} */
function stretched(fractions, start, length) {
  const pixels = new Float64Array(fractions.length);
  for (let row = 0; row < pixels.length; row++) pixels[row] = start + fractions[row] * length;
  return pixels;
}

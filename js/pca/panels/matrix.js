// A scatterplot for each pair of the picked features, on a background that shows their correlation.
import { fitText } from "../../shared/axes.js";
import { bindGestures } from "../../shared/gestures.js";
import { contains } from "../../shared/surface.js";
import { correlationColor, DIMMED, Dots, recordPalette } from "../colors.js";
import { circle } from "../map/layers.js";
import { insideOf, Panel, selectionMode } from "../panel.js";
import { correlation, fractionsOf, sample } from "./features.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Shell } from "../../shared/shell.js" */
/** @import { Rect } from "../../shared/surface.js" */
/** @import { State } from "../state.js" */

/**
 * @typedef {object} Cell
 * @property {Rect} rect
 * @property {number} across The feature along x.
 * @property {number} up
 * @property {Float64Array} x Each row's pixel.
 * @property {Float64Array} y
 */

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

export class MatrixPanel {
  /** @type {Cell[]} */
  #cells = [];

  /**
   * @param {State} state
   * @param {Shell} shell
   */
  constructor(state, shell) {
    this.state = state;
    this.shell = shell;
    this.panel = new Panel(state, shell, "matrix", "Scatterplot matrix", {
      picture: () => this.#draw(),
      overlay: (row) => this.#drawPointed(row),
    });
    this.dots = new Dots(this.panel.picture);
    const gestures = { drag: this.#drag.bind(this), click: () => state.select([]) };
    bindGestures(this.panel.overlay.canvas, gestures, shell.signal);
  }

  /** @type {(start: Point, event: PointerEvent) => import("../../shared/gestures.js").Drag | null} */
  #drag(start, event) {
    const { state } = this;
    const index = this.#cells.findIndex(({ rect }) => contains(rect, start));
    if (index < 0) return null;
    const mode = selectionMode(event);
    return this.panel.lasso(start, (outline) => {
      const [cell, inside] = [this.#layOut()[index], insideOf(outline)]; // rows may have moved since the drawing
      const rows = state.shown.filter((row) => cell && inside(cell.x[row], cell.y[row]));
      if (cell) state.select(rows, mode);
    });
  }

  /** @returns {number[]} */
  #picked() {
    return Array.from(Int32Array.from(this.state.get("matrix_features")).sort());
  }

  /**
   * The lower triangle: the upper one would only mirror it.
   * @returns {Cell[]}
   */
  #layOut() {
    const picked = this.#picked();
    const { records, shown } = this.state;
    const { width, height } = this.panel.picture;
    const [stepX, stepY] = [width, height].map((length) => (length - LABEL) / (picked.length - 1));
    const fractions = picked.map((feature) => fractionsOf(records, shown, feature));
    const xs = fractions.map((all, i) =>
      stretched(all, LABEL + i * stepX + PADDING, stepX - GAP - 2 * PADDING),
    );
    const ys = fractions.map((all, j) => stretched(all, j * stepY - PADDING, 2 * PADDING + GAP - stepY));
    return picked.flatMap((up, j) =>
      picked.slice(0, j).map((across, i) => {
        const rect = {
          x: LABEL + i * stepX,
          y: (j - 1) * stepY + GAP,
          width: stepX - GAP,
          height: stepY - GAP,
        };
        return { rect, across, up, x: xs[i], y: ys[j] };
      }),
    );
  }

  #draw() {
    const { dots, state } = this;
    const { records, shown, focused } = state;
    const { theme } = this.shell;
    const { context, width, height } = this.panel.picture;
    const picked = this.#picked();
    this.#cells = this.#layOut();
    const palette = recordPalette(theme, state.coloring);
    const [some, chosen] = [shown, focused ?? []].map((rows) =>
      sample(records.keys, rows, MOST_DOTS / this.#cells.length),
    );
    const correlations = this.#cells.map(({ across, up }) => correlation(records, shown, across, up));
    dots.clear();
    for (const [i, cell] of this.#cells.entries()) {
      dots.enter(cell.rect, correlationColor(theme, correlations[i]));
      for (const rows of [some, chosen]) {
        const { radius, opacity } = dots.styleFor(rows.length, cell.rect);
        dots.use(Math.min(radius, 2.5), rows === chosen ? 1.15 * opacity : opacity * (focused ? DIMMED : 1));
        dots.add(rows, cell, state.placement.colors, palette);
      }
    }
    dots.show();

    Object.assign(context, {
      fillStyle: theme.muted,
      strokeStyle: theme.grid,
      textAlign: "center",
      textBaseline: "middle",
    });
    if (!this.#cells.length) context.fillText("Pick two features to plot them", width / 2, height / 2);
    for (const [i, { rect, across, up }] of this.#cells.entries()) {
      context.strokeRect(rect.x, rect.y, rect.width, rect.height);
      const [middleX, middleY] = [rect.x + rect.width / 2, rect.y + rect.height / 2];
      if (up === picked.at(-1))
        this.#write(state.features[across], middleX, height - LABEL / 2, rect.width, 0);
      if (across === picked[0])
        this.#write(state.features[up], LABEL / 2, middleY, rect.height, -Math.PI / 2);
      this.#writeCorrelation(correlations[i], rect);
    }
    const pairs = this.#cells.map(
      ({ across, up }, i) =>
        `${state.features[across]} and ${state.features[up]}: ${correlations[i].toFixed(2)}`,
    );
    this.panel.node.setAttribute("aria-description", `Correlations. ${pairs.join("; ")}`);
  }

  /** @type {(text: string | undefined, x: number, y: number, room: number, angle: number) => void} */
  #write(text, x, y, room, angle) {
    const { context } = this.panel.picture;
    context.save();
    context.translate(x, y);
    context.rotate(angle);
    const fitted = fitText(context, text ?? "", room);
    Object.assign(context, { strokeStyle: this.shell.theme.background, lineWidth: 3, lineJoin: "round" });
    context.strokeText(fitted, 0, 0); // so that it can be read over dots
    context.fillText(fitted, 0, 0);
    context.restore();
  }

  /** @type {(r: number, rect: Rect) => void} In the top corner that the correlation leaves empty. */
  #writeCorrelation(r, { x, y, width, height }) {
    if (Number.isNaN(r) || width < 70 || height < 44) return;
    this.#write(`r ${r.toFixed(2).replace("-", "−")}`, r < 0 ? x + width - 22 : x + 20, y + 9, width, 0);
  }

  /** @param {number} row */
  #drawPointed(row) {
    const { context } = this.panel.overlay;
    Object.assign(context, { strokeStyle: this.shell.theme.ink, lineWidth: 1.5 });
    for (const cell of this.#cells) {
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

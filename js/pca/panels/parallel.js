// Parallel coordinates: a line for each record, across an axis for each feature.
import { max, min, range } from "d3-array";
import { format } from "d3-format";
import { drawGrid, drawSideAxis } from "../../shared/axes.js";
import { element, setText } from "../../shared/dom.js";
import { clipped } from "../../shared/surface.js";
import { formatCount, numberTicks } from "../../shared/ticks.js";
import { recordColor } from "../colors.js";
import { DIMMED } from "../map/dots.js";
import { Lasso } from "../map/lasso.js";
import { Panel } from "../panel.js";
import { fractionOf, rangeOf, sample } from "./features.js";

/** @import { Shell } from "../../shared/shell.js" */
/** @import { Surface } from "../../shared/surface.js" */
/** @import { Range } from "./features.js" */
/** @import { State } from "../state.js" */

const MARGIN = { left: 40, right: 6, top: 16, bottom: 16 };
/** Closer than this, the axes scroll instead. */
const LEAST_SPACING = 20;
/** More line segments than this only darken the picture, and slow the page. */
const MOST_SEGMENTS = 8000;
const MOST_STRONG_LINES = 30;
const brief = format(".3~r");
const briefLarge = format(".3~s");

export class ParallelPanel {
  /** Whether the axes share the features' own units, rather than each running from 0 to 1. */
  #raw = false;
  /** @type {Map<number, Range>} */
  #ranges = new Map();
  /** @type {Range | null} */
  #sharedRange = null;
  #note = element("span", { class: "tsvis-pca-note" });
  names = element("div", { class: "tsvis-pca-names", role: "group", "aria-label": "Features" });

  /**
   * @param {State} state
   * @param {Shell} shell
   */
  constructor(state, shell) {
    this.state = state;
    this.shell = shell;
    this.panel = new Panel(shell, "lines", "Lines of the records", {
      picture: () => this.#draw(),
      overlay: () => this.#drawOverlay(),
    });
    this.stroke = new Lasso(this.panel.overlay, false);
    const scales = [
      { value: "unit", label: "0–1", hint: "Stretch each feature from its lowest value to its highest" },
      { value: "raw", label: "Raw", hint: "Put all features on one scale, in their own units" },
    ];
    const scale = shell.toolbar.segmented("Scale of the axes", scales, {
      get: () => (this.#raw ? "raw" : "unit"),
      set: (value) => {
        this.#raw = value === "raw";
        this.panel.picture.invalidate();
      },
    });
    this.node = element(
      "div",
      { class: "tsvis-pca-parallel", role: "group", "aria-label": "Parallel coordinates" },
      element("div", { class: "tsvis-pca-caption" }, scale, this.#note),
      this.panel.node,
      this.names,
    );
    const forgetRanges = () => {
      this.#ranges.clear();
      this.#sharedRange = null;
    };
    for (const event of ["data", "selection"]) state.on(event, forgetRanges, shell.signal);
    this.panel.redrawWith(state, shell.signal);
    this.names.addEventListener("scroll", () => this.panel.picture.invalidate());
  }

  /** Where the axes are: `first` is the x of feature 0's, and `visible` lists those on screen. */
  get geometry() {
    const { width, height } = this.panel.picture;
    const count = this.state.records.features;
    const plot = {
      x: MARGIN.left,
      y: MARGIN.top,
      width: width - MARGIN.left - MARGIN.right,
      height: Math.max(height - MARGIN.top - MARGIN.bottom, 1),
    };
    const spacing = Math.max(plot.width / Math.max(count, 1), LEAST_SPACING);
    const scrolled = this.names.scrollLeft / spacing;
    const end = Math.min(Math.ceil(scrolled + plot.width / spacing) + 1, count);
    const visible = range(Math.max(Math.floor(scrolled) - 1, 0), end);
    return { plot, spacing, first: plot.x + spacing * (0.5 - scrolled), visible };
  }

  /**
   * The values at the bottom and the top of a feature's axis.
   * @param {number} feature
   * @returns {Range}
   */
  rangeFor(feature) {
    if (!this.#raw) return this.#featureRange(feature);
    const [[low, high], origin] = [this.#rawRange(), this.state.scene.origins[feature]];
    return [low - origin, high - origin];
  }

  /** @param {number} feature */
  #featureRange(feature) {
    const found = this.#ranges.get(feature) ?? rangeOf(this.state.records, this.state.shown, feature);
    this.#ranges.set(feature, found);
    return found;
  }

  #rawRange() {
    const { origins } = this.state.scene;
    this.#sharedRange ??= [
      min(origins, (origin, feature) => origin + this.#featureRange(feature)[0]) ?? 0,
      max(origins, (origin, feature) => origin + this.#featureRange(feature)[1]) ?? 0,
    ];
    return this.#sharedRange;
  }

  #draw() {
    const { shown, focused, odd, records } = this.state;
    const surface = this.panel.picture;
    const { plot, spacing, visible } = this.geometry;
    this.names.classList.toggle("tsvis-pca-upright", spacing < 58);
    const [low, high] = this.#raw ? this.#rawRange() : [0, 1];
    const ticks = numberTicks(low, high, this.#raw ? 4 : 2);
    if (this.#raw) drawGrid(surface, plot, ticks, "y");
    const shorten = (/** @type {import("../../shared/ticks.js").Tick} */ tick) =>
      tick.label.length > 6 ? { ...tick, label: short(low + tick.at * (high - low)) } : tick;
    drawSideAxis(surface, plot, ticks.map(shorten));

    const most = Math.min(MOST_SEGMENTS / Math.max(visible.length, 1), 1000);
    const [some, chosen] = [shown, focused ?? []].map((rows) => sample(records.keys, rows, most));
    const opacity = (/** @type {number[]} */ rows) => Math.min(4.5 / Math.sqrt(rows.length), 0.8);
    const unfinished = shown.filter((row) => !records.finished[row]).slice(-MOST_STRONG_LINES);
    clipped(surface.context, { ...plot, y: 0, height: surface.height }, () => {
      this.#drawLines(surface, some, opacity(some) * (focused ? DIMMED : 1), 1);
      if (focused) this.#drawLines(surface, chosen, 1.2 * opacity(chosen), chosen.length > 10 ? 1 : 2);
      else this.#drawLines(surface, [...odd.slice(0, MOST_STRONG_LINES), ...unfinished], 0.6, 1);
      this.#drawAxes();
    });
    const part = some.length < shown.length ? `A sample of the ${formatCount(shown.length)} lines. ` : "";
    setText(
      this.#note,
      `${part}Drag along an axis, or across lines, to select. Click a name for the matrix.`,
    );
  }

  /** @type {(surface: Surface, rows: number[], opacity: number, width: number, color?: string) => void} */
  #drawLines({ context, ratio }, rows, opacity, width, color) {
    const { records, coloring, placement } = this.state;
    const { plot, spacing, first, visible } = this.geometry;
    const ranges = visible.map((feature) => this.rangeFor(feature));
    // One device pixel wide, a line is drawn many times faster.
    context.lineWidth = width === 1 && rows.length > MOST_STRONG_LINES ? 1 / ratio : width;
    context.globalAlpha = Math.min((opacity * width) / context.lineWidth, 1);
    for (const row of rows) {
      const heights = visible.map((feature, i) =>
        fractionOf(records.values[row * records.features + feature], ranges[i]),
      );
      context.strokeStyle = color ?? recordColor(this.shell.theme, coloring, placement.colors[row]);
      context.beginPath();
      for (const [i, height] of heights.entries()) {
        if (Number.isNaN(height)) continue;
        const [x, y] = [first + visible[i] * spacing, plot.y + (1 - height) * plot.height];
        if (Number.isFinite(heights[i - 1])) context.lineTo(x, y);
        else if (Number.isFinite(heights[i + 1])) context.moveTo(x, y);
        else context.rect(x - 3, y, 6, 0.01); // a value with no neighbour to join
      }
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  #drawAxes() {
    const surface = this.panel.picture;
    const { context, ratio } = surface;
    const { plot, spacing, first, visible } = this.geometry;
    const { theme } = this.shell;
    Object.assign(context, {
      textAlign: "center",
      textBaseline: "middle",
      lineWidth: 1,
      strokeStyle: theme.ink,
    });
    for (const feature of visible) {
      const [x, span] = [surface.snap(first + feature * spacing), this.rangeFor(feature)];
      context.fillStyle = theme.missing;
      context.fillRect(x, plot.y, 1 / ratio, plot.height);
      if (!this.#raw && spacing >= 36 && span[0] <= span[1]) {
        const origin = this.state.scene.origins[feature];
        context.fillStyle = theme.muted;
        context.fillText(short(origin + span[1]), x, plot.y - 8);
        context.fillText(short(origin + span[0]), x, plot.y + plot.height + 9);
      }
      const brush = this.state.brushes.get(feature);
      if (!brush) continue;
      const [bottom, top] = brush.map((value) => plot.y + (1 - fractionOf(value, span)) * plot.height);
      context.fillStyle = theme.grid;
      context.fillRect(x - 6, top, 13, bottom - top);
      context.strokeRect(x - 5.5, top, 12, bottom - top);
    }
  }

  #drawOverlay() {
    const { overlay } = this.panel;
    const row = this.state.hovered;
    const area = { ...this.geometry.plot, y: 0, height: overlay.height };
    if (row >= 0)
      clipped(overlay.context, area, () => this.#drawLines(overlay, [row], 1, 2, this.shell.theme.ink));
    this.stroke.draw();
    return row >= 0;
  }
}

/** @param {number} value */
function short(value) {
  const size = Math.abs(value);
  return size >= 1e4 || (size && size < 1e-3) ? briefLarge(value) : brief(value);
}

// Parallel coordinates: a line for each record, across an axis for each feature.
import { max, min, range } from "d3-array";
import { format } from "d3-format";
import { element, setPressed, setText } from "../../shared/dom.js";
import { bindGestures } from "../../shared/gestures.js";
import { clipped, drawGrid, drawSideAxis } from "../../shared/surface.js";
import { formatCount, numberTicks } from "../../shared/ticks.js";
import { DIMMED, recordColor } from "../colors.js";
import { Panel, selectionMode } from "../panel.js";
import { brushed, crossed, fractionOf, rangeOf, sample, valueAt, valueFrom } from "./features.js";
import { pickForMatrix } from "./matrix.js";

/** @import { Shell } from "../../shared/shell.js" */
/** @import { Surface } from "../../shared/surface.js" */
/** @import { Range } from "./features.js" */
/** @import { State } from "../state.js" */
/** @import { Drag, Point } from "../../shared/gestures.js" */

const MARGIN = { left: 40, right: 6, top: 16, bottom: 16 };
/** Closer than this, the axes scroll instead. */
const LEAST_SPACING = 20;
/** More line segments than this only darken the picture, and slow the page. */
const MOST_SEGMENTS = 8000;
const MOST_STRONG_LINES = 30;
const USAGE = "Drag along an axis, or across lines, to select. Click a name for the matrix.";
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
    this.panel = new Panel(state, shell, "lines", "Lines of the records", {
      picture: () => this.#draw(),
      overlay: (row) => this.#drawPointed(row),
    });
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
    this.names.addEventListener("scroll", () => this.panel.picture.invalidate());
    bindControls(this);
  }

  /** Where the axes are: `first` is the x of feature 0's, and `visible` lists those on screen. */
  get geometry() {
    const count = this.state.records.features;
    const plot = this.panel.inside(MARGIN);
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
      min(origins, (origin, feature) => valueFrom(origin, this.#featureRange(feature)[0])) ?? 0,
      max(origins, (origin, feature) => valueFrom(origin, this.#featureRange(feature)[1])) ?? 0,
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
    setText(this.#note, part + USAGE);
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
    Object.assign(context, { textAlign: "center", textBaseline: "middle", lineWidth: 1 });
    context.strokeStyle = theme.ink;
    for (const feature of visible) {
      const [x, span] = [surface.snap(first + feature * spacing), this.rangeFor(feature)];
      context.fillStyle = theme.missing;
      context.fillRect(x, plot.y, 1 / ratio, plot.height);
      if (!this.#raw && spacing >= 36 && span[0] <= span[1]) {
        const origin = this.state.scene.origins[feature];
        context.fillStyle = theme.muted;
        context.fillText(short(valueFrom(origin, span[1])), x, plot.y - 8);
        context.fillText(short(valueFrom(origin, span[0])), x, plot.y + plot.height + 9);
      }
      const brush = this.state.brushes.get(feature);
      if (!brush) continue;
      const [bottom, top] = brush.map((value) => plot.y + (1 - fractionOf(value, span)) * plot.height);
      context.fillStyle = theme.grid;
      context.fillRect(x - 6, top, 13, bottom - top);
      context.strokeRect(x - 5.5, top, 12, bottom - top);
    }
  }

  /** @param {number} row */
  #drawPointed(row) {
    const { overlay } = this.panel;
    const area = { ...this.geometry.plot, y: 0, height: overlay.height };
    clipped(overlay.context, area, () => this.#drawLines(overlay, [row], 1, 2, this.shell.theme.ink));
  }
}

/** @param {number} value */
function short(value) {
  const size = Math.abs(value);
  return size >= 1e4 || (size && size < 1e-3) ? briefLarge(value) : brief(value);
}

const REACH = 7;
/** The share of an axis that a brush made with the keys covers, and moves by. */
const KEY_BRUSH = 0.2;
const HINT = "Click to put in the matrix. Up and Down move a brush along the axis, and Delete removes it.";

/** @param {ParallelPanel} view Gets brushes, strokes and the axes' names, which pick records and features. */
function bindControls(view) {
  /** @type {string[] | null} */
  let listed = null;
  const { state, shell, panel, names } = view;
  const { canvas } = panel.overlay;
  const hover = (/** @type {Point | null} */ point) =>
    (canvas.style.cursor = point && axisAt(point) >= 0 ? "ns-resize" : "crosshair");
  const click = (/** @type {Point} */ point) => removeBrush(axisAt(point));
  bindGestures(canvas, { hover, click, drag }, shell.signal);
  canvas.addEventListener("wheel", (event) => (names.scrollLeft += event.deltaX), { passive: true });
  for (const event of ["data", "options"]) state.on(event, showNames, shell.signal);
  showNames();

  function showNames() {
    if (listed !== state.features) {
      names.replaceChildren(...state.features.map((name, feature) => nameButton(name, feature)));
      listed = state.features;
    }
    for (const [feature, node] of names.querySelectorAll("button").entries()) {
      setPressed(node, state.has("matrix_features", feature));
      node.classList.toggle("tsvis-pca-off", state.has("disabled_features", feature));
    }
  }

  /** @type {(name: string, feature: number) => HTMLElement} */
  function nameButton(name, feature) {
    // One stop for the Tab key, however many features there are. Left and Right go between them.
    const attributes = { type: "button", title: `${name}\n${HINT}`, tabindex: feature ? -1 : 0 };
    const node = element("button", attributes, element("span", {}, name));
    node.addEventListener("click", () => pickForMatrix(state, feature));
    const focus = (/** @type {Element | null} */ other) => other instanceof HTMLElement && other.focus();
    /** @type {Record<string, () => void>} */
    const keys = {
      ArrowLeft: () => focus(node.previousElementSibling),
      ArrowRight: () => focus(node.nextElementSibling),
      ArrowUp: () => moveBrush(feature, KEY_BRUSH),
      ArrowDown: () => moveBrush(feature, -KEY_BRUSH),
      Delete: () => removeBrush(feature),
      Backspace: () => removeBrush(feature),
    };
    node.addEventListener("keydown", (event) => {
      if (!Object.hasOwn(keys, event.key)) return;
      event.preventDefault();
      event.stopPropagation();
      keys[event.key]();
    });
    return node;
  }

  /**
   * A pixel as a number of axes from the first, and a fraction of their height.
   * @param {Point} point
   */
  function locate({ x, y }) {
    const { plot, spacing, first } = view.geometry;
    return { x: (x - first) / spacing, y: 1 - (y - plot.y) / plot.height };
  }

  /** @param {Point} point */
  function axisAt(point) {
    const { spacing, visible } = view.geometry;
    const { x } = locate(point);
    return visible.find((feature) => Math.abs(feature - x) * spacing <= Math.min(REACH, spacing / 4)) ?? -1;
  }

  /** @type {(start: Point, event: PointerEvent) => Drag} */
  function drag(start, event) {
    const feature = axisAt(start);
    if (feature < 0) {
      const mode = selectionMode(event);
      return panel.lasso(start, (points) => {
        const { records, shown } = state;
        const stroke = points.map((point) => locate(point));
        state.select(crossed(records, shown, stroke, view.rangeFor.bind(view)), mode);
      });
    }
    /** @type {(point: Point, draft: boolean) => void} */
    const brushTo = (point, draft) => {
      // A brush takes in the whole of each pixel that it touches, so one of no height still selects.
      const half = 0.5 / view.geometry.plot.height;
      const ends = [start, point].map((end) => Math.min(Math.max(locate(end).y, 0), 1));
      setBrush(feature, Math.min(...ends) - half, Math.max(...ends) + half, draft);
    };
    return {
      move: (point) => brushTo(point, true),
      end: (point) => brushTo(point, false),
      cancel: () => removeBrush(feature),
    };
  }

  /** @type {(feature: number, step: number) => void} A new brush starts at the end that the key points to. */
  function moveBrush(feature, step) {
    const range = view.rangeFor(feature);
    const ends = state.brushes.get(feature)?.map((value) => fractionOf(value, range));
    const [low, high] = ends ?? (step > 0 ? [1 - KEY_BRUSH, 1] : [0, KEY_BRUSH]);
    const shift = Math.min(Math.max(step, -low), 1 - high);
    setBrush(feature, low + shift - 1e-9, high + shift + 1e-9, false);
  }

  /** @type {(feature: number, low: number, high: number, draft: boolean) => void} */
  function setBrush(feature, low, high, draft) {
    const range = view.rangeFor(feature);
    state.brushes.set(feature, [valueAt(low, range), valueAt(high, range)]);
    selectBrushed(draft);
  }

  /** @param {number} feature With no brush there, a click clears the selection. */
  function removeBrush(feature) {
    if (state.brushes.delete(feature)) selectBrushed(false);
    else state.select([]);
  }

  /** @param {boolean} draft */
  function selectBrushed(draft) {
    state.select(brushed(state.records, state.shown, state.brushes), { brushed: true, draft });
  }
}

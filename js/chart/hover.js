// The crosshair and the tooltip, and what the page can tell of the samples under the pointer by itself.
import { LatestRequest } from "../shared/connection.js";
import { element, Tooltip } from "../shared/dom.js";
import { hearPeers, tellPeers } from "../shared/peers.js";
import { Span } from "../shared/span.js";
import { contains } from "../shared/surface.js";
import { formatCount, formatPosition, formatValue } from "../shared/ticks.js";
import { KINDS } from "./kinds/index.js";
import { placeSamples, STRIP } from "./kinds/samples.js";
import { fractionsAt, panelsAt } from "./layout.js";
import { mirroredX } from "./mirror.js";
import { valueAt } from "./navigation.js";
import { pictureFor, seriesColors, stateColors } from "./scene.js";
import { Samples } from "./sheets/sources.js";

/** @import { Point } from "../shared/gestures.js" */
/** @import { News } from "../shared/peers.js" */
/** @import { TooltipRow } from "../shared/dom.js" */
/** @import { Layout } from "./layout.js" */
/** @import { Layer, Series } from "./scene.js" */
/** @import { ChartView } from "./view.js" */

/** If Python has not found the sample by then, the page shows what it knows itself. */
const PATIENCE_MS = 200;

export class Hover {
  /** The label of the series whose sample was last shown. */
  nearest = "";
  #line = element("div", { class: "tsvis-chart-crosshair", hidden: "" });
  #dot = element("div", { class: "tsvis-chart-dot", hidden: "" });
  /** @type {Point | null} */
  #point = null;
  /** @type {News["crosshair"]} Where the pointer is in a linked widget. */
  #peers = null;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /** @param {ChartView} view */
  constructor(view) {
    const { shell, state } = view;
    this.view = view;
    shell.body.append(this.#line, this.#dot);
    this.tooltip = new Tooltip(shell.body);
    this.probe = new LatestRequest(state.connection, "probe", (hit) => {
      this.#stopWaiting();
      if (!hit || !this.#show(hit)) this.#showHeld();
    });
    const onPeers = (/** @type {News["crosshair"]} */ pointed) => {
      this.#peers = pointed;
      if (!this.#point) this.#showPeers();
    };
    hearPeers(state.connection, "crosshair", onPeers, shell.signal);
    shell.signal.addEventListener("abort", () => this.moveTo(null));
  }

  /** @param {Point | null} point */
  moveTo(point) {
    const { layout, state } = this.view;
    const wasInside = this.#point !== null;
    this.#point = point && layout && contains(layout.plot, point) ? point : null;
    if (!this.#point || !layout) {
      if (wasInside) tellPeers(state.connection, "crosshair", null);
      this.#stopWaiting();
      this.tooltip.hide();
      this.#dot.hidden = true;
      return this.#showPeers();
    }
    const readings = new Readings(this.view, layout, this.#point);
    const { origin, from } = state.span.slice(readings.at.x, 1).toJSON();
    tellPeers(state.connection, "crosshair", { origin, x: from });
    const targets = readings.targets();
    if (!targets.length || state.sheets.saved) return this.#showHeld();
    this.probe.send({ span: readings.strip, pixels: STRIP, targets });
    this.#timer ??= setTimeout(() => this.#showHeld(), PATIENCE_MS);
  }

  /** Looks again, since what is under the pointer has changed. Python is asked once it has caught up. */
  refresh() {
    if (!this.#point) this.#showPeers();
    else if (!this.view.state.busy) this.moveTo(this.#point);
    else this.#timer ??= setTimeout(() => this.#showHeld(), PATIENCE_MS);
  }

  #showPeers() {
    const { layout, state } = this.view;
    const at = this.#peers ? state.span.fraction(this.#peers.x, BigInt(this.#peers.origin)) : -1;
    if (layout && at >= 0 && at <= 1) this.#placeLine(layout, layout.plot.x + at * layout.plot.width);
    else this.#line.hidden = true;
  }

  #stopWaiting() {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /**
   * @param {Hit} hit
   * @returns {boolean} Whether it is in view, and is what the pointer is on.
   */
  #show(hit) {
    const { layout, state, shell } = this.view;
    const { scene } = state;
    const point = this.#point;
    const indexes = hit.values.map(({ label }) => scene.series.findIndex((other) => other.label === label));
    if (!point || !layout || indexes.includes(-1)) return false;
    const panel = panelsAt(layout, point.y).find(({ scale }) => scale.series.includes(indexes[0]));
    if (!panel) return false;
    const { value } = hit.values[0];
    const [place] = placeSamples({ ...hit, values: value }, panel, state.span, panel.log);
    const isInView = contains(layout.plot, { x: place.x, y: layout.plot.y });
    if (panel.hasAxis ? !isInView : value[0] !== new Readings(this.view, layout, point).aim()) return false;

    this.nearest = hit.values[0].label;
    this.#placeLine(layout, isInView ? place.x : point.x);
    this.#dot.hidden = !panel.hasAxis || !contains(panel.rect, place);
    const background = seriesColors(scene, shell.theme)[indexes[0]];
    Object.assign(this.#dot.style, {
      left: `${mirroredX(layout, place.x)}px`,
      top: `${place.y}px`,
      background,
    });
    const rows = hit.values.map((listed, i) =>
      this.#row(indexes[i], formatExactly(scene.series[indexes[i]], listed.value), listed.value[0]),
    );
    const title = formatPosition(scene.axis, hit.x[0], BigInt(hit.origin));
    this.tooltip.show(point, title, [...rows, { label: "row", value: formatCount(hit.row) }]);
    return true;
  }

  /** The exact sample if the page has it, and otherwise what each series does in the pointer's column. */
  #showHeld() {
    this.#stopWaiting();
    const { layout, state } = this.view;
    const point = this.#point;
    if (!point || !layout) return;
    const readings = new Readings(this.view, layout, point);
    const hit = readings.nearest();
    if (hit && this.#show(hit)) return;
    this.#dot.hidden = true;
    this.#placeLine(layout, point.x);
    const { from, origin } = state.span.slice(fractionsAt(layout.plot, point).x, 1);
    const rows = readings
      .columns()
      .map(({ series, label, text }) => (label ? { label, value: text } : this.#row(series, text)));
    const title = `near ${formatPosition(state.scene.axis, from, origin)}`;
    this.tooltip.show(point, title, rows.slice(0, MAX_ROWS));
  }

  /** @type {(layout: Layout, x: number) => void} */
  #placeLine(layout, x) {
    const { plot } = layout;
    this.#line.hidden = false;
    Object.assign(this.#line.style, {
      left: `${mirroredX(layout, x)}px`,
      top: `${plot.y}px`,
      height: `${plot.height}px`,
    });
  }

  /** @type {(series: number, text: string, value?: number) => TooltipRow} */
  #row(series, text, value = Number.NaN) {
    const [{ scene }, { theme }] = [this.view.state, this.view.shell];
    const { label, unit, states } = scene.series[series];
    const color = states ? stateColors(scene, series, theme)[value] : seriesColors(scene, theme)[series];
    return { label, value: `${text} ${unit}`.trim(), color: color ?? theme.missing };
  }
}

/**
 * @typedef {object} Hit One source row, as chart/scene/probe.py returns it. The first value is the nearest.
 * @property {string} origin
 * @property {Float64Array} x
 * @property {number} row
 * @property {{label: string, value: Float32Array | Float64Array}[]} values
 */

/** As in chart/scene/probe.py. */
const X_WEIGHT = 3;
const MAX_ROWS = 12;

class Readings {
  /**
   * @param {ChartView} view
   * @param {Layout} layout
   * @param {Point} point
   */
  constructor({ state, drawing }, layout, point) {
    this.state = state;
    // Until the next frame, the layout and the drawing may have series that the scene has lost.
    const exists = (/** @type {number} */ series) => series < state.scene.series.length;
    this.panels = panelsAt(layout, point.y).map((panel) => ({
      ...panel,
      scale: { ...panel.scale, series: panel.scale.series.filter(exists) },
    }));
    this.layers = pictureFor(drawing, layout.size).layers.filter(({ series }) => exists(series));
    this.covered = drawing.span;
    const [{ rect }] = this.panels;
    this.at = fractionsAt(rect, point);
    const reach = STRIP / 2 / rect.width;
    /** The part of x in which samples are looked for. */
    this.strip = state.span.slice(this.at.x - reach, this.at.x + reach);
  }

  /**
   * The pointer as each series of its lane sees it: a label, a value, the values per pixel, and whether
   * they are logarithms. Without a y axis, the value is the one that is drawn there.
   * @returns {[string, number, number, boolean][]}
   */
  targets() {
    return this.panels.flatMap(({ scale, range, rect, hasAxis, log }) => {
      const value = hasAxis ? valueAt(range, this.at.y) : this.aim();
      const perPixel = hasAxis ? (range[1] - range[0]) / rect.height : 1e-9;
      if (value === undefined || scale.isAdded) return [];
      return scale.series.map((index) => [this.state.scene.series[index].label, value, perPixel, log]);
    });
  }

  /** The value that is drawn under the pointer, in a lane without a y axis. */
  aim() {
    const layer = this.layers.find(({ series }) => series === this.panels[0].scale.series[0]);
    return layer && KINDS[layer.kind].aim?.(layer, this.#pointerOn(layer));
  }

  /** @returns {Hit | null} The nearest sample, if a sheet or the picture has the samples themselves. */
  nearest() {
    const { scene, sheets, shown } = this.state;
    const drawn = this.layers.flatMap((layer) => KINDS[layer.kind].track?.(layer) ?? []);
    const tracks = [...sheets.tracksOver(this.strip), ...drawn];
    let best = null;
    for (const [label, value, perPixel, log] of this.targets()) {
      const series = scene.series.findIndex((other) => other.label === label);
      const track = tracks.find((held) => held.series.includes(series));
      if (!track) continue;
      const { values, start, stop, from, length } = new Samples(track, series, this.strip, log);
      for (let i = Math.max(start - 1, 0); i < Math.min(stop + 1, values.length); i++) {
        const across = ((track.x[i] - from) / length - 0.5) * STRIP * X_WEIGHT;
        const distance = Math.hypot(across, ((log ? Math.log10(values[i]) : values[i]) - value) / perPixel);
        if (distance < (best?.distance ?? Infinity)) best = { track, series, i, distance };
      }
    }
    if (!best) return null;
    const { track, series: nearest, i } = best;
    const others = shown
      .flatMap((lane) => lane.series)
      .filter((at) => at !== nearest && track.series.includes(at));
    const values = [nearest, ...others].slice(0, MAX_ROWS).map((series) => ({
      label: scene.series[series].label,
      value: track.values[track.series.indexOf(series)].subarray(i, i + 1),
    }));
    return { origin: track.origin, x: track.x.subarray(i, i + 1), row: track.rows[i], values };
  }

  /** What the kinds read at the pointer: in its lane if that is an added one, and else in all lanes of series. */
  columns() {
    const [{ scale }] = this.panels;
    return this.layers
      .filter(({ series, span }) => (scale.isAdded ? scale.series.includes(series) : !span))
      .flatMap((layer) => {
        const rows = KINDS[layer.kind].read?.(layer, this.#pointerOn(layer)) ?? [];
        return rows.map((row) => ({ ...row, series: layer.series }));
      });
  }

  /** @type {(layer: Layer) => import("./kinds/index.js").Pointer} */
  #pointerOn({ span = this.covered }) {
    const [{ range, rect }] = this.panels;
    const { from, origin } = this.state.span.slice(this.at.x, 1);
    const along = Span.decode(span).fraction(from, origin);
    const up = this.at.y;
    return { scene: this.state.scene, along, up, value: valueAt(range, up), width: rect.width };
  }
}

/**
 * A state's label, or else the shortest text that reads back as the same float32 or float64.
 * @param {Series} series
 * @param {Float32Array | Float64Array} array Of one value.
 */
function formatExactly({ states }, array) {
  const [value] = array;
  if (states) return states[value] ?? formatValue(value);
  if (array instanceof Float64Array) return formatValue(value, 17);
  const digits = [6, 7, 8].find((count) => Math.fround(Number(value.toPrecision(count))) === value);
  return formatValue(value, digits ?? 9);
}

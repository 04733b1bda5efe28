import { LatestRequest } from "../../shared/connection.js";
import { element } from "../../shared/dom.js";
import { hearPeers, tellPeers } from "../../shared/peers.js";
import { contains } from "../../shared/surface.js";
import { formatCount, formatPosition } from "../../shared/ticks.js";
import { Tooltip } from "../../shared/tooltip.js";
import { seriesColors, stateColors } from "../colors.js";
import { placeSamples, STRIP } from "../kinds/samples.js";
import { fractionsAt, panelsAt } from "../layout.js";
import { formatExactly, MAX_ROWS, Readings } from "./readings.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { News } from "../../shared/peers.js" */
/** @import { TooltipRow } from "../../shared/tooltip.js" */
/** @import { Layout } from "../layout.js" */
/** @import { ChartView } from "../view.js" */
/** @import { Hit } from "./readings.js" */

/** If Python has not found the sample by then, the page shows what it knows itself. */
const PATIENCE_MS = 200;

/** The crosshair and the tooltip. */
export class Hover {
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
    const [place] = placeSamples({ ...hit, values: value }, panel, state.span, scene.choices.log);
    const isInView = contains(layout.plot, { x: place.x, y: layout.plot.y });
    if (panel.hasAxis ? !isInView : value[0] !== new Readings(this.view, layout, point).aim()) return false;

    this.#placeLine(layout, isInView ? place.x : point.x);
    this.#dot.hidden = !panel.hasAxis || !contains(panel.rect, place);
    const background = seriesColors(scene, shell.theme)[indexes[0]];
    Object.assign(this.#dot.style, { left: `${place.x}px`, top: `${place.y}px`, background });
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
    this.tooltip.show(
      point,
      `near ${formatPosition(state.scene.axis, from, origin)}`,
      rows.slice(0, MAX_ROWS),
    );
  }

  /** @type {(layout: Layout, x: number) => void} */
  #placeLine({ plot }, x) {
    this.#line.hidden = false;
    Object.assign(this.#line.style, { left: `${x}px`, top: `${plot.y}px`, height: `${plot.height}px` });
  }

  /** @type {(series: number, text: string, value?: number) => TooltipRow} */
  #row(series, text, value = Number.NaN) {
    const [{ scene }, { theme }] = [this.view.state, this.view.shell];
    const { label, unit, states } = scene.series[series];
    const color = states ? stateColors(scene, series, theme)[value] : seriesColors(scene, theme)[series];
    return { label, value: `${text} ${unit}`.trim(), color: color ?? theme.missing };
  }
}

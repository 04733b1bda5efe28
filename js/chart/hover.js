import { LatestRequest } from "../shared/connection.js";
import { element } from "../shared/dom.js";
import { Span } from "../shared/span.js";
import { contains } from "../shared/surface.js";
import { formatCount, formatPosition, formatValue } from "../shared/ticks.js";
import { Tooltip } from "../shared/tooltip.js";
import { pictureFor, seriesColors } from "./draw.js";
import { fractionsAt, panelsAt } from "./layout.js";
import { placeSamples } from "./marks/samples.js";

/** @import { Point } from "../shared/gestures.js" */
/** @import { Layout, Panel } from "./layout.js" */
/** @import { ChartView } from "./view.js" */

/**
 * @typedef {object} Hit One source row, as chart/scene/probe.py returns it. The first value is the nearest.
 * @property {string} origin
 * @property {Float64Array} x
 * @property {number} row
 * @property {{series: number, value: Float32Array | Float64Array}[]} values
 */

/** Python looks for samples in a strip this wide around the pointer, in CSS pixels. */
const STRIP = 8;
/** If it has not answered by then, the page shows what it knows itself. */
const PATIENCE_MS = 200;

/** Linked charts tell each other of the pointer through this event, so that it needs no kernel. */
const CROSSHAIR = "tsvis-crosshair";

/** The crosshair and the tooltip. */
export class Hover {
  #line = element("div", { class: "tsvis-chart-crosshair", hidden: "" });
  #dot = element("div", { class: "tsvis-chart-dot", hidden: "" });
  /** @type {Point | null} */
  #point = null;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /** @param {ChartView} view */
  constructor(view) {
    this.view = view;
    view.shell.body.append(this.#line, this.#dot);
    this.tooltip = new Tooltip(view.shell.body);
    this.probe = new LatestRequest(view.state.connection, "probe", (hit) => {
      this.#stopWaiting();
      if (hit === false)
        this.#showOwn(); // a saved page that lacks the samples
      else this.#show(hit);
    });
    addEventListener(CROSSHAIR, (event) => this.#onOthers(/** @type {CustomEvent} */ (event).detail), {
      signal: view.shell.signal,
    });
    view.shell.signal.addEventListener("abort", () => this.moveTo(null));
  }

  /** @param {Point | null} point */
  moveTo(point) {
    const { layout, state } = this.view;
    this.#point = point && layout && contains(layout.plot, point) ? point : null;
    const pointed =
      this.#point && layout && state.span.slice(fractionsAt(layout.plot, this.#point).x, 1).toJSON();
    dispatchEvent(new CustomEvent(CROSSHAIR, { detail: { links: state.scene.links, pointed } }));
    if (!this.#point || !layout) {
      this.#stopWaiting();
      return this.#show(null);
    }
    const { x, y } = this.#point;
    const at = fractionsAt(layout.plot, this.#point).x;
    const reach = STRIP / 2 / layout.plot.width;
    const targets = panelsAt(layout, y).flatMap((panel) => {
      const perPixel = (panel.range[1] - panel.range[0]) / panel.rect.height;
      const value = valueAt(panel, fractionsAt(panel.rect, { x, y }).y);
      return panel.scale.series.map((series) => [series, value, perPixel]);
    });
    this.probe.send({ span: state.span.slice(at - reach, at + reach), pixels: STRIP, targets });
    this.#timer ??= setTimeout(() => this.#showOwn(), PATIENCE_MS);
  }

  /** Looks again, since what is under the pointer has changed. */
  refresh() {
    if (this.#point) this.moveTo(this.#point);
  }

  /** @param {{links: string[], pointed: import("../shared/span.js").WireSpan | null}} pointer */
  #onOthers({ links, pointed }) {
    const { layout, state } = this.view;
    if (this.#point || !layout || !links.some((name) => state.scene.links.includes(name))) return;
    const at = pointed ? state.span.locate(Span.decode(pointed))[0] : -1;
    this.#line.hidden = at < 0 || at > 1;
    this.#placeLine(layout, layout.plot.x + at * layout.plot.width);
  }

  #stopWaiting() {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** @param {Hit | null} hit */
  #show(hit) {
    const { layout, state, shell } = this.view;
    const panel = hit && layout?.panels.find(({ scale }) => scale.series.includes(hit.values[0].series));
    const [place] = panel
      ? placeSamples({ ...hit, values: hit.values[0].value }, panel, state.span, state.scene.choices.log)
      : [];
    const visible = this.#point && layout && place && contains(layout.plot, { x: place.x, y: layout.plot.y });
    this.#line.hidden = !visible;
    this.#dot.hidden = !(visible && panel && contains(panel.rect, place));
    if (!visible || !hit || !this.#point) return this.tooltip.hide();

    const colors = seriesColors(state.scene, shell.theme);
    this.#placeLine(layout, place.x);
    Object.assign(this.#dot.style, {
      left: `${place.x}px`,
      top: `${place.y}px`,
      background: colors[hit.values[0].series],
    });
    const rows = hit.values.map(({ series, value }) => this.#row(series, formatExactly(value)));
    const title = formatPosition(state.scene.axis, hit.x[0], BigInt(hit.origin));
    this.tooltip.show(this.#point, title, [...rows, { label: "row", value: formatCount(hit.row) }]);
  }

  /** Without the kernel: the exact sample if the page holds it, and otherwise the range of the column. */
  #showOwn() {
    this.#timer = undefined;
    const { layout, state } = this.view;
    const point = this.#point;
    if (!point || !layout) return;
    const hit = this.#nearestHeld(layout, point);
    this.#show(hit);
    if (hit) return;
    const { scene, span } = state;
    const at = fractionsAt(layout.plot, point).x;
    const inPicture = Span.decode(scene.span).fraction(span.from + at * span.length, span.origin);
    const rows = pictureFor(scene, layout).layers.flatMap((layer) => {
      const scale = scene.scales.find(({ key }) => key === layer.scale);
      if (layer.kind !== "line" || !scale) return [];
      const column = layer.x.findIndex((x) => x >= inPicture) >> 1;
      if (column < 0 || Math.abs(layer.x[2 * column] - inPicture) * layout.plot.width > STRIP) return [];
      const ends = [1, 2].map((end) => valueAt(scale, layer.y[4 * column + end]));
      return [
        this.#row(
          layer.series,
          ends.map((end) => formatValue(scene.choices.log ? 10 ** end : end, 5)).join(" to "),
        ),
      ];
    });
    this.#line.hidden = false;
    this.#placeLine(layout, point.x);
    this.tooltip.show(
      point,
      `near ${formatPosition(scene.axis, span.from + at * span.length, span.origin)}`,
      rows.slice(0, 10),
    );
  }

  /**
   * @param {Layout} layout
   * @param {Point} point
   * @returns {Hit | null}
   */
  #nearestHeld(layout, point) {
    const { scene, span } = this.view.state;
    const panels = panelsAt(layout, point.y);
    let [hit, least] = [/** @type {Hit | null} */ (null), Infinity];
    for (const layer of pictureFor(scene, layout).layers) {
      const panel = panels.find(({ scale }) => scale.key === layer.scale);
      if (layer.kind !== "samples" || !panel) continue;
      for (const [i, { x, y }] of placeSamples(layer, panel, span, scene.choices.log).entries()) {
        const distance = Math.hypot(3 * (x - point.x), y - point.y);
        if (!(distance < least)) continue;
        least = distance;
        const values = [{ series: layer.series, value: layer.values.subarray(i, i + 1) }];
        hit = { origin: layer.origin, x: layer.x.subarray(i, i + 1), row: layer.rows[i], values };
      }
    }
    return hit;
  }

  /** @type {(layout: Layout, x: number) => void} */
  #placeLine({ plot }, x) {
    Object.assign(this.#line.style, { left: `${x}px`, top: `${plot.y}px`, height: `${plot.height}px` });
  }

  /** @type {(series: number, value: string) => import("../shared/tooltip.js").TooltipRow} */
  #row(series, value) {
    const { scene } = this.view.state;
    const { label, unit } = scene.series[series];
    return {
      label,
      value: `${value} ${unit}`.trim(),
      color: seriesColors(scene, this.view.shell.theme)[series],
    };
  }
}

/** @type {(scale: Pick<Panel, "range">, at: number) => number} */
const valueAt = ({ range }, at) => range[0] * (1 - at) + range[1] * at;

/**
 * The shortest text that reads back as the same float32 or float64.
 * @param {Float32Array | Float64Array} array Of one value.
 */
export function formatExactly(array) {
  const [value] = array;
  if (array instanceof Float64Array) return formatValue(value, 17);
  const digits = [6, 7, 8].find((count) => Math.fround(Number(value.toPrecision(count))) === value);
  return formatValue(value, digits ?? 9);
}

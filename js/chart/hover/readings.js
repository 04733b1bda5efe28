// What the page can tell of the samples under the pointer by itself, without the kernel.
import { bisectRight } from "d3-array";
import { Span } from "../../shared/span.js";
import { formatValue } from "../../shared/ticks.js";
import { fractionsAt, panelsAt } from "../layout.js";
import { placeSamples } from "../marks/samples.js";
import { statesIn } from "../marks/states.js";
import { valueAt } from "../navigation.js";
import { pictureFor } from "../scene.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Layout } from "../layout.js" */
/** @import { LineLayer, Series, StatesLayer } from "../scene.js" */
/** @import { ChartView } from "../view.js" */

/**
 * @typedef {object} Hit One source row, as chart/scene/probe.py returns it. The first value is the nearest.
 * @property {string} origin
 * @property {Float64Array} x
 * @property {number} row
 * @property {{label: string, value: Float32Array | Float64Array}[]} values
 */

/** Samples are looked for in a strip this wide around the pointer, in CSS pixels. */
export const STRIP = 8;
const X_WEIGHT = 3;

export class Readings {
  /**
   * @param {ChartView} view
   * @param {Layout} layout
   * @param {Point} point
   */
  constructor({ state, drawing }, layout, point) {
    this.state = state;
    this.layout = layout;
    this.point = point;
    this.panels = panelsAt(layout, point.y);
    this.layers = pictureFor(drawing, layout.size).layers;
    const pointed = state.span.slice(fractionsAt(layout.plot, point).x, 1);
    /** The pointer, as a fraction of the picture. */
    this.along = Span.decode(drawing.span).fraction(pointed.from, pointed.origin);
  }

  /**
   * The pointer as each series of its lane sees it: a label, a value, the values per pixel, and whether
   * they are logarithms. Over states, the value is the one that is drawn there.
   * @returns {[string, number, number, boolean][]}
   */
  targets() {
    const { series, choices } = this.state.scene;
    return this.panels.flatMap(({ scale, range, rect, states }) => {
      const value = states ? this.pointedState() : valueAt(range, fractionsAt(rect, this.point).y);
      const perPixel = states ? 1e-9 : (range[1] - range[0]) / rect.height;
      if (value === undefined) return [];
      return scale.series.map((index) => [series[index].label, value, perPixel, choices.log && !states]);
    });
  }

  /** The state that is drawn under the pointer. A brief one nearby comes first, since it is hard to point at. */
  pointedState() {
    const [{ scale, rect }] = this.panels;
    const layer = this.layers.find(({ kind, series }) => kind === "states" && series === scale.series[0]);
    if (layer?.kind !== "states") return undefined;
    const reach = STRIP / 4 / rect.width;
    const [first, band, last] = [-reach, 0, reach].map((by) => bandAt(layer, this.along + by));
    const beside = [...statesIn(layer, first, first + 1), ...statesIn(layer, last, last + 1)];
    const brief = statesIn(layer, first, last + 1).filter((code) => !beside.includes(code));
    const codes = brief.length ? brief : statesIn(layer, band, band + 1);
    const part = Math.floor((1 - fractionsAt(rect, this.point).y) * codes.length);
    return codes[Math.min(Math.max(part, 0), codes.length - 1)];
  }

  /** @returns {Hit | null} The nearest sample, if the picture has the samples themselves. */
  nearest() {
    const { scene, span } = this.state;
    let [hit, least] = [/** @type {Hit | null} */ (null), Infinity];
    for (const layer of this.layers) {
      const panel = this.panels.find(({ scale }) => scale.series.includes(layer.series));
      if (layer.kind !== "samples" || !panel) continue;
      for (const [i, { x, y }] of placeSamples(layer, panel, span, scene.choices.log).entries()) {
        const distance = Math.hypot(X_WEIGHT * (x - this.point.x), y - this.point.y);
        if (!(distance < least)) continue;
        least = distance;
        const values = [{ label: scene.series[layer.series].label, value: layer.values.subarray(i, i + 1) }];
        hit = { origin: layer.origin, x: layer.x.subarray(i, i + 1), row: layer.rows[i], values };
      }
    }
    return hit;
  }

  /** @returns {{series: number, text: string}[]} What each series does in the pointer's pixel column. */
  columns() {
    const { series } = this.state.scene;
    return this.layers.flatMap((layer) => {
      const labels = series[layer.series].states ?? [];
      const band = layer.kind === "states" ? bandAt(layer, this.along) : 0;
      const states =
        layer.kind === "states" ? statesIn(layer, band, band + 1).map((code) => labels[code]) : [];
      const text = layer.kind === "line" ? this.#rangeOf(layer) : states.join(", ");
      return text ? [{ series: layer.series, text }] : [];
    });
  }

  /** @param {LineLayer} layer */
  #rangeOf({ x, y, range }) {
    const column = x.findIndex((at) => at >= this.along) >> 1;
    if (column < 0 || Math.abs(x[2 * column] - this.along) * this.layout.plot.width > STRIP) return "";
    const ends = [1, 2].map((end) => valueAt(range, y[4 * column + end]));
    return ends.map((end) => formatValue(this.state.scene.choices.log ? 10 ** end : end, 5)).join(" to ");
  }
}

/** @type {(layer: StatesLayer, along: number) => number} */
const bandAt = ({ edges }, along) =>
  Math.min(Math.max(bisectRight(edges, along * edges[edges.length - 1]) - 1, 0), edges.length - 2);

/**
 * A state's label, or else the shortest text that reads back as the same float32 or float64.
 * @param {Series} series
 * @param {Float32Array | Float64Array} array Of one value.
 */
export function formatExactly({ states }, array) {
  const [value] = array;
  if (states) return states[value] ?? formatValue(value);
  if (array instanceof Float64Array) return formatValue(value, 17);
  const digits = [6, 7, 8].find((count) => Math.fround(Number(value.toPrecision(count))) === value);
  return formatValue(value, digits ?? 9);
}

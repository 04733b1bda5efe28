// What the page can tell of the samples under the pointer by itself, without the kernel.
import { Span } from "../../shared/span.js";
import { formatValue } from "../../shared/ticks.js";
import { KINDS } from "../kinds/index.js";
import { STRIP } from "../kinds/samples.js";
import { fractionsAt, panelsAt } from "../layout.js";
import { valueAt } from "../navigation.js";
import { pictureFor } from "../scene.js";
import { Samples } from "../sheets/sources.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Layout } from "../layout.js" */
/** @import { Layer, Series } from "../scene.js" */
/** @import { ChartView } from "../view.js" */

/**
 * @typedef {object} Hit One source row, as chart/scene/probe.py returns it. The first value is the nearest.
 * @property {string} origin
 * @property {Float64Array} x
 * @property {number} row
 * @property {{label: string, value: Float32Array | Float64Array}[]} values
 */

/** As in chart/scene/probe.py. */
const X_WEIGHT = 3;
export const MAX_ROWS = 12;

export class Readings {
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

  /** @type {(layer: Layer) => import("../kinds/kind.js").Pointer} */
  #pointerOn({ span = this.covered }) {
    const [{ range, rect }] = this.panels;
    const { from, origin } = this.state.span.slice(this.at.x, 1);
    const along = Span.decode(span).fraction(from, origin);
    return {
      scene: this.state.scene,
      along,
      up: this.at.y,
      value: valueAt(range, this.at.y),
      width: rect.width,
    };
  }
}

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

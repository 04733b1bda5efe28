import { Span } from "../../../shared/span.js";
import { Bands, Samples, Summary } from "../../held/sources.js";
import { isTemporal } from "../format.js";
import { surroundings } from "../scene.js";
import { measureNumbers, measureStates } from "./measure.js";

/** @import { SavedChart } from "../../../offline/chart.js" */
/** @import { Choices } from "../../scene.js" */
/** @import { Among, Labels, Measures, Page, Rows, ToolsScene } from "../scene.js" */

/**
 * @typedef {Rows & {bands: Float32Array | null}} Table In the order of its list. If rows had to be left out,
 *   `bands` say where they all lie in the extent.
 * @typedef {{tables: Partial<Record<Among, Table>>, details: Record<string, any>}} SavedIntervals
 */

/** As in chart/tools/. */
const [PAGE, MAX_DRAWN, PIXELS_PER_SNAP] = [50, 1000, 4];

/** Stands in for chart/tools/ in a saved page: it shows, lists and measures, but cannot search or edit. */
export class SavedTools {
  /**
   * @param {SavedChart} chart
   * @param {SavedIntervals} saved
   */
  constructor(chart, saved) {
    this.chart = chart;
    this.saved = saved;
    /** @type {ToolsScene} */
    this.first = chart.scene.tools;
    this.hues = saved.details.labels.hues;
    Object.assign(chart.model.answers, {
      intervals: (/** @type {{among: Among, at: number | null}} */ { among, at }) => this.#page(among, at),
      cycles: () => saved.details.overlay,
    });
  }

  /**
   * @param {Span} view
   * @param {Choices["selection"]} selection
   * @param {number[]} shown The series on screen.
   * @returns {ToolsScene}
   */
  describe(view, selection, shown) {
    const [{ hits, labels, overlay }, { tables }] = [this.first, this.saved];
    return {
      saved: true,
      measures: selection && this.#measure(Span.decode(selection), shown),
      snaps: this.#snaps(view, shown),
      hits: hits && tables.hits ? { ...hits, view: this.#cover(tables.hits, view) } : null,
      labels: labels && tables.labels ? this.#labels(labels, tables.labels, view) : null,
      overlay,
    };
  }

  /** @type {(span: Span, shown: number[]) => Measures} */
  #measure(span, shown) {
    const { roster, scene } = this.chart;
    // A selection of one instant has no fractions, so it is given a length that holds no other sample.
    const over = span.length
      ? span
      : new Span(span.from, span.to + (Math.abs(span.to) * 1e-15 || 1e-9), span.origin);
    const sources = shown.map((series) => this.chart.source(series, over, false));
    const rows = shown.flatMap((series, i) => {
      const [{ label, states }, source] = [roster.series[series], sources[i]];
      if (!source) return [];
      if (source instanceof Bands || (states && source instanceof Samples))
        return [{ label, ...measureStates(source, states?.length ?? 0, over.length) }];
      const log = source instanceof Summary ? scene.choices.log : source.log;
      const length = isTemporal(scene.axis) ? over.length / 1e9 : over.length;
      const numbers = measureNumbers(source, length, log);
      // A summary holds a boolean as numbers, whose mean is the share of the samples that are true.
      const share = numbers.mean ?? Number.NaN;
      return [{ label, states: states && [(1 - share) * over.length, share * over.length], ...numbers }];
    });
    return { span: span.toJSON(), rows, exact: sources.every((source) => source instanceof Samples) };
  }

  /** @type {(view: Span, shown: number[]) => ToolsScene["snaps"]} */
  #snaps(view, shown) {
    const source = shown.length ? this.chart.source(shown[0], view) : null;
    if (!(source instanceof Samples)) return null;
    const count = source.stop - source.start;
    return count > 0 && count <= this.chart.size[0] / PIXELS_PER_SNAP ? source.slice() : null;
  }

  /** @type {(labels: Labels, table: Table, view: Span) => Labels} */
  #labels(labels, table, view) {
    const [origin, around] = [BigInt(table.origin), surroundings(view)];
    const near = [...table.ids.keys()].filter(
      (i) => around.fraction(table.x[2 * i], origin) <= 1 && around.fraction(table.x[2 * i + 1], origin) >= 0,
    );
    const rows = near.length <= MAX_DRAWN ? near : [];
    const whole = { ...table, bands: null };
    return {
      ...labels,
      file: null,
      problem: null,
      near: { ...pick(table, rows), hues: Uint8Array.from(rows, (i) => this.hues[i]) },
      view: rows === near ? [] : labels.extent.map((_, hue) => this.#cover(whole, view, hue)),
    };
  }

  /**
   * The bands of a table's rows around a view, or of those with one colour.
   * @type {(table: Table, view: Span, hue?: number) => Float32Array}
   */
  #cover({ origin, x, bands }, view, hue) {
    const [around, columns] = [surroundings(view), 3 * this.chart.size[0]];
    const [first, last] = around.locate(Span.decode(this.chart.scene.extent));
    const zero = around.fraction(0, BigInt(origin));
    const [ends, offset, scale] = bands ? [bands, first, last - first] : [x, zero, 1 / around.length];
    const touched = new Uint8Array(columns + 1);
    for (let i = 0; i < ends.length; i += 2) {
      const start = Math.max((offset + ends[i] * scale) * columns, 0);
      const end = Math.min((offset + ends[i + 1] * scale) * columns, columns - 1);
      if (start <= end && (hue === undefined || this.hues[i / 2] === hue)) touched.fill(1, start, end + 1);
    }
    const edges = [...touched.keys()].filter((column) => touched[column] !== (touched[column - 1] ?? 0));
    return Float32Array.from(edges, (column) => column / columns);
  }

  /** @type {(among: Among, at: number | null) => Page | null} */
  #page(among, wanted) {
    const table = this.saved.tables[among];
    if (!table) return null;
    const [total, view, origin] = [
      table.ids.length,
      Span.decode(this.chart.scene.span),
      BigInt(table.origin),
    ];
    const inView = table.distances
      ? 0
      : table.ids.findIndex((_, i) => view.fraction(table.x[2 * i], origin) >= 0);
    const at = Math.max(Math.min(wanted ?? (inView < 0 ? total : inView), total - 1), 0);
    const first = at - (at % PAGE);
    const rows = Array.from({ length: Math.min(PAGE, total - first) }, (_, i) => first + i);
    return { ...pick(table, rows), at, first, total };
  }
}

/** @type {(table: Rows, rows: number[]) => Rows} */
const pick = ({ origin, x, ids, names, distances }, rows) => ({
  origin,
  x: Float64Array.from(rows.flatMap((i) => [x[2 * i], x[2 * i + 1]])),
  ids: Float64Array.from(rows, (i) => ids[i]),
  names: names && rows.map((i) => names[i]),
  distances: distances && Float64Array.from(rows, (i) => distances[i]),
});

// What a saved page does for the live tools, with what chart/tools/ has computed for it.
import { sum } from "d3-array";
import { compareValues } from "../../shared/list.js";
import { Span } from "../../shared/span.js";
import { Columns, Samples, Summary } from "../sheets/sources.js";
import { isTemporal, STATISTICS } from "./format.js";
import { pickRows } from "./listing.js";

/** @import { SavedChart } from "../../offline/chart.js" */
/** @import { Order } from "../../shared/list.js" */
/** @import { Choices } from "../scene.js" */
/** @import { Page, Rows, ToolsScene } from "./listing.js" */

const UNKNOWN = Object.fromEntries(STATISTICS.map(([name]) => [name, null]));

/** @type {Follower} The numbers of the selection, as series/analysis/ computes them. */
const measures = (_, { chart, selection, shown, pieces }) => {
  if (!selection) return null;
  const [{ roster, scene }, span] = [chart, Span.decode(selection)];
  // A selection of one instant has no fractions, so it is given a length that holds no other sample.
  const over = span.length
    ? span
    : new Span(span.from, span.to + (Math.abs(span.to) * 1e-15 || 1e-9), span.origin);
  const parts = partsKept(over, pieces.excluded);
  const lengths = parts.map(([from, to]) => (to - from) * over.length);
  const sources = shown.map((series) =>
    parts.flatMap(([from, to]) => chart.source(series, over.slice(from, to), false) ?? []),
  );
  /** @type {(series: number, i: number) => object[]} */
  const measure = (series, i) => {
    const [{ label, states }, held] = [roster.series[series], sources[i]];
    if (held.length < parts.length) return [];
    const times = Array(states?.length ?? 0).fill(0);
    const inStates = { ...UNKNOWN, label, states: states && times };
    const counted = held.flatMap((source, part) => {
      if (source instanceof Columns && !(source instanceof Summary))
        return fromBands(source, times, lengths[part]);
      return states && source instanceof Samples ? fromSamples(source, times) : [];
    });
    if (counted.length === held.length) return [{ ...inStates, count: sum(counted) }];
    const isLog = scene.choices.log || Boolean(roster.series[series].log);
    const length = isTemporal(scene.axis) ? over.length / 1e9 : over.length;
    const numbers = measureNumbers(/** @type {(Samples | Summary)[]} */ (held), parts, length, isLog);
    // A summary holds a boolean as numbers, whose mean is the share of the samples that are true.
    const [share, kept] = [numbers.mean ?? Number.NaN, sum(lengths)];
    return [{ label, states: states && [(1 - share) * kept, share * kept], ...numbers }];
  };
  const rows = shown.flatMap(measure);
  return { span: span.toJSON(), rows, exact: sources.flat().every((source) => source instanceof Samples) };
};

/** A part stops this share of the span short of an exclusion, whose ends belong to it. */
const CLEARANCE = 1e-8;

/**
 * The parts of a span that are not excluded, as fractions of it.
 * @type {(span: Span, excluded: import("./exclude.js").Excluded | null) => number[][]}
 */
const partsKept = (span, excluded) => {
  if (!excluded) return [[0, 1]];
  const [start, end] = span.locate(Span.decode(excluded.around));
  const edges = Array.from(
    excluded.view,
    (at, i) => start + at * (end - start) + (i % 2 ? CLEARANCE : -CLEARANCE),
  );
  const ends = [0, ...edges.map((at) => Math.min(Math.max(at, 0), 1)), 1];
  return ends.flatMap((from, i) => (i % 2 === 0 && from < ends[i + 1] ? [[from, ends[i + 1]]] : []));
};

/** @type {Follower} */
const snaps = ({ pixelsEach }, { chart, view, shown }) => {
  const source = shown.length ? chart.source(shown[0], view) : null;
  if (!(source instanceof Samples)) return null;
  const count = source.stop - source.start;
  return count > 0 && count <= chart.size[0] / pixelsEach ? source.slice() : null;
};

/**
 * @param {(Samples | Summary)[]} sources Over each part of the selection.
 * @param {number[][]} parts
 * @param {number} length Of the selection, in the units that the slope is for.
 * @param {boolean} isLog Whether a summary gives its extremes as logarithms.
 * @returns {Record<string, number | null>}
 */
function measureNumbers(sources, parts, length, isLog) {
  let [count, mean, squares, min, max] = [0, 0, 0, Infinity, -Infinity];
  let [first, last, began, ended] = [0, 0, 0, 0];
  /** @type {number | undefined} Means are taken about the first, so that an offset costs no digits. */
  let origin;
  /** @type {(entry: import("../sheets/sources.js").Entry, part: number[], log: boolean) => void} */
  const add = (entry, [from, to], log) => {
    if (!entry.count) return;
    const [opening, low, high, closing] = [entry.first, entry.min, entry.max, entry.last].map((value) =>
      log ? 10 ** value : value,
    );
    if (!count) [first, began] = [opening, from + entry.start * (to - from)];
    origin ??= entry.mean;
    const step = entry.mean - origin - mean;
    const share = entry.count / (count + entry.count);
    squares += entry.count * entry.deviation ** 2 + step * step * share * count;
    mean += step * share;
    count += entry.count;
    [min, max, last, ended] = [
      Math.min(min, low),
      Math.max(max, high),
      closing,
      from + entry.end * (to - from),
    ];
  };
  for (const [i, source] of sources.entries())
    source.entries((entry) => add(entry, parts[i], source instanceof Summary ? isLog : source.log));
  if (origin === undefined) return { ...UNKNOWN, count };
  mean += origin;
  const [std, rms] = [Math.sqrt(squares / (count - 1)), Math.hypot(mean, Math.sqrt(squares / count))];
  return {
    count,
    min,
    max,
    mean,
    std,
    rms,
    change: last - first,
    slope: (last - first) / ((ended - began) * length),
  };
}

/** @type {(source: Samples, times: number[]) => number} */
const fromSamples = ({ track: { x, maxStep }, values, from, length, start, stop }, times) => {
  for (let i = Math.max(start - 1, 0); i < Math.min(stop, x.length - 1); i++) {
    if (!(values[i] >= 0) || x[i + 1] - x[i] > (maxStep ?? Infinity)) continue;
    times[values[i]] += Math.min(x[i + 1], from + length) - Math.max(x[i], from);
  }
  return values.subarray(start, stop).filter((code) => code >= 0).length;
};

/**
 * A summary has only the states that occur in each column, which then share its time equally.
 * @type {(source: Columns<import("../sheets/sources.js").HeldStates>, times: number[], length: number) => number}
 */
const fromBands = (source, times, length) => {
  const { edges, sets } = source.held;
  const stride = sets.length / (edges.length - 1);
  for (let band = 0; band + 1 < edges.length; band++) {
    const columns =
      Math.min(edges[band + 1], source.from + source.length) - Math.max(edges[band], source.from);
    if (columns <= 0) continue;
    const codes = [...times.keys()].filter((code) => (sets[band * stride + (code >> 3)] >> (code & 7)) & 1);
    for (const code of codes) times[code] += ((columns / source.length) * length) / codes.length;
  }
  return source.size;
};

/** @type {Follower} */
const labels = ({ hues, mostDrawn, ...piece }, { table, view }) => {
  if (!table) return piece;
  const [origin, around] = [BigInt(table.origin), view.slice(-1, 2)];
  const near = [...table.ids.keys()].filter(
    (i) => around.fraction(table.x[2 * i], origin) <= 1 && around.fraction(table.x[2 * i + 1], origin) >= 0,
  );
  const rows = near.length <= mostDrawn ? near : [];
  return {
    ...piece,
    near: { ...pickRows(table, rows), hues: Uint8Array.from(rows, (i) => hues[i]) },
    view: rows === near ? [] : piece.view,
  };
};

/**
 * @typedef {object} SavedIntervals What chart/tools/toolbox.py saves.
 * @property {ToolsScene} pieces For any view.
 * @property {Record<string, Rows | undefined>} tables Each tool's listing, as far as it fits.
 * @property {number} pageSize
 *
 * @typedef {{chart: SavedChart, view: Span, selection: Choices["selection"], shown: number[], table?: Rows, pieces: ToolsScene}} Shown
 * @typedef {(piece: any, shown: Shown) => unknown} Follower Fits a tool's saved piece to what is shown.
 */

/** @type {Record<string, Follower | undefined>} The other tools' pieces serve as they are. */
const FOLLOWERS = { measures, snaps, labels };

/** @type {(table: Rows | undefined, order: Order | null) => Rows | undefined} As `Listing.sorted_by` does. */
const sortedBy = (table, order) => {
  if (!table || !order) return table;
  const { x, names, distances, ids } = table;
  const value = (/** @type {number} */ i) =>
    ({ length: x[2 * i + 1] - x[2 * i], name: names?.[i], distance: distances?.[i] })[order.key] ?? x[2 * i];
  const sign = order.descending ? -1 : 1;
  return pickRows(
    table,
    [...ids.keys()].sort((a, b) => compareValues(value(a), value(b), sign)),
  );
};

/** Gives the live tools of a saved page what Python computed for them. */
export class SavedTools {
  /**
   * @param {SavedChart} chart
   * @param {SavedIntervals} saved
   */
  constructor(chart, saved) {
    this.chart = chart;
    this.saved = saved;
    chart.model.answers.intervals = ({ among, at, order }) =>
      this.#page(sortedBy(saved.tables[among], order), order ? (at ?? 0) : at);
    for (const piece of Object.values(saved.pieces))
      for (const [name, answer] of Object.entries(piece?.answers ?? {}))
        chart.model.answers[name] = () => answer;
  }

  /**
   * @param {Span} view
   * @param {Choices["selection"]} selection
   * @param {number[]} shown The series on screen.
   * @returns {ToolsScene}
   */
  describe(view, selection, shown) {
    const pieces = Object.entries(this.saved.pieces).map(([name, piece]) => {
      const [follow, table] = [piece && FOLLOWERS[name], this.saved.tables[name]];
      return [
        name,
        follow
          ? follow(piece, { chart: this.chart, view, selection, shown, table, pieces: this.saved.pieces })
          : piece,
      ];
    });
    return { ...Object.fromEntries(pieces), saved: true };
  }

  /** @type {(table: Rows | undefined, at: number | null) => Page | null} */
  #page(table, wanted) {
    if (!table) return null;
    const [total, { pageSize }] = [table.ids.length, this.saved];
    const [view, origin] = [Span.decode(this.chart.scene.span), BigInt(table.origin)];
    const inView = table.distances
      ? 0
      : table.ids.findIndex((_, i) => view.fraction(table.x[2 * i], origin) >= 0);
    const at = Math.max(Math.min(wanted ?? (inView < 0 ? total : inView), total - 1), 0);
    const first = at - (at % pageSize);
    const rows = Array.from({ length: Math.min(pageSize, total - first) }, (_, i) => first + i);
    return { ...pickRows(table, rows), at, first, total };
  }
}

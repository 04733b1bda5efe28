// The numbers of a selection from what a saved page holds, as series/analysis/ computes them.
import { Span } from "../../../shared/span.js";
import { Bands, Samples, Summary } from "../../sheets/sources.js";
import { isTemporal, STATISTICS } from "../format.js";

/** @import { Follower } from "../saved/tools.js" */
/** @import { Measure, Statistic } from "./tool.js" */

const UNKNOWN = /** @type {Record<Statistic, null>} */ (
  Object.fromEntries(STATISTICS.map(([name]) => [name, null]))
);

/** @type {Follower} */
export const measures = (_, { chart, selection, shown }) => {
  if (!selection) return null;
  const [{ roster, scene }, span] = [chart, Span.decode(selection)];
  // A selection of one instant has no fractions, so it is given a length that holds no other sample.
  const over = span.length
    ? span
    : new Span(span.from, span.to + (Math.abs(span.to) * 1e-15 || 1e-9), span.origin);
  const sources = shown.map((series) => chart.source(series, over, false));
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
};

/** @type {Follower} */
export const snaps = ({ pixelsEach }, { chart, view, shown }) => {
  const source = shown.length ? chart.source(shown[0], view) : null;
  if (!(source instanceof Samples)) return null;
  const count = source.stop - source.start;
  return count > 0 && count <= chart.size[0] / pixelsEach ? source.slice() : null;
};

/**
 * @param {Samples | Summary} source Over the selection.
 * @param {number} length Of the selection, in the units that the slope is for.
 * @param {boolean} log Whether the source gives its extremes as logarithms.
 * @returns {Record<Statistic, number | null>}
 */
export function measureNumbers(source, length, log) {
  let [count, mean, squares, min, max] = [0, 0, 0, Infinity, -Infinity];
  let [first, last, began, ended] = [0, 0, 0, 0];
  /** @type {number | undefined} Means are taken about the first, so that an offset costs no digits. */
  let origin;
  source.entries((entry) => {
    if (!entry.count) return;
    if (!count) [first, began] = [entry.first, entry.start];
    origin ??= entry.mean;
    const step = entry.mean - origin - mean;
    const share = entry.count / (count + entry.count);
    squares += entry.count * entry.deviation ** 2 + step * step * share * count;
    mean += step * share;
    count += entry.count;
    [min, max, last, ended] = [Math.min(min, entry.min), Math.max(max, entry.max), entry.last, entry.end];
  });
  if (origin === undefined) return { ...UNKNOWN, count };
  if (log) [min, max, first, last] = [min, max, first, last].map((value) => 10 ** value);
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

/**
 * A summary has only the states that occur in each column, which then share its time equally.
 * @param {Samples | Bands} source
 * @param {number} states How many the series has.
 * @param {number} length Of the selection.
 * @returns {Omit<Measure, "label">}
 */
export function measureStates(source, states, length) {
  const times = Array(states).fill(0);
  const count = source instanceof Bands ? fromBands(source, times, length) : fromSamples(source, times);
  return { ...UNKNOWN, count, states: times };
}

/** @type {(source: Samples, times: number[]) => number} */
const fromSamples = ({ track: { x, maxStep }, values, from, length, start, stop }, times) => {
  for (let i = Math.max(start - 1, 0); i < Math.min(stop, x.length - 1); i++) {
    if (!(values[i] >= 0) || x[i + 1] - x[i] > (maxStep ?? Infinity)) continue;
    times[values[i]] += Math.min(x[i + 1], from + length) - Math.max(x[i], from);
  }
  return values.subarray(start, stop).filter((code) => code >= 0).length;
};

/** @type {(source: Bands, times: number[], length: number) => number} */
const fromBands = (source, times, length) => {
  const { edges, sets, count } = source.held;
  const stride = sets.length / (edges.length - 1);
  for (let band = 0; band + 1 < edges.length; band++) {
    const columns =
      Math.min(edges[band + 1], source.from + source.length) - Math.max(edges[band], source.from);
    if (columns <= 0) continue;
    const codes = [...times.keys()].filter((code) => (sets[band * stride + (code >> 3)] >> (code & 7)) & 1);
    for (const code of codes) times[code] += ((columns / source.length) * length) / codes.length;
  }
  return count.subarray(source.start, source.stop).reduce((sum, inColumn) => sum + inColumn, 0);
};

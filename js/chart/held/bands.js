// Gathers a series of states into a view's pixel columns, as chart/scene/states.py does.
import { bisectRight } from "d3-array";
import { columnsUnder } from "./regrid.js";
import { Samples } from "./sources.js";

/** @import { StatesLayer } from "../scene.js" */
/** @import { Bands } from "./sources.js" */

/**
 * @param {Samples | Bands} source
 * @param {number} states How many the series has.
 * @param {number} width
 * @param {number} end Where the data ends, as a fraction of the view.
 * @returns {{layer: Omit<StatesLayer, "series">, count: number}}
 */
export function traceStates(source, states, width, end) {
  const stride = Math.max(Math.ceil(states / 8), 1);
  const occurs = new Uint8Array(width * stride);
  const count =
    source instanceof Samples ? fromSamples(source, occurs, width, end) : fromBands(source, occurs, width);
  const isNew = (/** @type {number} */ x) => {
    for (let at = x * stride; at < (x + 1) * stride; at++)
      if (occurs[at] !== occurs[at - stride]) return true;
    return false;
  };
  const starts = [...Array(width).keys()].filter(isNew);
  const sets = new Uint8Array(starts.length * stride);
  for (const [band, x] of starts.entries())
    sets.set(occurs.subarray(x * stride, (x + 1) * stride), band * stride);
  return { layer: { kind: "states", edges: Uint32Array.from([...starts, width]), sets }, count };
}

/** @type {(source: Samples, occurs: Uint8Array, width: number, end: number) => number} */
const fromSamples = ({ track, values, from, length, start, stop }, occurs, width, end) => {
  const [{ x, maxStep }, stride] = [track, occurs.length / width];
  const columnOf = (/** @type {number} */ i) =>
    i < start ? -1 : i >= stop ? width : Math.min(Math.floor(((x[i] - from) / length) * width), width - 1);
  let count = 0;
  for (let i = Math.max(start - 1, 0); i < stop; i++) {
    const code = values[i];
    if (!(code >= 0)) continue;
    if (i >= start) count++;
    const isLast = i + 1 === x.length;
    const holds = maxStep === null || (!isLast && x[i + 1] - x[i] <= maxStep);
    const until = holds ? (isLast ? Math.ceil(Math.min(end, 1) * width) : columnOf(i + 1)) : 0;
    for (let column = Math.max(columnOf(i), 0); column < Math.max(until, columnOf(i) + 1); column++)
      occurs[column * stride + (code >> 3)] |= 1 << (code & 7);
  }
  return count;
};

/** @type {(source: Bands, occurs: Uint8Array, width: number) => number} */
const fromBands = ({ held, from, length, start, stop }, occurs, width) => {
  const stride = occurs.length / width;
  const under = columnsUnder(width, from, length, held.columns);
  for (let x = 0; x < width; x++) {
    const [first, end] = under.subarray(2 * x);
    if (first >= end) continue;
    for (let band = bisectRight(held.edges, first) - 1; held.edges[band] < end; band++)
      for (let byte = 0; byte < stride; byte++) occurs[x * stride + byte] |= held.sets[band * stride + byte];
  }
  return held.count.subarray(start, stop).reduce((sum, count) => sum + count, 0);
};

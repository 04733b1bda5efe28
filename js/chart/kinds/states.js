// States as labelled bands of colour. Those that occur in one pixel column share its height.
import { bisectRight } from "d3-array";
import { Span } from "../../shared/span.js";
import { fitText } from "../../shared/surface.js";
import { inkOn, stateColors } from "../scene.js";
import { columnsUnder, Samples } from "../sheets/sources.js";
import { STRIP } from "./samples.js";

/** @import { Columns, HeldStates } from "../sheets/sources.js" */

/**
 * @typedef {object} StateRuns Bands: runs of columns in which the same states occur.
 * @property {Uint32Array} edges The first column of each band, and then the number of columns.
 * @property {Uint8Array} sets For each band, as many bytes as give each state a bit.
 *
 * @typedef {import("../scene.js").Layer & StateRuns} StatesLayer
 */

/** In CSS pixels. A briefer state between two long ones is drawn this wide, and set off from them. */
const BRIEF = 2;
const LEAST_LETTERS = 5;
const LEAST_FOR_LABEL = 28;
const LABEL_PADDING = 4;

/** @type {import("./index.js").Kind<StatesLayer>} */
export const states = {
  paint: drawStates,

  key(layer, scene, theme) {
    const [labels, colors] = [scene.series[layer.series].states, stateColors(scene, layer.series, theme)];
    return statesIn(layer).map((code) => ({ text: labels?.[code] ?? "", color: colors[code] }));
  },

  tally: ({ edges }) => ({ noun: "band", count: edges.length - 1 }),

  read(layer, { scene, along }) {
    const band = bandAt(layer, along);
    const labels = statesIn(layer, band, band + 1).map((code) => scene.series[layer.series].states?.[code]);
    return labels.length ? [{ text: labels.join(", ") }] : [];
  },

  /** A brief state nearby comes first, since it is hard to point at. */
  aim(layer, { along, up, width }) {
    const [first, band, last] = [-1, 0, 1].map((side) => bandAt(layer, along + (side * STRIP) / 4 / width));
    const beside = [...statesIn(layer, first, first + 1), ...statesIn(layer, last, last + 1)];
    const brief = statesIn(layer, first, last + 1).filter((code) => !beside.includes(code));
    const codes = brief.length ? brief : statesIn(layer, band, band + 1);
    return codes[Math.min(Math.max(Math.floor((1 - up) * codes.length), 0), codes.length - 1)];
  },

  reach: (source) => ({ bounds: [], count: source instanceof Samples ? source.count : source.size }),

  gather: (marks, { scene, choices, size: [width] }) =>
    marks.map(({ series, source, range }) => {
      const stride = Math.max(Math.ceil((scene.series[series].states?.length ?? 0) / 8), 1);
      const occurs = new Uint8Array(width * stride);
      const end = Span.decode(choices.span ?? scene.extent).locate(Span.decode(scene.extent))[1];
      if (source instanceof Samples) fromSamples(source, occurs, width, end);
      else fromBands(source, occurs, width);
      return { kind: "states", series, range, ...runsOf(occurs, width) };
    }),
};

/** @type {(runs: StateRuns, along: number) => number} */
const bandAt = ({ edges }, along) =>
  Math.min(Math.max(bisectRight(edges, along * edges[edges.length - 1]) - 1, 0), edges.length - 2);

/**
 * The states of the bands from `start` up to `stop`, in order. By default, those of all bands.
 * @param {StateRuns} runs
 */
function statesIn({ edges, sets }, start = 0, stop = edges.length - 1) {
  const stride = sets.length / (edges.length - 1);
  const codes = [];
  for (let byte = 0; byte < stride; byte++) {
    let bits = 0;
    for (let band = start; band < stop; band++) bits |= sets[band * stride + byte];
    for (let bit = 0; bits >> bit; bit++) if ((bits >> bit) & 1) codes.push(8 * byte + bit);
  }
  return codes;
}

/** @type {(bands: StatesLayer, painting: import("./index.js").Painting) => void} */
function drawStates(bands, { surface: { context, ratio, shell }, scene, frame, rect }) {
  const labels = scene.series[bands.series].states ?? [];
  const colors = stateColors(scene, bands.series, shell.theme);
  const { edges } = bands;
  const columnWidth = frame.width / edges[edges.length - 1];
  const [least, most] = [rect.x - 3 * BRIEF, rect.x + rect.width + 3 * BRIEF];
  const xs = Array.from(edges, (column) =>
    Math.min(Math.max(Math.round(frame.x + column * columnWidth) / ratio, least), most),
  );
  const sets = xs.slice(1).map((_, band) => statesIn(bands, band, band + 1));
  const widthOf = (/** @type {number} */ band) => xs[band + 1] - xs[band];
  /** @type {(codes: number[], left: number, width: number) => void} */
  const fill = (codes, left, width) => {
    const rowAt = (/** @type {number} */ part) =>
      Math.round((part * rect.height * ratio) / codes.length) / ratio;
    for (const [part, code] of codes.entries()) {
      context.fillStyle = colors[code];
      context.fillRect(left, rect.y + rowAt(part), width, Math.max(rowAt(part + 1) - rowAt(part), 1 / ratio));
    }
  };

  for (const [band, codes] of sets.entries()) fill(codes, xs[band], Math.max(widthOf(band), 1 / ratio));
  Object.assign(context, { textAlign: "left", textBaseline: "middle" });
  for (const [band, codes] of sets.entries()) {
    if (codes.length !== 1 || widthOf(band) < LEAST_FOR_LABEL) continue;
    const left = Math.max(xs[band], rect.x) + LABEL_PADDING;
    const text = fitText(context, labels[codes[0]] ?? "", xs[band + 1] - left - LABEL_PADDING);
    context.fillStyle = inkOn(colors[codes[0]]);
    if (text.length > LEAST_LETTERS || !text.endsWith("…"))
      context.fillText(text, left, rect.y + rect.height / 2 + 0.5);
  }
  for (const [band, codes] of sets.entries()) {
    const beside = [band - 1, band + 1].filter((other) => other in sets);
    if (widthOf(band) > BRIEF || beside.some((other) => widthOf(other) <= 2 * BRIEF)) continue;
    const brief = codes.filter((code) => !beside.some((other) => sets[other].includes(code)));
    if (!brief.length) continue;
    const left = Math.min(xs[band], rect.x + rect.width - BRIEF);
    context.fillStyle = shell.theme.background;
    context.fillRect(left - 1, rect.y, BRIEF + 2, rect.height);
    fill(brief, left, BRIEF);
  }
}

/** @type {(occurs: Uint8Array, width: number) => StateRuns} */
const runsOf = (occurs, width) => {
  const stride = occurs.length / width;
  const isNew = (/** @type {number} */ x) => {
    for (let at = x * stride; at < (x + 1) * stride; at++)
      if (occurs[at] !== occurs[at - stride]) return true;
    return false;
  };
  const starts = [...Array(width).keys()].filter(isNew);
  const sets = new Uint8Array(starts.length * stride);
  for (const [band, x] of starts.entries())
    sets.set(occurs.subarray(x * stride, (x + 1) * stride), band * stride);
  return { edges: Uint32Array.from([...starts, width]), sets };
};

/** @type {(source: Samples, occurs: Uint8Array, width: number, end: number) => void} */
const fromSamples = ({ track, values, from, length, start, stop }, occurs, width, end) => {
  const [{ x, maxStep }, stride] = [track, occurs.length / width];
  const columnOf = (/** @type {number} */ i) =>
    i < start ? -1 : i >= stop ? width : Math.min(Math.floor(((x[i] - from) / length) * width), width - 1);
  for (let i = Math.max(start - 1, 0); i < stop; i++) {
    const code = values[i];
    if (!(code >= 0)) continue;
    const isLast = i + 1 === x.length;
    const holds = maxStep === null || (!isLast && x[i + 1] - x[i] <= maxStep);
    const until = holds ? (isLast ? Math.ceil(Math.min(end, 1) * width) : columnOf(i + 1)) : 0;
    for (let column = Math.max(columnOf(i), 0); column < Math.max(until, columnOf(i) + 1); column++)
      occurs[column * stride + (code >> 3)] |= 1 << (code & 7);
  }
};

/** @type {(source: Columns<HeldStates>, occurs: Uint8Array, width: number) => void} */
const fromBands = ({ held, from, length }, occurs, width) => {
  const stride = occurs.length / width;
  const under = columnsUnder(width, from, length, held.columns);
  for (let x = 0; x < width; x++) {
    const [first, end] = under.subarray(2 * x);
    if (first >= end) continue;
    for (let band = bisectRight(held.edges, first) - 1; held.edges[band] < end; band++)
      for (let byte = 0; byte < stride; byte++) occurs[x * stride + byte] |= held.sets[band * stride + byte];
  }
};

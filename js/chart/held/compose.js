// Draws the lanes on screen from a sheet, as chart/scene/builder.py would have from the data.
import { Span } from "../../shared/span.js";
import { MAIN } from "../scene.js";
import { traceStates } from "./bands.js";
import { bucketsLayer, densityLayers } from "./cells.js";
import { Bands, Samples, Summary, sourceOf } from "./sources.js";
import { Trace } from "./trace.js";

/** @import { Lane, LaneScale, Screenful } from "../lanes/arrangement.js" */
/** @import { Choices, Drawing, Layer, Range, Scale, Scene } from "../scene.js" */
/** @import { Rules, Sheet } from "./sources.js" */

/**
 * @typedef {object} Wanted A view, and how to draw it.
 * @property {Scene} scene
 * @property {Omit<Choices, "hidden" | "lanes" | "follow" | "top">} choices
 * @property {Lane[]} lanes
 * @property {Screenful} screenful
 * @property {[number, number]} size
 *
 * @typedef {{series: number, source: Samples | Summary, trace: Trace, isLine: boolean}} Part
 *
 * @typedef {object} Composition
 * @property {Drawing} drawing
 * @property {(Samples | Summary | Bands)[]} sources
 * @property {{scale: Scale, parts: Part[]}[]} scales
 */

/**
 * @param {Sheet} sheet
 * @param {Wanted} wanted
 * @returns {Composition}
 */
export function compose(sheet, wanted) {
  const { scene, choices, screenful, size } = wanted;
  const [width, height] = size;
  const span = choices.span ?? scene.extent;
  const view = Span.decode(span);
  const lanes = wanted.lanes.slice(screenful.start, screenful.stop);

  const scales = lanes
    .flatMap((lane) => lane.scales)
    .map((own) => {
      const parts = own.series.flatMap((series) => partOf(sheet, series, view, wanted));
      return { scale: scaleOf(own, parts, wanted, sheet.rules), parts };
    });
  const states = lanes.flatMap(({ series: [series], scales: own }) => {
    const source = own.length ? null : sourceOf(sheet, series, view, { log: false, states: true });
    if (!(source instanceof Samples || source instanceof Bands)) return [];
    const end = view.locate(Span.decode(scene.extent))[1];
    const { layer, count } = traceStates(source, scene.series[series].states?.length ?? 0, width, end);
    return [{ source, count, layer: { ...layer, series } }];
  });
  const counted = scales
    .filter(({ parts }) => parts.length)
    .map(({ scale, parts }) => ({
      ...scale,
      series: scale.series[0],
      sources: parts.map((own) => own.source),
    }));
  const layers =
    choices.mode === "density"
      ? densityLayers(counted, width, height, sheet.rules.maxCells)
      : scales.flatMap(({ scale, parts }) =>
          parts.flatMap((own) => layersOf(own, scale.range, wanted, sheet.rules)),
        );

  const parts = scales.flatMap((own) => own.parts);
  const drawing = {
    span,
    scales: scales.map(({ scale }) => scale),
    pictures: [{ width, height, layers: [...layers, ...states.map(({ layer }) => layer)] }],
    samples: [...parts.map(({ trace }) => trace), ...states].reduce((sum, { count }) => sum + count, 0),
    masked: parts.reduce((sum, { source }) => sum + (source instanceof Samples ? source.masked : 0), 0),
  };
  return { drawing, scales, sources: [...parts, ...states].map(({ source }) => source) };
}

/** @type {(sheet: Sheet, series: number, view: Span, wanted: Wanted) => Part[]} */
const partOf = (sheet, series, view, { scene, choices: { mode, log }, size: [width] }) => {
  const source = sourceOf(sheet, series, view, { log, states: false });
  if (!(source instanceof Samples || source instanceof Summary)) return [];
  const canBePoints = mode !== "line" && (source instanceof Samples || source.held.grid !== null);
  if (canBePoints && (mode !== "auto" || source.isCloud)) {
    const trace = new Trace(source, 1, scene.step); // points need only its count and its bounds
    if (mode !== "auto" || trace.count > sheet.rules.cloudPerColumn * width)
      return [{ series, source, trace, isLine: false }];
  }
  return [{ series, source, trace: new Trace(source, width, scene.step), isLine: true }];
};

/** @type {(scale: LaneScale, parts: Part[], wanted: Wanted, rules: Rules) => Scale} */
const scaleOf = ({ key, series, right }, parts, { scene, lanes, choices: { log, pins, span } }, rules) => {
  const isFirst = key === lanes.find((lane) => lane.scales.length)?.scales[0].key;
  const labels = series.map((index) => scene.series[index].label);
  const limits = scene.limits
    .filter((limit) => (limit.series === null ? isFirst : labels.includes(limit.series)))
    .map((limit) => ({ ...limit, value: log ? Math.log10(limit.value) : limit.value }))
    .filter(({ value }) => Number.isFinite(value));
  const values = parts.flatMap(({ trace, isLine }) => [...trace.bounds, ...(isLine ? trace.crossings : [])]);
  const fitted = fit([...values, ...(span ? [] : limits.map(({ value }) => value))], rules.margin);
  return { key, series, limits, range: pins[key] ?? (right ? null : pins[MAIN]) ?? fitted };
};

/** @type {(part: Part, range: Range, wanted: Wanted, rules: Rules) => Layer[]} */
const layersOf = ({ series, source, trace, isLine }, range, { choices, size: [width, height] }, rules) => {
  const most = isLine ? Math.min(width, rules.maxMarkers) / rules.pixelsPerMarker : rules.maxMarkers;
  /** @type {Layer[]} */
  const layers = [];
  const hasMoments = source instanceof Samples || source.held.moments !== null;
  const spreadFrom = choices.spread && hasMoments ? rules.spreadPerColumn : Infinity;
  if (isLine) layers.push({ ...trace.layer(range, { log: choices.log, spreadFrom }), series });
  if (source instanceof Samples && source.stop - source.start <= most)
    layers.push({ kind: "samples", ...source.slice(), onLine: isLine, series });
  else if (!isLine) layers.push({ ...bucketsLayer(source, range, width, height), series });
  return layers;
};

/** @type {(values: number[], margin: number) => Range} */
const fit = (values, margin) => {
  const finite = values.filter(Number.isFinite);
  if (!finite.length) return [0, 1];
  const [low, high] = [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
  const pad = low < high ? (high / 2 - low / 2) * 2 * margin : Math.abs(low) * 1e-3 || 0.5;
  return [Math.max(low - pad, -Number.MAX_VALUE), Math.min(high + pad, Number.MAX_VALUE)];
};

// The best drawing that the page has for a view, and how far it can be trusted.

import { extent, group } from "d3-array";
import { Span } from "../../shared/span.js";
import { KINDS } from "../kinds/index.js";
import { pinOf } from "../lanes.js";
import { isSameSpan } from "../navigation.js";
import { isLog } from "../scene.js";
import { COLUMNS_PER_PIXEL } from "./cache.js";
import { finestFor, Samples, Summary, sourceOf } from "./sources.js";

/** @import { Mark } from "../kinds/index.js" */
/** @import { Lane, LaneScale, Screenful } from "../lanes.js" */
/** @import { Choices, Drawing, Picture, Range, Scale, Scene } from "../scene.js" */
/** @import { ChartState } from "../state.js" */
/** @import { Sheet } from "./sources.js" */

export class Drawings {
  /** @type {{from: unknown[], drawing: Drawing} | null} The last that was composed. */
  #held = null;

  /** @param {ChartState} state */
  constructor(state) {
    this.state = state;
  }

  /**
   * Python's, if that is of this very view; else one from a sheet; else whichever is the less rough.
   * @param {[number, number]} size
   * @returns {Drawing}
   */
  best(size) {
    const { scene, span, sheets: cache } = this.state;
    const wanted = this.state.wanted(size);
    if (this.#isPythons(wanted)) return scene;
    const held = this.#held;
    const { pins, mode, log, spread } = wanted.choices;
    const view = JSON.stringify([span, pins, mode, log, spread, wanted.screenful, size]);
    const from = [scene.edition, wanted.lanes, view];
    if (held?.from.every((part, i) => part === from[i])) return held.drawing;
    if (cache.saved) {
      this.#held = { from, drawing: savedDrawing(cache.saved, wanted, held?.drawing) };
      return this.#held.drawing;
    }

    const sheets = this.#sheetsFor(wanted);
    for (const { item } of sheets.filter(({ fineness }) => fineness >= COLUMNS_PER_PIXEL)) {
      const drawing = item.sheet && sharpDrawing(item.sheet, wanted);
      if (!drawing) continue;
      cache.use(item);
      this.#held = { from, drawing };
      return drawing;
    }
    const [start, end] = Span.decode(scene.span).locate(span);
    const finest = sheets.at(-1);
    if (!finest?.item.sheet || (start >= 0 && end <= 1 && end - start >= finest.fineness))
      return { ...scene, rough: true };
    const width = Math.max(Math.floor(size[0] * Math.min(finest.fineness, 1)), 1);
    return { ...compose(finest.item.sheet, { ...wanted, size: [width, size[1]] }).drawing, rough: true };
  }

  /**
   * Whether a sheet has the view in enough columns. Unlike `best`, this is quick.
   * @param {[number, number]} size
   */
  isHeld(size) {
    return this.#sheetsFor(this.state.wanted(size)).some(({ fineness }) => fineness >= COLUMNS_PER_PIXEL);
  }

  /** @param {Wanted} wanted */
  #isPythons({ scene, choices, size }) {
    const style = (/** @type {Wanted["choices"]} */ { mode, log, spread, pins }) =>
      JSON.stringify([mode, log, spread, pins]);
    const isSameView = isSameSpan(scene.span, choices.span ?? scene.extent);
    return isSameView && style(choices) === style(scene.choices) && this.state.isDrawnAt(size);
  }

  /**
   * Those that have arrived, the coarsest first, since it is the quickest to draw.
   * @param {Wanted} wanted
   */
  #sheetsFor(wanted) {
    const { scene, choices } = wanted;
    if (choices.log !== scene.choices.log || choices.mode !== scene.choices.mode) return [];
    const sheets = this.state.sheets.covering(this.state.span, wanted).filter(({ item }) => item.sheet);
    return sheets.sort((a, b) => Math.sign(a.fineness - b.fineness) || 0);
  }
}

/** @type {(sheet: Sheet, wanted: Wanted) => Drawing | null} */
const sharpDrawing = (sheet, wanted) => {
  const { drawing, marks } = compose(sheet, wanted);
  const summarised = marks.filter(({ source, count }) => source instanceof Summary && count);
  if (summarised.some((mark) => KINDS[mark.kind].isSharp?.(mark, wanted.size[1]) === false)) return null;
  return marks.every(({ source }) => source instanceof Samples) ? drawing : { ...drawing, estimated: true };
};

/** @type {(sheets: Sheet[], wanted: Wanted, before?: Drawing) => Drawing} */
const savedDrawing = (sheets, wanted, before) => {
  const { scene, choices, size } = wanted;
  const { drawing, marks } = compose(finestFor(sheets, Span.decode(choices.span ?? scene.extent)), wanted);
  const summaries = marks.filter(({ source }) => !(source instanceof Samples));
  const isExhausted = summaries.some(({ source }) => source.length < size[0]);
  const bound = isExhausted ? "no finer detail was saved in this page" : "from a saved summary";
  const logs = JSON.stringify([choices.log, scene.logs]);
  const hasOtherScale = before && before.logs !== logs;
  const known = hasOtherScale
    ? scene.overview && { ...scene.overview, layers: [] }
    : (before ?? scene).overview;
  const overview = known && composeOverview(sheets[0], wanted, known);
  return { ...drawing, bound: summaries.length ? bound : "", overview, logs };
};

/**
 * @typedef {object} Wanted A view, and how to draw it.
 * @property {Scene} scene
 * @property {Omit<Choices, "hidden" | "lanes" | "logs" | "follow" | "top">} choices
 * @property {Lane[]} lanes
 * @property {Screenful} screenful
 * @property {[number, number]} size
 */

/**
 * Has the kinds draw the lanes on screen from a sheet, as chart/scene/builder.py does from the data.
 * @param {Sheet} sheet
 * @param {Wanted} wanted
 */
function compose(sheet, wanted) {
  const { scene, choices, screenful, size } = wanted;
  const lanes = wanted.lanes.slice(screenful.start, screenful.stop);
  const added = [...sheet.layers, ...scene.pictures[0].layers.filter((layer) => layer.span)];
  /** @type {Scale[]} */
  const scales = [];
  const marks = lanes.flatMap((lane) => {
    if (!lane.scales.length) return lane.series.flatMap((series) => markOf(sheet, series, lane, wanted));
    return lane.scales.flatMap((side) => {
      const members = side.series.flatMap((series) => markOf(sheet, series, lane, wanted));
      const stretched = added.find(({ series }) => series === side.series[0]);
      const scale = scaleOf(side, members, wanted, stretched?.range ?? sheet.rules.margin);
      scales.push(scale);
      return members.map((mark) => ({ ...mark, scale: scale.key, range: scale.range }));
    });
  });
  const gathered = Object.entries(KINDS).flatMap(([name, { gather }]) => {
    const ofKind = marks.filter(({ kind }) => kind === name);
    return gather && ofKind.length ? gather(ofKind, wanted, sheet.rules) : [];
  });
  const bySeries = group([...gathered, ...added], ({ series }) => series);
  const layers = lanes.flatMap((lane) => lane.series).flatMap((series) => bySeries.get(series) ?? []);
  const drawing = {
    span: choices.span ?? scene.extent,
    scales,
    pictures: [{ width: size[0], height: size[1], layers }],
    samples: marks.reduce((sum, { count }) => sum + count, 0),
    masked: marks.reduce((sum, { source }) => sum + (source.masked ?? 0), 0),
  };
  return { drawing, marks };
}

/**
 * The overview for the lanes on screen, as chart/scene/builder.py draws it. It is `known` if that has their series.
 * @type {(sheet: Sheet, wanted: Wanted, known: Picture) => Picture}
 */
const composeOverview = (sheet, wanted, known) => {
  const { scene, choices, screenful } = wanted;
  const onScreen = wanted.lanes.slice(screenful.start, screenful.stop).filter((lane) => !lane.isAdded);
  const plots = onScreen.filter(({ kind }) => !kind);
  const [first] = [...plots, ...onScreen];
  const most = plots.length === 1 && first.series.length <= sheet.rules.maxInOverview ? Infinity : 1;
  const shown = first?.series.slice(0, most) ?? [];
  if (String(shown) === String(known.layers.map(({ series }) => series))) return known;
  const lanes = shown.map((at) => ({
    ...first,
    series: [at],
    scales: [{ key: "", series: [at], right: true }],
  }));
  const { drawing } = compose(
    { ...sheet, rules: { ...sheet.rules, margin: 0, maxMarkers: -1 } },
    {
      scene: { ...scene, step: false, limits: [] },
      choices: { ...choices, span: null, pins: {}, mode: "line", spread: true },
      lanes,
      screenful: { start: 0, stop: shown.length },
      size: [known.width, 1],
    },
  );
  return drawing.pictures[0];
};

/** @type {(sheet: Sheet, series: number, lane: Lane, wanted: Wanted) => Mark[]} */
const markOf = (sheet, series, lane, wanted) => {
  const { span, log } = wanted.choices;
  const view = Span.decode(span ?? wanted.scene.extent);
  const source = sourceOf(sheet, series, view, {
    log: isLog(wanted.scene, series, log),
    states: !!lane.kind,
  });
  if (!source) return [];
  const kind = lane.kind ?? kindOfNumbers(/** @type {Samples | Summary} */ (source), sheet, wanted);
  const reach = KINDS[kind].reach?.(source, wanted);
  return reach ? [{ ...reach, series, kind, source, scale: "", range: [0, 1] }] : [];
};

/** @type {(source: Samples | Summary, sheet: Sheet, wanted: Wanted) => string} */
const kindOfNumbers = (source, { rules }, { choices: { mode }, size: [width] }) => {
  if (mode !== "auto") return source instanceof Samples || source.held.grid ? mode : "line";
  return source.isCloud && source.size > rules.cloudPerColumn * width ? "points" : "line";
};

/**
 * `fit` is the range of an added lane, or else the margin around the marks.
 * @type {(side: LaneScale, marks: Mark[], wanted: Wanted, fit: Range | number) => Scale}
 */
const scaleOf = (side, marks, { scene, lanes, choices: { log, pins, span } }, fit) => {
  const { key, series } = side;
  const isFirst = key === lanes.find((lane) => !lane.kind)?.scales[0].key;
  const labels = series.map((index) => scene.series[index].label);
  const limits = scene.limits
    .filter((limit) => (limit.series === null ? isFirst : labels.includes(limit.series)))
    .map((limit) => ({
      ...limit,
      value: isLog(scene, series[0], log) ? Math.log10(limit.value) : limit.value,
    }))
    .filter(({ value }) => Number.isFinite(value));
  const [start, end] = Span.decode(scene.extent).locate(Span.decode(span ?? scene.extent));
  const levels = start <= 0 && end >= 1 ? limits.map(({ value }) => value) : [];
  const bounds = [...marks.flatMap((mark) => mark.bounds), ...levels];
  const fitted = Array.isArray(fit) ? fit : around(bounds, fit);
  return { key, series, limits, range: pinOf(side, pins) ?? fitted };
};

/** @type {(values: number[], margin: number) => Range} */
const around = (values, margin) => {
  const [low, high] = extent(values.filter(Number.isFinite));
  if (low === undefined) return [0, 1];
  const pad = low < high ? (high / 2 - low / 2) * 2 * margin : Math.abs(low) * 1e-3 || 0.5;
  return [Math.max(low - pad, -Number.MAX_VALUE), Math.min(high + pad, Number.MAX_VALUE)];
};

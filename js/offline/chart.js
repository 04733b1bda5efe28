import { MAIN, SECOND } from "../chart/scene.js";
import { unpack } from "../shared/codec.js";
import { Span } from "../shared/span.js";
import { Samples, Summary } from "./chart-data.js";
import { bucketsLayer, densityLayers, lineLayer, traceColumns } from "./chart-layers.js";

/** @import { Choices, Labelled, Range, Scene } from "../chart/scene.js" */
/** @import { WireSpan } from "../shared/span.js" */
/** @import { SavedSummary, SavedTrack } from "./chart-data.js" */
/** @import { SavedModel } from "./model.js" */

/**
 * @typedef {object} Saved
 * @property {Record<"margin" | "maxMarkers" | "pixelsPerMarker" | "maxCells" | "cloudPerColumn" | "xWeight"
 *   | "maxListed", number>} rules
 * @property {{span: WireSpan, tracks?: SavedTrack[], summaries?: SavedSummary[]}[]} levels The whole range first.
 * @property {Scene["intervals"]} intervals
 * @property {(Labelled & {value: number, series: number | null})[]} limits
 * @property {number[]} secondary
 * @property {boolean[]} clouds
 */

/** Answers a chart's requests by filtering what chart/scene/saved.py saved. */
export class SavedChart {
  /** @type {(choices: Partial<Choices>) => void} Told of what the user chooses. */
  onChoices = () => {};
  /** @type {{origin: bigint, x: Float64Array}} */
  marks = { origin: 0n, x: new Float64Array() };

  /**
   * @param {SavedModel} model
   * @param {Saved} saved
   */
  constructor(model, saved) {
    this.model = model;
    this.saved = saved;
    this.rules = saved.rules;
    /** @type {Scene} */
    this.scene = unpack(model.get("_scene").body, model.get("_scene").buffer);
    this.size = [this.scene.pictures[0].width, this.scene.pictures[0].height];
    model.answers = {
      ...model.answers,
      change: ({ choices: { sizes = [], ...choices } }) => {
        this.size = sizes[0] ?? this.size;
        this.update(choices);
        this.onChoices(choices);
      },
      probe: (args) => this.#probe(args),
    };
    this.update({ follow: false });
  }

  /** @param {Partial<Choices>} changes */
  update(changes) {
    const choices = { ...this.scene.choices, ...changes };
    const span = choices.span ?? this.scene.extent;
    const [view, [width, height]] = [Span.decode(span), this.size];
    const shown = [...this.scene.series.keys()].filter((series) => !choices.hidden.includes(series));
    const parts = shown.map((series) => this.#trace(series, view, choices));
    const scales = this.#scales(parts, choices);
    const sources = parts.map(({ source }) => source);
    const summaries = sources.filter((source) => source instanceof Summary);
    const groups = scales.map(({ key, range, series }) => ({
      scale: key,
      range,
      sources: parts.filter((part) => series.includes(part.series)).map((part) => part.source),
    }));
    const layers =
      choices.mode === "density"
        ? densityLayers(groups, width, height, this.rules.maxCells, summaries[0]?.saved.share ?? 1)
        : parts.flatMap((part) =>
            this.#layers(part, scales.find(({ key }) => key === part.scale)?.range ?? [0, 1]),
          );
    const exhausted = summaries.some(({ length }) => length < width);
    /** @type {(span: Span) => Float32Array} */
    const marked = (over) => Float32Array.from(this.marks.x, (x) => over.fraction(x, this.marks.origin));
    this.scene = {
      ...this.scene,
      span,
      choices,
      scales,
      pictures: [{ width, height, layers: /** @type {any} */ (layers) }],
      samples: parts.reduce((sum, { count }) => sum + count, 0),
      masked: sources.reduce((sum, source) => sum + (source instanceof Samples ? source.masked : 0), 0),
      streaming: false,
      intervals: this.saved.intervals,
      marks: { view: marked(view), extent: marked(Span.decode(this.scene.extent)) },
      summarised: this.saved.levels.some((level) => level.summaries),
      bound: exhausted
        ? "no finer detail was saved in this page"
        : summaries.length
          ? "from a saved summary"
          : "",
    };
    this.model.publish(this.scene);
  }

  /** @type {(series: number, view: Span, log: boolean) => Samples | Summary} */
  #source(series, view, log) {
    const covers = (/** @type {Saved["levels"][0]} */ { span }) =>
      Span.decode(span)
        .locate(view)
        .every((at) => at >= 0 && at <= 1);
    const { span, tracks, summaries = [] } = this.saved.levels.findLast(covers) ?? this.saved.levels[0];
    const track = tracks?.find((own) => own.series.includes(series));
    return track ? new Samples(track, series, view, log) : new Summary(summaries[series], span, view);
  }

  /**
   * @param {number} series
   * @param {Span} view
   * @param {Choices} choices
   */
  #trace(series, view, { mode, log, stacked }) {
    const source = this.#source(series, view, log);
    const columns = traceColumns(source, this.size[0], this.scene.step);
    const count = columns.reduce((sum, column) => sum + column.count, 0);
    const cloud =
      this.saved.clouds[series] && count > this.rules.cloudPerColumn * this.size[0] && !this.scene.step;
    const hasGrid = source instanceof Samples || source.saved.rows;
    const isLine = mode === "line" || (mode === "auto" && !cloud) || !hasGrid;
    const side = this.saved.secondary.includes(series) ? SECOND : MAIN;
    const scale = stacked ? `lane ${this.scene.series[series].label}` : side;
    return {
      series,
      source,
      count,
      isLine,
      scale,
      columns: columns.filter((column) => isLine || column.count),
    };
  }

  /**
   * @param {{series: number, scale: string, columns: {values: number[]}[]}[]} parts
   * @param {Choices} choices
   */
  #scales(parts, { pins, stacked, log, span }) {
    const keys = [...new Set(parts.map(({ scale }) => scale))].sort(
      (a, b) => +(a === SECOND) - +(b === SECOND),
    );
    return (keys.length ? keys : [MAIN]).map((key, index) => {
      const own = parts.filter(({ scale }) => scale === key);
      const series = own.map((part) => part.series);
      const limits = this.saved.limits
        .filter((limit) => (limit.series === null ? index === 0 : series.includes(limit.series)))
        .map((limit) => ({ ...limit, value: log ? Math.log10(limit.value) : limit.value }))
        .filter(({ value }) => Number.isFinite(value));
      const values = own.flatMap(({ columns }) => columns.flatMap((column) => column.values));
      const fitted = fit([...values, ...(span ? [] : limits.map(({ value }) => value))], this.rules.margin);
      return { key, series, limits, range: pins[key] ?? (stacked ? pins[MAIN] : null) ?? fitted };
    });
  }

  /**
   * @param {{series: number, scale: string, source: Samples | Summary, isLine: boolean, columns: any[]}} part
   * @param {Range} range
   */
  #layers({ series, scale, source, isLine, columns }, range) {
    const [width, height] = this.size;
    const { maxMarkers, pixelsPerMarker } = this.rules;
    const most = isLine ? Math.min(width, maxMarkers) / pixelsPerMarker : maxMarkers;
    const few = source instanceof Samples && source.stop - source.start <= most;
    const layers = [
      isLine && lineLayer(columns, range),
      few && { kind: "samples", ...source.slice(), onLine: isLine },
      !isLine && !few && bucketsLayer(source, range, width, height),
    ];
    return layers.flatMap((layer) => (layer ? [{ ...layer, series, scale }] : []));
  }

  /** @param {{span: WireSpan, pixels: number, targets: number[][]}} request */
  #probe({ span, pixels, targets }) {
    const { log, hidden } = this.scene.choices;
    let [best, least] = [
      /** @type {{track: SavedTrack, series: number, i: number} | null} */ (null),
      Infinity,
    ];
    for (const [series, value, perPixel] of targets) {
      const source = this.#source(series, Span.decode(span), log);
      if (source instanceof Summary) return false;
      const { track, values, start, stop, from, length } = source;
      for (let i = Math.max(start - 1, 0); i < Math.min(stop + 1, values.length); i++) {
        const across = ((track.x[i] - from) / length - 0.5) * pixels * this.rules.xWeight;
        const distance = Math.hypot(across, ((log ? Math.log10(values[i]) : values[i]) - value) / perPixel);
        if (distance < least) [best, least] = [{ track, series, i }, distance];
      }
    }
    if (!best) return null;
    const { track, series: nearest, i } = best;
    const listed = [
      nearest,
      ...track.series.filter((series) => series !== nearest && !hidden.includes(series)),
    ];
    return {
      origin: track.origin,
      x: track.x.subarray(i, i + 1),
      row: track.rows[i],
      values: listed
        .slice(0, this.rules.maxListed)
        .map((series) => ({ series, value: track.values[track.series.indexOf(series)].subarray(i, i + 1) })),
    };
  }
}

/**
 * @param {number[]} values
 * @param {number} margin
 * @returns {Range}
 */
function fit(values, margin) {
  if (!values.length) return [0, 1];
  const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const pad = low < high ? (high / 2 - low / 2) * 2 * margin : Math.abs(low) * 1e-3 || 0.5;
  return [Math.max(low - pad, -Number.MAX_VALUE), Math.min(high + pad, Number.MAX_VALUE)];
}

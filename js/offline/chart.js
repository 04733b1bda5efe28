import { isText } from "../chart/colors.js";
import { compose } from "../chart/held/compose.js";
import { Samples, sourceOf } from "../chart/held/sources.js";
import { onScreen, shownLanes } from "../chart/lanes/arrangement.js";
import { SavedTools } from "../chart/tools/saved/tools.js";
import { unpack } from "../shared/codec.js";
import { Span } from "../shared/span.js";

/** @import { HeldTrack, Sheet } from "../chart/held/sources.js" */
/** @import { Choices, Roster, Scene, WireScene } from "../chart/scene.js" */
/** @import { WireSpan } from "../shared/span.js" */
/** @import { SavedModel } from "./model.js" */

/**
 * @typedef {object} Saved
 * @property {Sheet[]} sheets The whole range first.
 * @property {Scene["intervals"]} intervals
 * @property {Roster["groups"]} automatic The lanes that "auto" stands for.
 * @property {import("../chart/tools/saved/tools.js").SavedIntervals} tools
 */

/** Answers a chart's requests from what chart/scene/saved.py saved. */
export class SavedChart {
  /** @type {((choices: Partial<Choices>) => void)[]} Told of what the user chooses. */
  listeners = [];
  /** @type {{origin: bigint, x: Float64Array}} */
  highlights = { origin: 0n, x: new Float64Array() };
  /** The height that the page has for lanes. Until it has said, one lane is drawn. */
  #room = 0;
  /** @type {number[]} The series on screen. */
  #shown = [];

  /**
   * @param {SavedModel} model
   * @param {Saved} saved
   */
  constructor(model, saved) {
    this.model = model;
    this.saved = saved;
    /** @type {WireScene} */
    this.scene = unpack(model.get("_scene").body, model.get("_scene").buffer);
    /** @type {Roster} */
    this.roster = JSON.parse(this.scene.roster);
    this.labels = this.roster.series.map(({ label }) => label);
    /** @type {[number, number]} */
    this.size = [this.scene.pictures[0].width, this.scene.pictures[0].height];
    model.answers = {
      ...model.answers,
      change: ({ choices: { sizes = [], room = this.#room, ...choices } }) => {
        this.size = sizes[0] ?? this.size;
        this.#room = room;
        this.choose(choices);
      },
      probe: (args) => this.#probe(args),
    };
    /** @type {SavedTools} */
    this.tools = new SavedTools(this, saved.tools);
    this.update({});
  }

  get choices() {
    return { ...this.scene.choices, hidden: this.roster.hidden, lanes: this.roster.lanes };
  }

  /**
   * Changes the chart, and the views that are linked to it.
   * @param {Partial<Choices>} choices
   */
  choose(choices) {
    this.update(choices);
    for (const listener of this.listeners) listener(choices);
  }

  /** @param {Partial<Choices>} changes */
  update({ hidden, lanes: layout, ...changes }) {
    if (hidden) this.roster = { ...this.roster, hidden };
    if (layout !== undefined) this.roster = { ...this.roster, ...this.#arranged(layout) };
    const lanes = shownLanes(this.roster, this.roster.hidden);
    const choices = { ...this.scene.choices, ...changes };
    const screenful = onScreen(lanes, choices.top, this.#room);
    const [view, extent] = [choices.span ?? this.scene.extent, this.scene.extent].map(Span.decode);
    const scene = { ...this.scene, ...this.roster };
    const { drawing, sources } = compose(this.#sheetFor(view), {
      scene,
      choices,
      lanes,
      screenful,
      size: this.size,
    });
    const summaries = sources.filter((source) => !(source instanceof Samples));
    const isExhausted = summaries.some(({ length }) => length < this.size[0]);
    /** @type {(over: Span) => Float32Array} */
    const highlighted = (over) =>
      Float32Array.from(this.highlights.x, (x) => over.fraction(x, this.highlights.origin));
    this.#shown = lanes.slice(screenful.start, screenful.stop).flatMap((lane) => lane.series);
    this.scene = {
      ...this.scene,
      ...drawing,
      roster: hidden || layout !== undefined ? JSON.stringify(this.roster) : this.scene.roster,
      choices,
      edition: null,
      streaming: false,
      intervals: this.saved.intervals,
      highlights: { view: highlighted(view), extent: highlighted(extent) },
      tools: this.tools.describe(view, choices.selection, this.#shown),
      summarised: this.saved.sheets.some((sheet) => sheet.summaries.length),
      bound: isExhausted
        ? "no finer detail was saved in this page"
        : summaries.length
          ? "from a saved summary"
          : "",
    };
    this.model.publish(this.scene);
  }

  /**
   * A series over a span, in the finest detail that was saved. Text has its codes as values.
   * @param {number} series
   * @param {Span} span
   * @param {boolean} log Summaries are always on the scale that the chart was saved with.
   */
  source(series, span, log = this.scene.choices.log) {
    const sheet = this.#sheetFor(span);
    const states = isText(this.roster.series[series]);
    return sourceOf(sheet, series, span, {
      log: sheet.summaries.length ? this.scene.choices.log : log,
      states,
    });
  }

  /** @param {Span} view */
  #sheetFor(view) {
    const covers = (/** @type {Sheet} */ { span }) =>
      Span.decode(span)
        .locate(view)
        .every((at) => at >= 0 && at <= 1);
    return this.saved.sheets.findLast(covers) ?? this.saved.sheets[0];
  }

  /**
   * @param {Choices["lanes"]} layout
   * @returns {Pick<Roster, "groups" | "lanes">}
   */
  #arranged(layout) {
    if (Array.isArray(layout)) {
      const listed = layout.map((labels) => labels.map((label) => this.labels.indexOf(label)));
      const named = new Set(listed.flat());
      const rest = this.saved.automatic.map((members) => members.filter((series) => !named.has(series)));
      const groups = [...listed, ...rest].filter((members) => members.length && !members.includes(-1));
      return { lanes: "listed", groups };
    }
    if (typeof layout !== "boolean") return { lanes: layout, groups: this.saved.automatic };
    const all = [...this.labels.keys()];
    const isAlone = (/** @type {number} */ series) => layout || isText(this.roster.series[series]);
    const groups = [
      all.filter((series) => !isAlone(series)),
      ...all.filter(isAlone).map((series) => [series]),
    ];
    return { lanes: layout, groups: groups.filter((members) => members.length) };
  }

  /** @param {{span: WireSpan, pixels: number, targets: [string, number, number, boolean][]}} request */
  #probe({ span, pixels, targets }) {
    const { xWeight, maxListed } = this.saved.sheets[0].rules;
    let [best, least] = [
      /** @type {{track: HeldTrack, series: number, i: number} | null} */ (null),
      Infinity,
    ];
    for (const [label, value, perPixel, log] of targets) {
      const series = this.labels.indexOf(label);
      const source = this.source(series, Span.decode(span));
      if (!(source instanceof Samples)) return null;
      const { track, values, start, stop, from, length } = source;
      for (let i = Math.max(start - 1, 0); i < Math.min(stop + 1, values.length); i++) {
        const across = ((track.x[i] - from) / length - 0.5) * pixels * xWeight;
        const distance = Math.hypot(across, ((log ? Math.log10(values[i]) : values[i]) - value) / perPixel);
        if (distance < least) [best, least] = [{ track, series, i }, distance];
      }
    }
    if (!best) return null;
    const { track, series: nearest, i } = best;
    const others = this.#shown.filter((series) => series !== nearest && track.series.includes(series));
    return {
      origin: track.origin,
      x: track.x.subarray(i, i + 1),
      row: track.rows[i],
      values: [nearest, ...others].slice(0, maxListed).map((series) => ({
        label: this.labels[series],
        value: track.values[track.series.indexOf(series)].subarray(i, i + 1),
      })),
    };
  }
}

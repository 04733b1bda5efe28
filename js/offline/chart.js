import { onScreen, shownLanes } from "../chart/lanes.js";
import { isText } from "../chart/scene.js";
import { finestFor, sourceOf } from "../chart/sheets/sources.js";
import { SavedTools } from "../chart/tools/saved.js";
import { unpack } from "../shared/codec.js";
import { Span } from "../shared/span.js";
import { LIGHT } from "../shared/theme.js";

/** @import { Sheet } from "../chart/sheets/sources.js" */
/** @import { Choices, Roster, Scene, WireScene } from "../chart/scene.js" */
/** @import { SavedModel } from "./model.js" */

/**
 * @typedef {object} Saved
 * @property {Sheet[]} sheets The whole range first.
 * @property {Scene["intervals"]} intervals
 * @property {Record<string, Roster["groups"]>} layouts For each choice of lanes. Those of "listed" follow a list.
 * @property {import("../chart/tools/saved.js").SavedIntervals} tools
 */

/** Keeps a saved chart's choices, as Python would. The chart draws itself, from the saved sheets. */
export class SavedChart {
  /** @type {((choices: Partial<Choices>) => void)[]} Told of what the user chooses. */
  listeners = [];
  /** @type {{origin: bigint, x: Float64Array}} */
  highlights = { origin: 0n, x: new Float64Array() };
  /** The height that the page has for lanes. Until it has said, one lane is drawn. */
  #room = 0;

  /**
   * @param {SavedModel} model
   * @param {Saved} saved
   */
  constructor(model, saved) {
    this.model = model;
    this.saved = saved;
    /** @type {WireScene} */
    this.scene = {
      ...unpack(model.get("_scene").body, model.get("_scene").buffer),
      pictures: [{ width: 0, height: 0, layers: [] }],
      edition: null,
      streaming: false,
      pending: false,
      intervals: saved.intervals,
      summarised: saved.sheets.some((sheet) => sheet.summaries.length),
    };
    /** @type {Roster} */
    this.roster = JSON.parse(this.scene.roster);
    this.labels = this.roster.series.map(({ label }) => label);
    /** @type {[number, number]} */
    this.size = [1, 1];
    Object.assign(model, { sheets: saved.sheets });
    model.answers.change = ({ choices: { sizes = [], room = this.#room, ...choices } }) => {
      this.size = sizes[0] ?? this.size;
      this.#room = room;
      this.choose(choices);
    };
    model.answers.lane = ({ label, options }) => this.#setOptions(label, options);
    /** @type {SavedTools} */
    this.tools = new SavedTools(this, saved.tools);
    this.update({});
  }

  get choices() {
    return {
      ...this.scene.choices,
      hidden: this.roster.hidden,
      lanes: this.roster.lanes,
      logs: this.roster.logs,
    };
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
  update({ hidden, lanes: layout, logs, ...changes }) {
    const before = this.roster;
    if (hidden) this.roster = { ...this.roster, hidden };
    if (layout !== undefined) this.roster = { ...this.roster, ...this.#arranged(layout) };
    if (logs || layout !== undefined) this.roster = this.#withLogs(logs ?? before.logs, before);
    const lanes = shownLanes(this.roster, this.roster.hidden);
    const choices = { ...this.scene.choices, ...(layout !== undefined && { top: 0 }), ...changes };
    const { start, stop } = onScreen(lanes, choices.top, this.#room);
    const shown = lanes.slice(start, stop).flatMap((lane) => (lane.isAdded ? [] : lane.series));
    const [view, extent] = [choices.span ?? this.scene.extent, this.scene.extent].map(Span.decode);
    /** @type {(over: Span) => Float32Array} */
    const highlighted = (over) =>
      Float32Array.from(this.highlights.x, (x) => over.fraction(x, this.highlights.origin));
    this.scene = {
      ...this.scene,
      span: view.toJSON(),
      roster: this.roster !== before ? JSON.stringify(this.roster) : this.scene.roster,
      choices,
      highlights: { view: highlighted(view), extent: highlighted(extent) },
      tools: this.tools.describe(view, choices.selection, shown),
    };
    this.model.publish(this.scene);
  }

  /**
   * A series over a span, in the finest detail that was saved. Text has its codes as values.
   * @param {number} series
   * @param {Span} span
   * @param {boolean} log Summaries are always on the scale that the chart was saved with.
   */
  source(series, span, log = this.#isLog(series)) {
    const sheet = finestFor(this.saved.sheets, span);
    const states = isText(this.roster.series[series]);
    const isLog = sheet.summaries.length ? this.#isLog(series) : log;
    return sourceOf(sheet, series, span, { log: isLog, states });
  }

  /** @param {number} series */
  #isLog(series) {
    return this.scene.choices.log || Boolean(this.roster.series[series].log);
  }

  /**
   * The roster with these log lanes. A summary cannot change its scale, so lanes that would need that stay as they were.
   * @type {(logs: string[], before: Roster) => Roster}
   */
  #withLogs(logs, before) {
    const named = this.roster.groups.filter((members) =>
      members.some((at) => logs.includes(this.labels[at])),
    );
    const onLog = new Set(named.flat());
    const series = this.roster.series.map((entry, at) => ({ ...entry, log: onLog.has(at) }));
    const isRescaled = series.some(({ log }, at) => log !== before.series[at].log);
    return isRescaled && this.scene.summarised ? before : { ...this.roster, series, logs };
  }

  /**
   * Of an added lane. Its controls offer only those that need no new layers.
   * @type {(label: string, options: object) => void}
   */
  #setOptions(label, options) {
    const series = this.roster.series.map((one) =>
      one.added && one.label === label
        ? { ...one, added: { ...one.added, options: { ...one.added.options, ...options } } }
        : one,
    );
    this.roster = { ...this.roster, series };
    this.update({ hidden: this.roster.hidden });
  }

  /**
   * Series that a list does not name follow it, and each added lane lies under its series.
   * @param {Choices["lanes"]} layout
   * @returns {Pick<Roster, "series" | "groups" | "lanes">}
   */
  #arranged(layout) {
    const lanes = Array.isArray(layout) ? "listed" : layout;
    const names = Array.isArray(layout) ? layout : [];
    const listed = names.map((labels) => labels.map((label) => this.labels.indexOf(label)));
    const named = new Set(listed.flat());
    const rest = this.saved.layouts[String(lanes)].map((members) => members.filter((at) => !named.has(at)));
    const groups = [...listed, ...rest].filter((members) => members.length && !members.includes(-1));
    const series = withHues(this.roster.series, groups);
    const added = [...series.keys()].filter((at) => series[at].added);
    const under = (/** @type {number[]} */ members) =>
      added.filter((at) => members.includes(series[at].added?.under ?? -1)).map((at) => [at]);
    return { lanes, series, groups: groups.flatMap((members) => [members, ...under(members)]) };
  }
}

/**
 * Each series' place in the palette, as chart/lanes/roster.py chooses it.
 * @type {(series: Roster["series"], groups: Roster["groups"]) => Roster["series"]}
 */
const withHues = (series, groups) => {
  const lanes = groups.filter(([first]) => !isText(series[first]));
  const afresh = lanes.flatMap((members, lane) => members.map((_, at) => (members.length > 1 ? at : lane)));
  const { length } = LIGHT.palette;
  const isShort = afresh.length > length;
  const hues = new Map(lanes.flat().map((index, at) => [index, isShort ? afresh[at] % length : at]));
  return series.map((entry, index) => ({ ...entry, hue: hues.get(entry.added?.under ?? index) ?? 0 }));
};

import { Emitter } from "../shared/emitter.js";
import { hearPeers, tellPeers } from "../shared/peers.js";
import { Span } from "../shared/span.js";
import { onScreen, pinOf, shownLanes } from "./lanes.js";
import { isSameSpan, moveSpan } from "./navigation.js";
import { SheetCache } from "./sheets/cache.js";

/** @import { Connection } from "../shared/connection.js" */
/** @import { WireSpan } from "../shared/span.js" */
/** @import { Lane, LaneScale } from "./lanes.js" */
/** @import { Choices, Range, Roster, Scene, WireScene } from "./scene.js" */

/**
 * @typedef {object} Measures What Python must know of a view to draw for it.
 * @property {[number, number]} size Of one lane of numbers, in device pixels.
 * @property {number} room For all lanes, in CSS pixels.
 */

/** Moves this close together are undone as one. */
const GESTURE_PAUSE_MS = 400;
/**
 * Python hears of a step that the page can draw itself once that is drawn, so that the two do not compete for the
 * processor. After a gesture's first steps, it hears only this often, and as soon as there is a lull.
 */
const [FIRST_STEPS, REPORT_MS, LULL_MS] = [8, 400, 60];
const MAX_UNDO = 200;
const ALONG_X = ["span", "follow", "sizes", "room"];

/**
 * What all views of a chart show: Python's scene, overlaid with the choices that Python has yet to answer.
 * Views therefore follow a gesture at once, busy kernel or not. Emits "change".
 */
export class ChartState extends Emitter {
  /** @type {Map<object, Measures>} */
  #measures = new Map();
  /** @type {Pick<Choices, "span" | "pins">[]} */
  #history = [];
  #movedAt = -Infinity;
  /** The steps of the present gesture. */
  #steps = 0;
  #sentAt = -Infinity;
  /** @type {Partial<Choices>} Of a gesture that is under way: shown, but not yet sent. */
  #withheld = {};
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;
  /** @type {{wire: WireScene, roster: Roster, scene: Scene} | null} */
  #read = null;
  /** @type {{groups: Roster["groups"], hidden: string[], lanes: Lane[]} | null} */
  #arranged = null;

  /**
   * @param {Connection<WireScene>} connection
   * @param {AbortSignal} signal
   */
  constructor(connection, signal) {
    super();
    this.connection = connection;
    this.preview = new Preview(connection, signal);
    this.sheets = new SheetCache(connection, signal);
    for (const source of [connection.choices, this.preview])
      source.on("change", () => this.emit("change"), signal);
    connection.on("scene", () => this.emit("change"), signal);
  }

  /** @returns {Scene} */
  get scene() {
    const [wire, before] = [this.connection.scene, this.#read];
    if (before?.wire === wire) return before.scene;
    const roster = before?.wire.roster === wire.roster ? before.roster : JSON.parse(wire.roster);
    this.#read = { wire, roster, scene: { ...wire, ...roster } };
    return this.#read.scene;
  }

  /** @returns {Choices} */
  get choices() {
    const { choices } = this.connection;
    const { hidden, lanes, logs } = this.scene;
    const pythons = { ...this.scene.choices, hidden, lanes, logs, follow: choices.get("follow") };
    return { ...pythons, ...choices.pending, ...this.#withheld, ...this.preview.choices };
  }

  /** All the lanes that have a series to show. */
  get lanes() {
    const [{ groups }, { hidden }] = [this.scene, this.choices];
    if (this.#arranged?.groups !== groups || this.#arranged.hidden !== hidden)
      this.#arranged = { groups, hidden, lanes: shownLanes(this.scene, hidden) };
    return this.#arranged.lanes;
  }

  get room() {
    return Math.max(0, ...[...this.#measures.values()].map(({ room }) => room));
  }

  get screenful() {
    return onScreen(this.lanes, this.choices.top, this.room);
  }

  /** The lanes on screen. */
  get shown() {
    const { start, stop } = this.screenful;
    return this.lanes.slice(start, stop);
  }

  /** Whether Python has yet to draw what the user has chosen, here or in a linked widget. */
  get busy() {
    return this.connection.choices.busy || "span" in this.#withheld || "span" in this.preview.choices;
  }

  /** Whether Python has yet to answer a choice other than where the view lies along x. */
  get isRestyling() {
    return Object.keys(this.connection.choices.pending).some((name) => !ALONG_X.includes(name));
  }

  get extent() {
    return Span.decode(this.scene.extent);
  }

  get span() {
    return Span.decode(this.choices.span ?? this.scene.extent);
  }

  get canUndo() {
    return this.#history.length > 0;
  }

  /** @param {LaneScale} scale */
  pinOf(scale) {
    const { pins, log } = this.choices;
    return log === this.scene.choices.log ? pinOf(scale, pins) : undefined; // or the picture is on the other scale
  }

  /**
   * @param {[number, number]} size
   * @returns {import("./sheets/drawings.js").Wanted}
   */
  wanted(size) {
    const { scene, choices, lanes, screenful } = this;
    return { scene, choices, lanes, screenful, size };
  }

  /** @param {Partial<Choices>} choices */
  choose(choices) {
    const all = [...this.#measures.values()].map(({ size }) => size);
    const sizes = [...new Map(all.map((size) => [String(size), size])).values()].sort((a, b) => b[0] - a[0]);
    const withheld = this.#withheld;
    this.#withheld = {};
    this.#sentAt = performance.now();
    clearTimeout(this.#timer);
    this.#announce(choices);
    this.connection.choices.set({ ...withheld, ...choices, sizes, room: this.room });
  }

  /** Sends what has been withheld, since the gesture has ended or the page needs Python after all. */
  flush() {
    if ("span" in this.#withheld) this.choose({});
  }

  /** A view has drawn what was withheld. */
  onDrawn() {
    if (this.#steps <= FIRST_STEPS || performance.now() - this.#sentAt >= REPORT_MS) this.flush();
  }

  /** @param {Partial<Choices>} choices */
  #withhold(choices) {
    this.#withheld = { ...this.#withheld, ...choices };
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.flush(), LULL_MS);
    this.#announce(choices);
    this.emit("change");
  }

  /** @param {Partial<Choices>} choices */
  #announce({ span }) {
    if (span === undefined) return;
    this.preview.end();
    tellPeers(this.connection, "range", span);
  }

  /** @param {number} top The lane to show first, as far as there are lanes after it. */
  scrollTo(top) {
    const { start } = onScreen(this.lanes, top, this.room);
    if (start !== this.screenful.start) this.choose({ top: start });
  }

  /** @param {string[][]} lanes */
  arrange(lanes) {
    this.choose({ lanes, top: this.screenful.start, pins: {} });
  }

  /**
   * Like `choose`, for a change of view that can be undone.
   * @param {Partial<Choices>} choices
   * @param {{continuous?: boolean}} [options] Whether it may be one step of a longer gesture.
   * @returns {boolean} Whether anything changed.
   */
  move(choices, { continuous = false } = {}) {
    const { span, pins } = this.choices;
    const after = { span, pins, ...choices };
    if (JSON.stringify([span, pins]) === JSON.stringify([after.span, after.pins])) return false;
    if (!continuous || performance.now() - this.#movedAt > GESTURE_PAUSE_MS) {
      this.#history = [...this.#history.slice(1 - MAX_UNDO), { span, pins }];
      this.#steps = 0;
    }
    this.#movedAt = continuous ? performance.now() : -Infinity;
    this.#steps++;
    if (continuous && !choices.pins && !this.choices.follow) this.#withhold(choices);
    else this.choose(choices);
    return true;
  }

  /**
   * The choice of span that shows part of a span.
   * @param {Range} part
   */
  spanFor(part, span = this.span) {
    return moveSpan(span, part, this.extent, this.scene.axis)?.toJSON() ?? null;
  }

  reset() {
    this.move({ span: null, pins: {} });
  }

  undo() {
    const earlier = this.#history.pop();
    this.#movedAt = -Infinity;
    if (earlier) this.choose({ ...earlier, follow: false });
  }

  /** @param {boolean} log */
  setLog(log) {
    this.#history = this.#history.map(({ span }) => ({ span, pins: {} })); // they were on the other scale
    this.choose({ log, logs: [], pins: {} });
  }

  /**
   * Whether the lane of a series has been given a log scale.
   * @param {number} series
   */
  isLaneLog(series) {
    const { logs } = this.choices;
    return this.#laneMates(series).some((label) => logs.includes(label));
  }

  /** @type {(series: number, on: boolean) => void} */
  setLaneLog(series, on) {
    const { scene, choices, lanes } = this;
    const mates = this.#laneMates(series);
    const ofNumbers = lanes.filter(({ kind }) => !kind).map((lane) => scene.series[lane.series[0]].label);
    const logs = new Set([...choices.logs, ...(choices.log ? ofNumbers : [])]);
    const others = [...logs].filter((label) => !mates.includes(label));
    const keys = lanes.find((lane) => lane.series.includes(series))?.scales.map(({ key }) => key) ?? [];
    const pins = Object.entries(choices.pins).filter(([key]) => !choices.log && !keys.includes(key));
    this.#history = this.#history.map(({ span }) => ({ span, pins: {} }));
    const chosen = on ? [...others, scene.series[series].label] : others;
    this.choose({ log: false, logs: chosen, pins: Object.fromEntries(pins) });
  }

  /** @param {number} series */
  #laneMates(series) {
    const { groups, series: all } = this.scene;
    return (groups.find((members) => members.includes(series)) ?? []).map((index) => all[index].label);
  }

  /**
   * Has Python draw for a view too.
   * @param {object} view
   * @param {Measures | null} measures Null when the view is removed.
   */
  report(view, measures) {
    if (JSON.stringify(this.#measures.get(view)) === JSON.stringify(measures)) return;
    if (!measures) return void this.#measures.delete(view);
    this.#measures.set(view, measures);
    if (this.connection.choices.busy || !this.isDrawnAt(measures.size)) this.choose({});
  }

  /**
   * Whether Python has drawn the lanes on screen, and no others, at a size.
   * @param {[number, number]} size
   */
  isDrawnAt(size) {
    const { scene } = this;
    const picture = scene.pictures.find(({ width, height }) => width === size[0] && height === size[1]);
    const layers = picture?.layers ?? [];
    const drawn = new Set([...scene.scales, ...layers].flatMap(({ series }) => series));
    const wanted = this.shown.flatMap((lane) => lane.series);
    return picture && wanted.length === drawn.size && wanted.every((series) => drawn.has(series));
  }
}

/** While a peer keeps sending, Python's confirmations lag behind it. After this long they have caught up. */
const FRESH_MS = 600;

/** The range of a linked widget in this page, which shows until Python has confirmed it. Emits "change". */
class Preview extends Emitter {
  /** @type {{span?: WireSpan | null}} Empty if there is none. */
  choices = {};
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;
  /** What Python had as the range when the peer last spoke. */
  #known = "";

  /**
   * @param {Connection<WireScene>} connection
   * @param {AbortSignal} signal
   */
  constructor(connection, signal) {
    super();
    this.connection = connection;
    hearPeers(connection, "range", (span) => this.#show(span), signal);
    connection.on("scene", () => this.#review(), signal);
    signal.addEventListener("abort", () => this.end());
  }

  end() {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.choices = {};
  }

  /** @param {WireSpan | null} span */
  #show(span) {
    this.end();
    this.choices = { span };
    this.#known = JSON.stringify(this.connection.scene.choices.span);
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#review();
    }, FRESH_MS);
    this.#review();
    this.emit("change");
  }

  /** While the kernel is busy, Python's range stays as it was, and so does the preview. */
  #review() {
    const { span } = this.choices;
    if (span === undefined) return;
    const { choices, extent } = this.connection.scene;
    const isOverruled = this.#timer === undefined && JSON.stringify(choices.span) !== this.#known;
    if (!isOverruled && !isSameSpan(span ?? extent, choices.span ?? extent)) return;
    this.end();
    this.emit("change");
  }
}

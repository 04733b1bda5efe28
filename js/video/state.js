import { unpack } from "../shared/codec.js";
import { Emitter } from "../shared/emitter.js";
import { ahead } from "./clock.js";
import { Periods } from "./periods.js";
import { ChunkCache } from "./picture/chunks.js";
import { MISSING, paletteFor } from "./picture/codes.js";
import { Ruler } from "./picture/ruler.js";
import { Strip } from "./picture/strip.js";
import { Player } from "./player.js";
import { Hits } from "./stage/hits.js";

/** @import { Connection } from "../shared/connection.js" */
/** @import { Run } from "./stage/groups.js" */
/** @import { Places } from "./picture/ruler.js" */
/** @import { WireStrip } from "./picture/strip.js" */

/**
 * @typedef {object} Channels Arrays go by line.
 * @property {string[]} labels
 * @property {Float64Array | null} values The labels as numbers, if they make an axis.
 * @property {Record<number, string>} units
 * @property {string} unit The one that all have, if any.
 * @property {Record<number, string>} notes What is odd about a line, such as "constant".
 * @property {Int32Array} positions Where the data has each line.
 * @property {Float64Array} heights Where lines i and i + 1 join in the tree.
 * @property {Int32Array} splits The first level at which they are apart.
 * @property {number} levels
 * @property {Record<string, Uint8Array>} palettes
 * @property {number} chunkColumns
 * @property {number} framesPerSecond
 *
 * @typedef {{reduction: string, percentiles: [number, number], limits: [number, number] | null}} Style
 *
 * @typedef {object} Scene
 * @property {number} length In rows.
 * @property {import("./picture/ruler.js").WireRuler} ruler
 * @property {Places} extent Of the first sample and the last.
 * @property {string[]} notes
 * @property {Style} style What the codes were made with.
 * @property {[number, number]} ownLimits Limits that would hold those of every channel.
 * @property {WireStrip & {from: number}} preview The window. It may only continue the last, from a column on.
 * @property {WireStrip & {from: number}} overview The same for the whole recording.
 * @property {number} version
 * @property {number} since The version that `changed` is measured from.
 * @property {number} changed The place from which the cells differ from that version's.
 * @property {number} unscored Rows that have yet to be searched for anomalies.
 *
 * @typedef {{visible: boolean, zoom: number, pixels: number}} Viewer
 */

const STYLE = ["reduction", "percentiles", "limits"];
const SETTINGS =
  "stride playing speed loop follow level colormap contrast mark_clipped _selected _focus".split(" ");
/** How long play can go on without the kernel, as far as half the cache allows. */
const PREFETCH_SECONDS = 60;
/** During play, a burst of fetches would cost frames. So all but the next seconds come one at a time. */
const URGENT_SECONDS = 1.5;
const PREFETCH_PAUSE_MS = 1000;
const REST_MS = 600;
/** After a stream has been quiet this long, its window is sent whole, for a notebook that is saved. */
const STREAM_REST_MS = 15_000;

/**
 * What the views of one video share. Emits "change" for settings and scenes, "channels" when the lines are
 * others, "move" when the window or its data has changed, and "frame" for a move inside an animation frame.
 */
export class VideoState extends Emitter {
  /** @type {Set<Viewer>} */
  viewers = new Set();
  hasGrown = false;
  /** @type {Run[]} The groups that were drilled through. */
  #trail = [];
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #restTimer;
  #restedAt = "";
  #askedForAnomalies = false;
  #palette = { key: "", colors: /** @type {Uint8Array} */ (new Uint8Array()) };

  /**
   * @param {Connection<Scene>} connection
   * @param {AbortSignal} signal
   */
  constructor(connection, signal) {
    super();
    const { scene } = connection;
    this.connection = connection;
    /** @type {Channels} */
    this.channels = this.#unpacked("_channels");
    /** @type {{places: Float64Array, scores: Float32Array, lines: Int32Array}} */
    this.anomalies = this.#unpacked("_anomalies");
    this.version = scene.version;
    this.ruler = new Ruler(scene.ruler);
    this.preview = previewOf(scene.preview);
    this.overview = new Strip(scene.overview);
    const fetch = (/** @type {object} */ columns) => connection.request("strip", columns);
    this.chunks = new ChunkCache(this.channels.chunkColumns, fetch, () => this.emit("move"));
    this.chunks.bounds = this.filled;
    this.periods = new Periods(this, signal);
    this.hits = new Hits(connection, () => this.emit("change"), signal);

    connection.on("scene", () => this.#onScene(), signal);
    connection.watch("_channels", () => this.#onChannels(), signal);
    connection.watch("_anomalies", () => this.#onAnomalies(), signal);
    for (const name of [...SETTINGS, ...STYLE])
      connection.choices.watch(name, () => this.emit("change"), signal);
    let wasRestyling = false;
    const onChoices = () => {
      if (wasRestyling && !this.isRestyling) this.emit("move");
      wasRestyling = this.isRestyling;
    };
    connection.choices.on("change", onChoices, signal);
    this.player = new Player(this, signal);
    signal.addEventListener("abort", () => clearTimeout(this.#restTimer));
  }

  /** @param {string} trait */
  get(trait) {
    return this.connection.choices.get(trait);
  }

  /** @param {Record<string, unknown>} traits */
  set(traits) {
    this.connection.choices.set(traits);
  }

  get length() {
    return this.connection.scene.length;
  }

  get lines() {
    return this.channels.labels.length;
  }

  /** @returns {Places} The places that the samples fill. */
  get filled() {
    const [first, last] = this.connection.scene.extent;
    return this.ruler.even ? [Math.floor(first), Math.floor(last) + 1] : [first - 0.5, last + 0.5];
  }

  /** The same array for as long as the colours are the same. */
  get palette() {
    const [colormap, contrast, marksClipped] = ["colormap", "contrast", "mark_clipped"].map((name) =>
      this.get(name),
    );
    const key = [colormap, contrast, marksClipped].join();
    if (key !== this.#palette.key) {
      this.#palette = { key, colors: paletteFor(this.channels.palettes[colormap], contrast, marksClipped) };
    }
    return this.#palette.colors;
  }

  /** Whether Python has yet to send the codes for a choice. */
  get isRestyling() {
    const { pending } = this.connection.choices;
    return STYLE.some((name) => name in pending);
  }

  /** @returns {Run} */
  get focus() {
    const [first = 0, stop = this.lines] = this.get("_focus");
    return stop <= this.lines ? { first, stop } : { first: 0, stop: this.lines };
  }

  /** Whether any view is on screen. */
  get seen() {
    return [...this.viewers].some((viewer) => viewer.visible);
  }

  /** Whether a view that is on screen still lacks the window's data. */
  get waiting() {
    return [...this.viewers].some((viewer) => viewer.visible && this.lacks(viewer.zoom));
  }

  /** @param {Run} group */
  drill({ first, stop }) {
    const { focus } = this;
    if (first === focus.first && stop === focus.stop) return;
    this.#trail.push(focus);
    this.set({ _focus: [first, stop] });
  }

  back() {
    const previous = this.#trail.pop();
    this.set({ _focus: previous ? [previous.first, previous.stop] : [] });
  }

  /**
   * Selects just these lines, or none if that is already so. With `add`, they join or leave the selection.
   * @param {number[]} lines
   */
  select(lines, add = false) {
    /** @type {Set<number>} */
    const selected = new Set(this.get("_selected"));
    const leave = lines.every((line) => selected.has(line)) && (add || lines.length === selected.size);
    if (!add) selected.clear();
    for (const line of lines) selected[leave ? "delete" : "add"](line);
    this.set({ _selected: [...selected].sort((a, b) => a - b) });
  }

  /** @param {number} zoom */
  lacks(zoom) {
    return this.#needs(zoom).some((id) => !this.chunks.settled(id));
  }

  /**
   * The strips that show the window, the best last. Others stand in while the right ones are on their way.
   * @param {number} zoom
   */
  strips(zoom) {
    if (this.#previews(zoom)) return [this.preview];
    const held = (/** @type {number} */ at) =>
      this.chunks.ids(at, this.player.places).flatMap((id) => this.chunks.get(id) ?? []);
    if (!this.lacks(zoom)) return held(zoom);
    const standIns = [...held(zoom + 2), ...held(zoom + 1), ...held(zoom - 1), this.preview];
    return [...standIns, ...held(zoom)].filter((strip) => strip.lines === this.lines);
  }

  /**
   * How far a window that shows nothing can move without passing a sample. Play need not crawl through a gap.
   * @type {(places: Places, direction: number) => number}
   */
  emptiness([from, to], direction) {
    const { overview } = this;
    const isEmpty = (/** @type {number} */ column) => {
      for (let line = 0; line < overview.lines; line++) {
        if (overview.cells[line * overview.columns + column] !== MISSING) return false;
      }
      return column >= 0 && column < overview.columns;
    };
    let column = overview.columnAt(direction > 0 ? from : to);
    if (!isEmpty(column)) return 0;
    while (isEmpty(column + direction)) column += direction;
    const edge = (overview.first + column + Number(direction > 0)) * overview.size;
    return Math.max(direction > 0 ? edge - to : from - edge, 0);
  }

  /** Asks for what the views need now, and then for what they will need next. Views call it as they draw. */
  fetch() {
    const viewers = [...this.viewers].filter((viewer) => viewer.pixels);
    const zooms = [...new Set(viewers.map((viewer) => viewer.zoom))];
    const share = this.chunks.budget / 2 / zooms.length / this.lines;
    const upcoming = zooms.flatMap((zoom) => this.#upcoming(zoom, share * 2 ** zoom));
    this.chunks.want([...zooms.flatMap((zoom) => this.#needs(zoom)), ...upcoming]);
    clearTimeout(this.#restTimer);
    if (!viewers.length || this.get("playing")) return;
    const finest = viewers.reduce((a, b) => (b.pixels > a.pixels ? b : a));
    this.#planRest(finest);
  }

  askForAnomalies() {
    if (this.#askedForAnomalies || !this.connection.scene.unscored) return;
    this.#askedForAnomalies = true;
    this.connection.request("score").catch(() => {}); // the widget shows why
  }

  /** @param {string} trait */
  #unpacked(trait) {
    const { body, buffer } = this.connection.model.get(trait);
    return unpack(body, buffer);
  }

  /** @param {number} zoom */
  #previews(zoom) {
    return this.preview.zoom === zoom && this.preview.covers(this.player.places);
  }

  /** @param {number} zoom */
  #needs(zoom) {
    return this.#previews(zoom) ? [] : this.chunks.ids(zoom, this.player.places);
  }

  /** @type {(zoom: number, most: number) => import("./picture/chunks.js").ChunkId[]} */
  #upcoming(zoom, most) {
    const { position, window, last, rate, stride, loop, bounds } = this.player;
    if (position >= last && rate > 0 && !loop) return []; // a stream's scenes bring all that it shows
    const rested = !this.get("playing") || performance.now() - this.chunks.fetchedAt > PREFETCH_PAUSE_MS;
    const seconds = rested ? PREFETCH_SECONDS : URGENT_SECONDS;
    const distance = Math.sign(rate) * Math.min(Math.abs(rate) * stride * seconds + window, most);
    return [[position, position + window], ...ahead(this.player, window, distance)].flatMap(
      ([start, stop]) => {
        const ids = this.chunks.ids(zoom, [bounds[0] + start, bounds[0] + stop]);
        return rate > 0 ? ids : ids.reverse();
      },
    );
  }

  /**
   * Python keeps a picture of where the page rests, for a reload, and streams at its resolution.
   * @param {Viewer} viewer
   */
  #planRest({ zoom, pixels }) {
    const { preview, overview, since } = this.connection.scene;
    const isStream = preview.from < preview.first || overview.from < overview.first;
    const place = isStream ? [zoom, this.player.window] : [zoom, ...this.player.places, since];
    const hasNews = !this.#previews(zoom) && place.join() !== this.#restedAt;
    const lacksOverview = this.overview.first > overview.from && this.#restedAt !== String(this.version);
    const rest = () => {
      this.#restedAt = lacksOverview ? String(this.version) : place.join();
      this.connection.request("rest", { pixels }).catch(() => {}); // the widget shows why
    };
    if (lacksOverview && !this.#restedAt) rest();
    else if (hasNews || lacksOverview) this.#restTimer = setTimeout(rest, REST_MS);
    else if (isStream) this.#restTimer = setTimeout(rest, STREAM_REST_MS);
  }

  #onChannels() {
    this.channels = this.#unpacked("_channels");
    this.chunks.columns = this.channels.chunkColumns;
    this.chunks.clear();
    this.#trail = [];
    this.emit("channels");
  }

  #onAnomalies() {
    this.anomalies = this.#unpacked("_anomalies");
    this.emit("change");
  }

  #onScene() {
    const { scene } = this.connection;
    const isMissed = scene.since !== this.version && scene.version !== this.version;
    const isAllNew = isMissed || scene.changed === -Number.MAX_VALUE;
    const changed = isAllNew ? -Infinity : scene.changed;
    this.version = scene.version;
    this.ruler = new Ruler(scene.ruler);
    this.hasGrown ||= !isAllNew && this.filled[1] > this.chunks.bounds[1];
    this.chunks.bounds = this.filled;
    if (isAllNew) this.chunks.clear();
    else this.chunks.outdate(changed);
    if (isAllNew && (isMissed || !this.isRestyling)) this.periods.clear();
    for (const strip of [this.preview, this.overview]) strip.outdate(changed);
    this.preview = previewOf(scene.preview, this.preview);
    this.overview = joined(scene.overview, this.overview) ?? new Strip(scene.overview);
    this.#askedForAnomalies &&= scene.unscored > 0 && !isAllNew;
    this.emit("change");
  }
}

/** @type {(wire: Scene["overview"], earlier?: Strip) => Strip | null | undefined} */
const joined = (wire, earlier) =>
  wire.from < wire.first ? earlier?.continued(new Strip(wire), wire.from) : null;

/** @type {(wire: Scene["preview"], earlier?: Strip) => Strip} */
function previewOf(wire, earlier) {
  const strip = joined(wire, earlier) ?? new Strip(wire);
  if (!strip.tones) strip.fresh = -Infinity; // it continues a scene that this page never had
  return strip;
}

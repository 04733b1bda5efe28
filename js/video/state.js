import { unpack } from "../shared/codec.js";
import { Emitter } from "../shared/emitter.js";
import { ChunkCache } from "./chunks.js";
import { ahead } from "./clock.js";
import { Player } from "./player.js";
import { Strip } from "./strip.js";

/** @import { Connection } from "../shared/connection.js" */
/** @import { Run } from "./groups.js" */
/** @import { WireStrip } from "./strip.js" */

/**
 * @typedef {object} Channels Arrays go by line.
 * @property {string[]} labels
 * @property {Record<number, string>} notes What is odd about a line, such as "constant".
 * @property {Int32Array} positions Where the data has each line.
 * @property {Float64Array} low The colour limits.
 * @property {Float64Array} high
 * @property {[number, number]} percentiles What the limits are.
 * @property {Uint8Array} usual The code of the median.
 * @property {Float64Array} heights Where lines i and i + 1 join in the tree.
 * @property {Int32Array} splits The first level at which they are apart.
 * @property {number} levels
 * @property {Record<string, Uint8Array>} palettes
 * @property {number} chunkColumns
 * @property {number} framesPerSecond
 * @property {number} skipped Rows that had no time.
 *
 * @typedef {object} Scene
 * @property {number} length
 * @property {import("../shared/span.js").Axis} axis
 * @property {string} origin
 * @property {number} seeks How often Python has moved the window.
 * @property {WireStrip} preview
 * @property {WireStrip} overview
 * @property {{columns: Int32Array, scores: Float32Array, lines: Int32Array}} anomalies Along the overview.
 *
 * @typedef {{visible: boolean, zoom: number, pixels: number}} Viewer
 */

const SETTINGS = "window stride playing speed loop level colormap _selected _focus".split(" ");
/** How long play can go on without the kernel, as far as half the cache allows. */
const PREFETCH_SECONDS = 60;
/** During play, a burst of fetches would cost frames. So all but the next seconds come one at a time. */
const URGENT_SECONDS = 1.5;
const PREFETCH_PAUSE_MS = 1000;
const REST_MS = 600;

/**
 * What the views of one video share. Emits "change" for settings and scenes, "move" when the window or its
 * data has changed, and "frame" for a move inside an animation frame.
 */
export class VideoState extends Emitter {
  /** @type {Set<Viewer>} */
  viewers = new Set();
  /** @type {Run[]} The groups that were drilled through. */
  #trail = [];
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #restTimer;
  #restedAt = "";

  /**
   * @param {Connection<Scene>} connection
   * @param {AbortSignal} signal
   */
  constructor(connection, signal) {
    super();
    this.connection = connection;
    const { body, buffer } = this.get("_channels");
    /** @type {Channels} */
    this.channels = unpack(body, buffer);
    this.lines = this.channels.labels.length;
    const fetch = (/** @type {object} */ id) => connection.request("chunk", id);
    this.chunks = new ChunkCache(this.channels.chunkColumns, fetch, () => this.emit("move"));
    this.chunks.length = this.length;
    this.preview = new Strip(connection.scene.preview);
    this.overview = new Strip(connection.scene.overview);

    connection.on("scene", () => this.#onScene(), signal);
    for (const name of SETTINGS) connection.choices.watch(name, () => this.emit("change"), signal);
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

  get palette() {
    return this.channels.palettes[this.get("colormap")];
  }

  /** @returns {Run} */
  get focus() {
    const [first = 0, stop = this.lines] = this.get("_focus");
    return { first, stop };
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
   * The strips that show the window, the best last. Other zooms stand in while the right one is on its way.
   * @param {number} zoom
   */
  strips(zoom) {
    if (this.#previews(zoom)) return [this.preview];
    const { position, window } = this.player;
    const held = (/** @type {number} */ at) =>
      at < 0
        ? []
        : this.chunks.ids(at, position, position + window).flatMap((id) => this.chunks.get(id) ?? []);
    if (!this.lacks(zoom)) return held(zoom);
    return [...held(zoom + 2), ...held(zoom + 1), ...held(zoom - 1), this.preview, ...held(zoom)];
  }

  /** Asks for what the views need now, and then for what they will need next. Views call it as they draw. */
  fetch() {
    const viewers = [...this.viewers].filter((viewer) => viewer.pixels);
    const zooms = [...new Set(viewers.map((viewer) => viewer.zoom))];
    const share = this.chunks.budget / 2 / zooms.length / this.lines;
    const upcoming = zooms.flatMap((zoom) => this.#upcoming(zoom, share * 2 ** zoom));
    this.chunks.want([...zooms.flatMap((zoom) => this.#needs(zoom)), ...upcoming]);
    clearTimeout(this.#restTimer);
    if (viewers.length && !this.get("playing")) {
      const finest = viewers.reduce((a, b) => (b.pixels > a.pixels ? b : a));
      this.#restTimer = setTimeout(() => this.#rest(finest), REST_MS);
    }
  }

  /** @param {number} zoom */
  #previews(zoom) {
    const { position, window } = this.player;
    return this.preview.zoom === zoom && this.preview.covers(position, position + window);
  }

  /** @param {number} zoom */
  #needs(zoom) {
    const { position, window } = this.player;
    return this.#previews(zoom) ? [] : this.chunks.ids(zoom, position, position + window);
  }

  /** @type {(zoom: number, most: number) => import("./chunks.js").ChunkId[]} */
  #upcoming(zoom, most) {
    const { position, window, last, rate, stride, loop } = this.player;
    if (position === last && rate > 0 && !loop) return []; // a stream's scenes bring all that it shows
    const rested = !this.get("playing") || performance.now() - this.chunks.fetchedAt > PREFETCH_PAUSE_MS;
    const seconds = rested ? PREFETCH_SECONDS : URGENT_SECONDS;
    const distance = Math.sign(rate) * Math.min(Math.abs(rate) * stride * seconds + window, most);
    return [[position, position + window], ...ahead(this.player, window, distance)].flatMap(
      ([start, stop]) => {
        const ids = this.chunks.ids(zoom, start, stop);
        return rate > 0 ? ids : ids.reverse();
      },
    );
  }

  /** @param {Viewer} viewer */
  #rest({ zoom, pixels }) {
    const place = [this.player.position, this.player.window, zoom].join();
    if (this.#previews(zoom) || place === this.#restedAt) return;
    this.#restedAt = place;
    this.connection.request("rest", { pixels }).catch(() => {}); // the widget shows why
  }

  #onScene() {
    this.chunks.length = this.length;
    this.preview = new Strip(this.connection.scene.preview);
    this.overview = new Strip(this.connection.scene.overview);
    this.emit("change");
  }
}

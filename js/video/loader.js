import { range } from "d3-array";
import { ahead } from "./player.js";
import { columnsOf } from "./ruler.js";
import { Strip } from "./strip.js";

/** @import { Scene, VideoState } from "./state.js" */
/** @import { Stage } from "./stage/stage.js" */
/** @import { Places } from "./ruler.js" */
/** @import { WireStrip } from "./strip.js" */

/** How long play can go on without the kernel, as far as half the cache allows. */
const PREFETCH_SECONDS = 60;
/** During play, a burst of fetches would cost frames. So all but the next seconds come one at a time. */
const URGENT_SECONDS = 1.5;
const PREFETCH_PAUSE_MS = 1000;
const REST_MS = 600;
/** After a stream has been quiet this long, its window is sent whole, for a notebook that is saved. */
const STREAM_REST_MS = 15_000;

/** The strips that the page holds of a video. It asks for those that its views need, or soon will. */
export class StripLoader {
  /** @type {Set<Stage>} */
  viewers = new Set();
  hasGrown = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #restTimer;
  #restedAt = "";

  /** @param {VideoState} state */
  constructor(state) {
    const { scene } = state.connection;
    this.state = state;
    this.version = scene.version;
    this.preview = stripOf(scene.preview);
    this.overview = stripOf(scene.overview);
    const fetch = (/** @type {object} */ columns) => state.connection.request("strip", columns);
    this.chunks = new ChunkCache(state.channels.chunkColumns, fetch, () => state.emit("move"));
    this.chunks.bounds = state.filled;
    state.signal.addEventListener("abort", () => clearTimeout(this.#restTimer));
  }

  /** Whether any view is on screen. */
  get seen() {
    return [...this.viewers].some((viewer) => viewer.visible);
  }

  /** Whether a view that is on screen still lacks the window's data. */
  get waiting() {
    return [...this.viewers].some((viewer) => viewer.visible && this.lacks(viewer.zoom));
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
      this.#ids(at, this.state.player.places).flatMap((id) => this.chunks.get(id) ?? []);
    if (!this.lacks(zoom)) return held(zoom);
    const standIns = [...held(zoom + 2), ...held(zoom + 1), ...held(zoom - 1), this.preview];
    return [...standIns, ...held(zoom)].filter((strip) => strip.lines === this.state.lines);
  }

  /** Asks for what the views need now, and then for what they will need next. Views call it as they draw. */
  fetch() {
    const viewers = [...this.viewers].filter((viewer) => viewer.pixels);
    const zooms = [...new Set(viewers.map((viewer) => viewer.zoom))];
    const share = this.chunks.budget / 2 / zooms.length / this.state.lines;
    const upcoming = zooms.flatMap((zoom) => this.#upcoming(zoom, share * 2 ** zoom));
    this.chunks.want([...zooms.flatMap((zoom) => this.#needs(zoom)), ...upcoming]);
    clearTimeout(this.#restTimer);
    if (!viewers.length || this.state.get("playing")) return;
    this.#planRest(viewers.reduce((a, b) => (b.pixels > a.pixels ? b : a)));
  }

  /**
   * @param {Scene} scene
   * @param {number} changed The place from which the cells that are held are no longer true.
   */
  take(scene, changed) {
    const { filled } = this.state;
    this.version = scene.version;
    this.hasGrown ||= changed > -Infinity && filled[1] > this.chunks.bounds[1];
    this.chunks.bounds = filled;
    if (changed === -Infinity) this.chunks.clear();
    else this.chunks.outdate(changed);
    for (const strip of [this.preview, this.overview]) strip.outdate(changed);
    this.preview = stripOf(scene.preview, this.preview);
    this.overview = stripOf(scene.overview, this.overview);
  }

  /**
   * A saved page has only some zooms, and shows the nearest.
   * @type {ChunkCache["ids"]}
   */
  #ids(zoom, places) {
    const [finest, coarsest] = this.state.connection.model.get("_saved_zooms") ?? [zoom, zoom];
    return this.chunks.ids(Math.max(finest, Math.min(zoom, coarsest)), places);
  }

  /** @param {number} zoom */
  #previews(zoom) {
    const { preview } = this; // without tones, it continues a scene that this page never had
    return preview.zoom === zoom && preview.tones !== null && preview.covers(this.state.player.places);
  }

  /** @param {number} zoom */
  #needs(zoom) {
    return this.#previews(zoom) ? [] : this.#ids(zoom, this.state.player.places);
  }

  /** @type {(zoom: number, most: number) => ChunkId[]} */
  #upcoming(zoom, most) {
    const { player } = this.state;
    const { position, window, last, rate, stride, loop, bounds } = player;
    if (position >= last && rate > 0 && !loop) return []; // a stream's scenes bring all that it shows
    const rested =
      !this.state.get("playing") || performance.now() - this.chunks.fetchedAt > PREFETCH_PAUSE_MS;
    const seconds = rested ? PREFETCH_SECONDS : URGENT_SECONDS;
    const distance = Math.sign(rate) * Math.min(Math.abs(rate) * stride * seconds + window, most);
    return [[position, position + window], ...ahead(player, window, distance)].flatMap(([start, stop]) => {
      const ids = this.#ids(zoom, [bounds[0] + start, bounds[0] + stop]);
      return rate > 0 ? ids : ids.reverse();
    });
  }

  /**
   * Python keeps a picture of where the page rests, for a reload, and streams at its resolution.
   * @param {Stage} viewer
   */
  #planRest({ zoom, pixels }) {
    const { preview, overview, since } = this.state.connection.scene;
    const isStream = preview.from < preview.first || overview.from < overview.first;
    const place = isStream ? [zoom, this.state.player.window] : [zoom, ...this.state.player.places, since];
    const hasNews = !this.#previews(zoom) && place.join() !== this.#restedAt;
    const lacksOverview = this.overview.first > overview.from && this.#restedAt !== String(this.version);
    const rest = () => {
      this.#restedAt = lacksOverview ? String(this.version) : place.join();
      this.state.connection.request("rest", { pixels }).catch(() => {}); // the widget shows why
    };
    if (lacksOverview && !this.#restedAt) rest();
    else if (hasNews || lacksOverview) this.#restTimer = setTimeout(rest, REST_MS);
    else if (isStream) this.#restTimer = setTimeout(rest, STREAM_REST_MS);
  }
}

/** @type {(wire: Scene["preview"], earlier?: Strip) => Strip} */
function stripOf(wire, earlier) {
  const later = new Strip(wire);
  return (wire.from < wire.first && earlier?.continued(later, wire.from)) || later;
}

/** @typedef {{zoom: number, index: number}} ChunkId */

const CACHE_BYTES = 48 * 2 ** 20;

/** @type {(id: ChunkId) => string} */
const keyOf = ({ zoom, index }) => `${zoom}:${index}`;

/** The chunks that the page holds. It fetches those that are wanted, one at a time, and forgets the oldest. */
export class ChunkCache {
  /** @type {Places} The places that the recording fills. */
  bounds = [0, 0];
  bytes = 0;
  /** When the latest fetch began. */
  fetchedAt = -Infinity;
  /** @type {Map<string, Strip>} Least recently wanted first. */
  #held = new Map();
  /** @type {ChunkId[]} */
  #wanted = [];
  /** @type {Set<string>} */
  #failed = new Set();
  #fetching = false;
  /** From where the samples have changed since the latest fetch began. */
  #changed = Infinity;

  /**
   * @param {number} columns In a chunk.
   * @param {(request: object) => Promise<WireStrip>} fetch
   * @param {() => void} onArrival
   */
  constructor(columns, fetch, onArrival, budget = CACHE_BYTES) {
    this.columns = columns;
    this.fetch = fetch;
    this.onArrival = onArrival;
    this.budget = budget;
  }

  /**
   * The chunks that hold the samples among some places.
   * @type {(zoom: number, places: Places) => ChunkId[]}
   */
  ids(zoom, [from, to]) {
    const [start, end] = [Math.max(from, this.bounds[0]), Math.min(to, this.bounds[1])];
    if (start >= end) return [];
    const [first, stop] = columnsOf([start, end], zoom).map((column) => column / this.columns);
    return range(Math.floor(first), Math.ceil(stop)).map((index) => ({ zoom, index }));
  }

  /** @param {ChunkId} id */
  get(id) {
    return this.#held.get(keyOf(id));
  }

  /**
   * Whether there is nothing more to wait for: the chunk is here and up to date, or Python has failed on it.
   * @param {ChunkId} id
   */
  settled(id) {
    const [first, stop] = this.#columnsOf(id);
    return stop <= first || (this.get(id)?.fresh ?? -Infinity) >= stop || this.#failed.has(keyOf(id));
  }

  /**
   * Hears that the samples from a place on have changed. The chunks stand in until they are fetched again.
   * @param {number} place
   */
  outdate(place) {
    this.#changed = Math.min(this.#changed, place);
    for (const strip of this.#held.values()) strip.outdate(place);
  }

  /** Forgets everything, as the lines or their colours are now others. */
  clear(columns = this.columns) {
    this.columns = columns;
    this.outdate(-Infinity);
    this.#held.clear();
    this.#failed.clear();
    this.bytes = 0;
  }

  /** @param {ChunkId[]} ids Most urgent first. */
  want(ids) {
    this.#wanted = ids;
    for (const id of ids) this.#touch(keyOf(id), this.get(id));
    for (const key of this.#failed) if (!ids.some((id) => keyOf(id) === key)) this.#failed.delete(key);
    this.#fetchNext();
  }

  /** @param {ChunkId} id */
  #columnsOf({ zoom, index }) {
    const [first, stop] = columnsOf(this.bounds, zoom);
    return [Math.max(index * this.columns, first), Math.min((index + 1) * this.columns, stop)];
  }

  async #fetchNext() {
    const id = this.#wanted.find((wanted) => !this.settled(wanted));
    if (!id || this.#fetching) return;
    this.#fetching = true;
    this.fetchedAt = performance.now();
    this.#changed = Infinity;
    try {
      const strip = await this.#fetchLacking(id);
      if (this.#changed > -Infinity) this.#keep(id, strip);
    } catch {
      this.#failed.add(keyOf(id)); // the widget shows why
    }
    this.#fetching = false;
    this.onArrival();
    this.#fetchNext();
  }

  /**
   * Asks only for the columns that are not held, or no longer true.
   * @param {ChunkId} id
   */
  async #fetchLacking(id) {
    const [[first, stop], held] = [this.#columnsOf(id), this.get(id)];
    const from = Math.max(held?.fresh ?? first, first);
    const later = new Strip(await this.fetch({ zoom: id.zoom, first: from, stop }));
    if (!held || from === first) return later;
    held.fresh = from; // for joining; what has changed meanwhile is marked on the result
    return held.continued(later);
  }

  /** @type {(id: ChunkId, strip: Strip | null) => void} */
  #keep(id, strip) {
    if (!strip) return;
    strip.outdate(this.#changed);
    this.bytes += strip.cells.length - (this.get(id)?.cells.length ?? 0);
    this.#touch(keyOf(id), strip);
    const wanted = new Set(this.#wanted.map(keyOf));
    for (const [key, old] of this.#held) {
      if (this.bytes <= this.budget) return;
      if (!wanted.has(key) && this.#held.delete(key)) this.bytes -= old.cells.length;
    }
  }

  /** @type {(key: string, strip?: Strip) => void} */
  #touch(key, strip) {
    this.#held.delete(key);
    if (strip) this.#held.set(key, strip);
  }
}

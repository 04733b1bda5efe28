import { ahead } from "../clock.js";
import { ChunkCache } from "./chunks.js";
import { Strip } from "./strip.js";

/** @import { Scene } from "../types.js" */
/** @typedef {{visible: boolean, zoom: number, pixels: number}} Viewer */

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
  /** @type {Set<Viewer>} */
  viewers = new Set();
  hasGrown = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #restTimer;
  #restedAt = "";

  /**
   * @param {import("../state.js").VideoState} state
   * @param {AbortSignal} signal
   */
  constructor(state, signal) {
    const { scene } = state.connection;
    this.state = state;
    this.version = scene.version;
    this.preview = stripOf(scene.preview);
    this.overview = stripOf(scene.overview);
    const fetch = (/** @type {object} */ columns) => state.connection.request("strip", columns);
    this.chunks = new ChunkCache(state.channels.chunkColumns, fetch, () => state.emit("move"));
    this.chunks.bounds = state.filled;
    signal.addEventListener("abort", () => clearTimeout(this.#restTimer));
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
    const finest = viewers.reduce((a, b) => (b.pixels > a.pixels ? b : a));
    this.#planRest(finest);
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

  /** @type {(zoom: number, most: number) => import("./chunks.js").ChunkId[]} */
  #upcoming(zoom, most) {
    const { position, window, last, rate, stride, loop, bounds } = this.state.player;
    if (position >= last && rate > 0 && !loop) return []; // a stream's scenes bring all that it shows
    const rested =
      !this.state.get("playing") || performance.now() - this.chunks.fetchedAt > PREFETCH_PAUSE_MS;
    const seconds = rested ? PREFETCH_SECONDS : URGENT_SECONDS;
    const distance = Math.sign(rate) * Math.min(Math.abs(rate) * stride * seconds + window, most);
    return [[position, position + window], ...ahead(this.state.player, window, distance)].flatMap(
      ([start, stop]) => {
        const ids = this.#ids(zoom, [bounds[0] + start, bounds[0] + stop]);
        return rate > 0 ? ids : ids.reverse();
      },
    );
  }

  /**
   * Python keeps a picture of where the page rests, for a reload, and streams at its resolution.
   * @param {Viewer} viewer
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

import { columnsOf } from "./ruler.js";
import { Strip } from "./strip.js";

/** @import { Places } from "./ruler.js" */
/** @import { WireStrip } from "./strip.js" */
/** @typedef {{zoom: number, index: number}} ChunkId */
/** @typedef {{zoom: number, first: number, stop: number}} StripRequest */

export const CACHE_BYTES = 48 * 2 ** 20;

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
   * @param {(request: StripRequest) => Promise<WireStrip>} fetch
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
    const length = Math.ceil(stop) - Math.floor(first);
    return Array.from({ length }, (_, i) => ({ zoom, index: Math.floor(first) + i }));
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
    this.#evict();
  }

  /** @type {(key: string, strip?: Strip) => void} */
  #touch(key, strip) {
    this.#held.delete(key);
    if (strip) this.#held.set(key, strip);
  }

  #evict() {
    const wanted = new Set(this.#wanted.map(keyOf));
    for (const [key, strip] of this.#held) {
      if (this.bytes <= this.budget) return;
      if (wanted.has(key)) continue;
      this.#held.delete(key);
      this.bytes -= strip.cells.length;
    }
  }
}

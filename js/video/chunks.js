import { Strip } from "./strip.js";

/** @import { WireStrip } from "./strip.js" */
/** @typedef {{zoom: number, index: number}} ChunkId */

export const CACHE_BYTES = 48 * 2 ** 20;

/** @type {(id: ChunkId) => string} */
const keyOf = ({ zoom, index }) => `${zoom}:${index}`;

/** The chunks that the page holds. It fetches those that are wanted, one at a time, and forgets the oldest. */
export class ChunkCache {
  /** How many samples the recording has. A last chunk that was fetched when it had fewer is out of date. */
  length = 0;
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

  /**
   * @param {number} columns In a chunk.
   * @param {(id: ChunkId) => Promise<WireStrip>} fetch
   * @param {() => void} onArrival
   */
  constructor(columns, fetch, onArrival, budget = CACHE_BYTES) {
    this.columns = columns;
    this.fetch = fetch;
    this.onArrival = onArrival;
    this.budget = budget;
  }

  /**
   * The chunks that hold the samples from `start` to `stop`.
   * @type {(zoom: number, start: number, stop: number) => ChunkId[]}
   */
  ids(zoom, start, stop) {
    const samples = this.columns * 2 ** zoom;
    const first = Math.floor(Math.max(start, 0) / samples);
    const count = stop > start ? Math.ceil(Math.min(stop, this.length) / samples) - first : 0;
    return Array.from({ length: Math.max(count, 0) }, (_, i) => ({ zoom, index: first + i }));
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
    const stop = Math.min((id.index + 1) * this.columns * 2 ** id.zoom, this.length);
    return (this.get(id)?.stop ?? 0) >= stop || this.#failed.has(keyOf(id));
  }

  /** @param {ChunkId[]} ids Most urgent first. */
  want(ids) {
    this.#wanted = ids;
    for (const id of ids) this.#touch(keyOf(id), this.get(id));
    for (const key of this.#failed) if (!ids.some((id) => keyOf(id) === key)) this.#failed.delete(key);
    this.#fetchNext();
  }

  async #fetchNext() {
    const id = this.#wanted.find((wanted) => !this.settled(wanted));
    if (!id || this.#fetching) return;
    this.#fetching = true;
    this.fetchedAt = performance.now();
    try {
      const strip = new Strip(await this.fetch(id));
      this.bytes += strip.cells.length - (this.get(id)?.cells.length ?? 0);
      this.#touch(keyOf(id), strip);
      this.#evict();
    } catch {
      this.#failed.add(keyOf(id)); // the widget shows why
    }
    this.#fetching = false;
    this.onArrival();
    this.#fetchNext();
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

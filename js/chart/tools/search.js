import { LatestRequest } from "../../shared/connection.js";

/** @import { Connection } from "../../shared/connection.js" */
/** @import { Progress, Search } from "./scene.js" */

const POLL_MS = 120;

/** Starts searches in Python, and follows the newest until it ends. The page asks, since some hosts drop news. */
export class Searcher {
  /** @type {Search | null} What is being looked for. */
  pending = null;
  /** @type {number | null} How far it has come, once it has turned out to be slow. */
  share = null;
  problem = "";
  #round = 0;

  /**
   * @param {Connection} connection
   * @param {() => void} onChange
   * @param {AbortSignal} signal
   */
  constructor(connection, onChange, signal) {
    this.connection = connection;
    this.onChange = onChange;
    this.signal = signal;
    /** @type {LatestRequest} */
    this.request = new LatestRequest(
      connection,
      "search",
      (progress) => (this.request.busy ? onChange() : this.#hear(progress, this.#round)),
      { flush: true },
    );
  }

  /** @param {Search | null} search Null clears the hits. */
  start(search) {
    this.#round++;
    Object.assign(this, { pending: search, problem: "" });
    this.request.send({ search });
    this.onChange();
  }

  cancel() {
    this.#round++;
    Object.assign(this, { pending: null, share: null, problem: "" });
    this.connection.request("search-cancel").catch(() => {});
    this.onChange();
  }

  /** @type {(progress: Progress | null, round: number) => void} */
  #hear(progress, round) {
    if (round !== this.#round) return;
    this.share = progress?.share ?? null;
    this.problem = progress?.problem ?? "";
    if (this.share === null) this.pending = null;
    else setTimeout(() => this.#ask(round), POLL_MS);
    this.onChange();
  }

  /** @param {number} round */
  async #ask(round) {
    if (round !== this.#round || this.signal.aborted) return;
    this.#hear(
      await this.connection.request("search-progress", {}, { flush: true }).catch(() => null),
      round,
    );
  }
}

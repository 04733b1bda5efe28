/** @import { Run } from "./stage/groups.js" */

/** Finding periods keeps the kernel busy for a moment, so it waits until the picture has had its turn. */
const DELAY_MS = 400;
const MOST_GROUPS = 64;

/** @param {Run} run */
const keyOf = ({ first, stop }) => `${first}:${stop}`;

/** The period of each group that a view shows. */
export class Periods {
  /** @type {Map<string, number | null>} In places; null for none, or while it is asked for. */
  #known = new Map();
  /** How many rows the recording had when they were found. */
  #rows = 0;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /**
   * @param {import("./state.js").VideoState} state
   * @param {AbortSignal} signal
   */
  constructor(state, signal) {
    this.state = state;
    signal.addEventListener("abort", () => clearTimeout(this.#timer));
  }

  clear() {
    this.#known = new Map();
    this.#rows = this.state.length;
  }

  /** @param {Run} run */
  describe(run) {
    const period = this.#known.get(keyOf(run));
    return period ? `period ${this.state.ruler.formatLength(period)}` : "";
  }

  /** @param {Run[]} runs */
  want(runs) {
    if (this.state.length > 2 * this.#rows) this.clear();
    const lacking = runs.filter((run) => !this.#known.has(keyOf(run)));
    if (!lacking.length || runs.length > MOST_GROUPS) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#fetch(lacking), DELAY_MS);
  }

  /** @param {Run[]} runs */
  async #fetch(runs) {
    const known = this.#known;
    if (runs.some((run) => run.stop > this.state.lines)) return;
    for (const run of runs) known.set(keyOf(run), null);
    const request = this.state.connection.request("periods", {
      runs: runs.map(({ first, stop }) => [first, stop]),
    });
    /** @type {(number | null)[]} */
    const periods = await request.catch(() => []); // the widget shows why
    for (const [i, period] of periods.entries()) known.set(keyOf(runs[i]), period);
    if (periods.some(Boolean)) this.state.emit("change");
  }
}

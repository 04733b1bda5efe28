// What Python finds on request: the periods of groups, and the hits of a linked chart's search.
import { LatestRequest } from "../shared/connection.js";

/** @import { Run } from "./stage/layout.js" */
/** @import { Places } from "./ruler.js" */
/** @import { VideoState } from "./state.js" */

/** Finding periods keeps the kernel busy for a moment, so it waits until the picture has had its turn. */
const DELAY_MS = 400;
const MOST_GROUPS = 64;

const keyOf = (/** @type {Run} */ { first, stop }) => `${first}:${stop}`;

/** The period of each group that a view shows. */
export class Periods {
  /** @type {Map<string, number | null>} In places; null for none, or while it is asked for. */
  #known = new Map();
  /** How many rows the recording had when they were found. */
  #rows = 0;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /** @param {VideoState} state */
  constructor(state) {
    this.state = state;
    state.signal.addEventListener("abort", () => clearTimeout(this.#timer));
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
    const pairs = runs.map(({ first, stop }) => [first, stop]);
    // If it fails, the widget shows why.
    const periods = await this.state.connection.request("periods", { runs: pairs }).catch(() => []);
    for (const [i, period] of periods.entries()) known.set(keyOf(runs[i]), period);
    if (periods.some(Boolean)) this.state.emit("change");
  }
}

/** @typedef {{stretches: Float64Array, grain: number}} HitMarks Starts and ends in turn, true to `grain` places. */

const NONE = { stretches: new Float64Array(), grain: 0 };
const BAND_HEIGHT = 5;
const LEAST_WIDTH = 2;

/** video/marks.py joins the hits that share a pixel. */
export class Hits {
  /** @type {HitMarks} */
  all = NONE;
  /** @type {(HitMarks & {start: number, end: number}) | null} Finer ones, around the window. */
  #near = null;
  #asked = { start: 0, end: 0, pixels: 1 };

  /** @param {VideoState} state */
  constructor(state) {
    const { connection, signal } = state;
    const read = () => {
      [this.all, this.#near] = [state.unpacked("_hit_marks") ?? NONE, null];
      this.#asked = { start: 0, end: 0, pixels: 1 };
      state.emit("change");
    };
    read();
    connection.watch("_hit_marks", read, signal);
    this.request = new LatestRequest(connection, "hits", (marks, args) => {
      if (args === this.#asked) this.#near = marks && { ...marks, ...args };
      state.emit("change");
    });
  }

  /**
   * The best stretches that the page has for a window. It asks for finer ones if these are too coarse.
   * @type {(places: Places, pixels: number) => Float64Array}
   */
  among([from, to], pixels) {
    const length = to - from;
    if (this.all.grain <= length / pixels) return this.all.stretches;
    const holds = (/** @type {{start: number, end: number}} */ { start, end }) => start <= from && to <= end;
    const asked = this.#asked;
    if (!holds(asked) || (asked.end - asked.start) / asked.pixels > length / pixels) {
      this.#asked = { start: from - length, end: to + length, pixels: Math.min(6 * pixels, 2 ** 16) };
      this.request.send(this.#asked);
    }
    return this.#near && holds(this.#near) ? this.#near.stretches : this.all.stretches;
  }
}

/**
 * A band along the top of a plot, which hides next to nothing of the picture.
 * @param {import("../shared/surface.js").Surface} surface
 * @param {import("../shared/surface.js").Rect} plot
 * @param {Float64Array} stretches
 * @param {Places} places
 */
export function drawHits(surface, plot, stretches, [from, to]) {
  if (!stretches.length) return;
  const { context, shell } = surface;
  const xOf = (/** @type {number} */ place) =>
    surface.snap(plot.x + Math.max(0, Math.min((place - from) / (to - from), 1)) * plot.width);
  context.fillStyle = shell.theme.background;
  context.fillRect(plot.x, plot.y, plot.width, BAND_HEIGHT + 1);
  context.fillStyle = shell.theme.palette[4];
  for (let i = 0; i < stretches.length; i += 2) {
    if (stretches[i + 1] < from || stretches[i] > to) continue;
    const [left, right] = [xOf(stretches[i]), xOf(stretches[i + 1])];
    const width = Math.max(right - left, LEAST_WIDTH);
    context.fillRect((left + right - width) / 2, plot.y, width, BAND_HEIGHT);
  }
}

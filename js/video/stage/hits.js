// The hits of a linked chart's search. video/scene/hits.py joins those that share a pixel.
import { unpack } from "../../shared/codec.js";
import { LatestRequest } from "../../shared/connection.js";

/** @import { Places } from "../picture/ruler.js" */
/** @typedef {{stretches: Float64Array, grain: number}} HitMarks Starts and ends in turn, true to `grain` places. */

const NONE = { stretches: new Float64Array(), grain: 0 };
const BAND_HEIGHT = 5;
const LEAST_WIDTH = 2;

export class Hits {
  /** @type {HitMarks} */
  #all = NONE;
  /** @type {(HitMarks & {start: number, end: number}) | null} Finer ones, around the window. */
  #near = null;
  #asked = { start: 0, end: 0, pixels: 1 };

  /**
   * @param {import("../../shared/connection.js").Connection} connection
   * @param {() => void} onChange
   * @param {AbortSignal} signal
   */
  constructor(connection, onChange, signal) {
    const read = () => {
      const { body, buffer } = connection.model.get("_hit_marks");
      [this.#all, this.#near] = [unpack(body, buffer) ?? NONE, null];
      this.#asked = { start: 0, end: 0, pixels: 1 };
    };
    read();
    connection.watch("_hit_marks", read, signal);
    connection.watch("_hit_marks", onChange, signal);
    this.request = new LatestRequest(connection, "hits", (marks, args) => {
      if (args === this.#asked) this.#near = marks && { ...marks, ...args };
      onChange();
    });
  }

  get all() {
    return this.#all.stretches;
  }

  /**
   * The best stretches that the page has for a window. It asks for finer ones if these are too coarse.
   * @type {(places: Places, pixels: number) => Float64Array}
   */
  among([from, to], pixels) {
    const length = to - from;
    if (this.#all.grain <= length / pixels) return this.all;
    const holds = (/** @type {{start: number, end: number}} */ { start, end }) => start <= from && to <= end;
    const asked = this.#asked;
    if (!holds(asked) || (asked.end - asked.start) / asked.pixels > length / pixels) {
      this.#asked = { start: from - length, end: to + length, pixels: Math.min(6 * pixels, 2 ** 16) };
      this.request.send(this.#asked);
    }
    return this.#near && holds(this.#near) ? this.#near.stretches : this.all;
  }
}

/**
 * A band along the top of a plot, which hides next to nothing of the picture.
 * @param {import("../../shared/surface.js").Surface} surface
 * @param {import("../../shared/surface.js").Rect} plot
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

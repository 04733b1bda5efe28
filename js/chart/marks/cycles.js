// Cycles that lie over each other. All in CSS pixels.
import { bisectLeft } from "d3-array";
import { paletteColor } from "../../shared/theme.js";
import { fractionOf, valueAt } from "../navigation.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Axis, Span, WireSpan } from "../../shared/span.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Range } from "../scene.js" */
/** @import { Rows } from "../tools/listing.js" */

/**
 * @typedef {object} Lines
 * @property {Float64Array} offsets
 * @property {Range} range
 * @property {Uint16Array} levels Of the range, at each offset: 10%, the median, 90%, and then each of `rows`.
 * @property {{ids: Float64Array}} rows
 *
 * @typedef {Lines & {axis: Axis, sourceAxis: Axis, span: WireSpan, rows: Rows}} Cycles Of an overlay.
 * @typedef {{rect: Rect, span: Span, range: Range, log: boolean}} Frame
 */

const MISSING = 65_535;
const [LOW, MEDIAN, HIGH, FIRST_CYCLE] = [0, 1, 2, 3];
const REACH = 12;

/**
 * Cycles at their places in a frame.
 * @template {Lines} [Given=Cycles]
 */
export class PlacedCycles {
  /**
   * @param {Given} cycles
   * @param {Frame} frame
   */
  constructor(cycles, frame) {
    this.cycles = cycles;
    this.frame = frame;
    const { rect, span } = frame;
    this.x = cycles.offsets.map((offset) => rect.x + span.fraction(offset, 0n) * rect.width);
    this.start = Math.max(bisectLeft(this.x, rect.x) - 1, 0);
    this.stop = Math.min(bisectLeft(this.x, rect.x + rect.width) + 1, this.x.length);
  }

  /**
   * @param {Surface} surface
   * @param {(id: number) => string} [colorOf] Without it the cycles are grey.
   */
  draw({ context, shell, ratio }, colorOf) {
    const count = this.cycles.rows.ids.length;
    const globalAlpha = Math.min(Math.max(2.5 / Math.sqrt(count), 0.09), 0.6) * (colorOf ? 1.6 : 1);
    // Lines of one device pixel are many times quicker to draw than wider ones.
    Object.assign(context, { strokeStyle: shell.theme.muted, lineWidth: 1 / ratio, globalAlpha });
    for (let row = count - 1; row >= 0; row--) {
      if (colorOf) context.strokeStyle = colorOf(this.cycles.rows.ids[row]);
      this.#stroke(context, FIRST_CYCLE + row);
    }
    context.beginPath();
    for (let i = this.start + 1; i < this.stop; i++) {
      const ys = [this.#y(LOW, i - 1), this.#y(LOW, i), this.#y(HIGH, i), this.#y(HIGH, i - 1)];
      if (ys.some(Number.isNaN)) continue;
      context.moveTo(this.x[i - 1], ys[0]);
      for (const corner of [1, 2, 3]) context.lineTo(this.x[corner < 3 ? i : i - 1], ys[corner]);
    }
    Object.assign(context, { fillStyle: paletteColor(shell.theme, 5), globalAlpha: 0.3 });
    context.fill();
    context.globalAlpha = 1;
  }

  /** @param {Surface} surface */
  drawMedian({ context, shell }, { color = paletteColor(shell.theme, 1), width = 2 } = {}) {
    Object.assign(context, { strokeStyle: color, lineWidth: width, lineJoin: "round" });
    this.#stroke(context, MEDIAN);
  }

  /**
   * @param {Surface} surface
   * @param {number | undefined} id
   */
  highlight({ context, shell }, id, { color = shell.theme.ink, width = 1.75 } = {}) {
    const row = id === undefined ? -1 : this.cycles.rows.ids.indexOf(id);
    Object.assign(context, { strokeStyle: color, lineWidth: width, lineJoin: "round" });
    if (row >= 0) this.#stroke(context, FIRST_CYCLE + row);
  }

  /**
   * The cycle that passes nearest to a point, if any is near.
   * @param {Point} point
   * @returns {{row: number, value: number} | null}
   */
  nearest({ x, y }) {
    const after = Math.min(Math.max(bisectLeft(this.x, x), 1), this.x.length - 1);
    const share = (x - this.x[after - 1]) / (this.x[after] - this.x[after - 1]);
    if (!(share >= 0 && share <= 1)) return null;
    let [best, least] = [-1, REACH];
    for (let row = 0; row < this.cycles.rows.ids.length; row++) {
      const [a, b] = [this.#y(FIRST_CYCLE + row, after - 1), this.#y(FIRST_CYCLE + row, after)];
      const distance = Math.abs(a + (b - a) * share - y);
      if (distance < least) [best, least] = [row, distance];
    }
    return best < 0
      ? null
      : { row: best, value: this.#value(FIRST_CYCLE + best, share < 0.5 ? after - 1 : after) };
  }

  /** @type {(context: CanvasRenderingContext2D, line: number) => void} */
  #stroke(context, line) {
    context.beginPath();
    let isJoined = false;
    for (let i = this.start; i < this.stop; i++) {
      const y = this.#y(line, i);
      if (isJoined) context.lineTo(this.x[i], y);
      else context.moveTo(this.x[i], y);
      isJoined = !Number.isNaN(y);
    }
    context.stroke();
  }

  /** @type {(line: number, i: number) => number} */
  #value(line, i) {
    const level = this.cycles.levels[line * this.x.length + i];
    return level === MISSING ? Number.NaN : valueAt(this.cycles.range, level / (MISSING - 1));
  }

  /** @type {(line: number, i: number) => number} */
  #y(line, i) {
    const [{ rect, range, log }, value] = [this.frame, this.#value(line, i)];
    return rect.y + (1 - fractionOf(range, log ? Math.log10(value) : value)) * rect.height;
  }
}

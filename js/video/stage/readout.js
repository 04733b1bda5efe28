import { LatestRequest } from "../../shared/connection.js";
import { formatCount, formatPosition, formatValue } from "../../shared/ticks.js";
import { Tooltip } from "../../shared/tooltip.js";
import { ABOVE, BELOW, colorOfCode, HIGHEST, LOWEST, MISSING, valueOfCode } from "../picture/codes.js";
import { countChannels, describeRun } from "./backdrop.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { VideoState } from "../state.js" */
/** @typedef {{strip: import("../picture/strip.js").Strip, line: number, column: number}} Cell */

/**
 * @typedef {object} ExactCell
 * @property {"sample" | "mean" | "rms"} kind What its value is.
 * @property {number | null} value
 * @property {number} count Of its samples, which lie from `low` to `high`.
 * @property {number} low
 * @property {number} high
 * @property {import("../../shared/span.js").WireSpan | null} at When the sample that it shows was taken.
 */

/** The tooltip. It shows at once what a cell's code says, and the exact numbers when the kernel has sent them. */
export class Readout {
  #asked = "";
  /** @type {(ExactCell & {key: string}) | null} */
  #exact = null;

  /**
   * @param {VideoState} state
   * @param {HTMLElement} parent
   * @param {() => void} onExact
   */
  constructor(state, parent, onExact) {
    this.state = state;
    this.tooltip = new Tooltip(parent);
    this.request = new LatestRequest(state.connection, "cell", (cell, args) => {
      this.#exact = cell && { ...cell, key: this.#keyOf(args) };
      onExact();
    });
  }

  /** @type {(point: Point, cell: Cell) => void} */
  showCell(point, { strip, line, column }) {
    const { channels, palette, ruler } = this.state;
    const code = strip.cells[line * strip.columns + column];
    const exact = this.#exactCell({ line, zoom: strip.zoom, column: strip.first + column });
    const [low, high] = [strip.tones?.low[line] ?? NaN, strip.tones?.high[line] ?? NaN];
    const time = exact?.at
      ? formatPosition(ruler.axis, exact.at.from, BigInt(exact.at.origin))
      : ruler.format((strip.first + column) * strip.size, strip.size);
    const isSample = !exact || exact.kind === "sample" || exact.value === null;
    const value =
      exact?.value == null ? estimate(code, low, high) : formatValue(exact.value, isSample ? 15 : 6);
    const unit = code !== MISSING && channels.units[line] ? ` ${channels.units[line]}` : "";
    const among =
      exact && exact.count > 1 ? [range(`${formatCount(exact.count)} samples`, exact.low, exact.high)] : [];
    this.tooltip.show(point, this.#name(line), [
      { label: ruler.axis.kind === "integer" ? "sample" : "time", value: time },
      { label: isSample ? "value" : exact.kind, value: value + unit, color: colorOfCode(palette, code) },
      ...among,
      range("scale", low, high),
    ]);
  }

  /** @type {(point: Point, run: import("./groups.js").Run, drills: boolean) => void} */
  showRun(point, run, drills) {
    if (!drills) return this.tooltip.show(point, this.#name(run.first), []);
    const title = `${countChannels(run.stop - run.first)}: ${describeRun(this.state.channels.labels, run)}`;
    this.tooltip.show(point, title, [{ label: "Click to drill in, Shift-click to select", value: "" }]);
  }

  hide() {
    this.tooltip.hide();
  }

  /** @param {number} line */
  #name(line) {
    const { labels, notes } = this.state.channels;
    return notes[line] ? `${labels[line]} (${notes[line]})` : labels[line];
  }

  /** @param {object} args */
  #keyOf(args) {
    return JSON.stringify([args, this.state.connection.scene.version]);
  }

  /** @param {{line: number, zoom: number, column: number}} args */
  #exactCell(args) {
    const key = this.#keyOf(args);
    if (key !== this.#asked && !this.state.get("playing")) {
      this.#asked = key;
      this.request.send(args);
    }
    return this.#exact?.key === key ? this.#exact : null;
  }
}

/** @type {(label: string, low: number, high: number) => import("../../shared/tooltip.js").TooltipRow} */
const range = (label, low, high) => ({ label, value: `${formatValue(low)} to ${formatValue(high)}` });

/**
 * What a code alone says of a value, to no more digits than it can tell.
 * @type {(code: number, low: number, high: number) => string}
 */
export function estimate(code, low, high) {
  if (code === MISSING) return "missing";
  if (code === BELOW || code === ABOVE) return `${code === BELOW ? "below" : "above"} the scale`;
  if (low === high) return formatValue(low, 15);
  const step = (high - low) / (HIGHEST - LOWEST);
  const value = valueOfCode(code, low, high);
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step)) + 1;
  return `≈ ${digits < 1 ? 0 : formatValue(value, Math.min(digits, 15))}`;
}

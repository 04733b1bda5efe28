import { LatestRequest } from "../shared/connection.js";
import { formatPosition, formatValue } from "../shared/ticks.js";
import { Tooltip } from "../shared/tooltip.js";
import { countChannels, describeRun } from "./backdrop.js";
import { ABOVE, BELOW, colorOfCode, HIGHEST, LOWEST, MISSING, valueOfCode } from "./codes.js";

/** @import { Point } from "../shared/gestures.js" */
/** @import { VideoState } from "./state.js" */
/** @typedef {{strip: import("./strip.js").Strip, line: number, column: number}} Cell */

/** The tooltip. It shows at once what a cell's code says, and the exact sample when the kernel has sent it. */
export class Readout {
  #asked = "";
  /** @type {{key: string, value: number | null, origin: string, offset: number} | null} */
  #exact = null;

  /**
   * @param {VideoState} state
   * @param {HTMLElement} parent
   * @param {() => void} onExact
   */
  constructor(state, parent, onExact) {
    this.state = state;
    this.tooltip = new Tooltip(parent);
    this.request = new LatestRequest(state.connection, "sample", (sample, args) => {
      this.#exact = sample && { ...sample, key: JSON.stringify(args) };
      onExact();
    });
  }

  /** @type {(point: Point, cell: Cell) => void} */
  showCell(point, { strip, line, column }) {
    const { channels, connection, palette } = this.state;
    const code = strip.cells[line * strip.columns + column];
    const args = { line, start: strip.start + column * strip.size, zoom: strip.zoom, code };
    const key = JSON.stringify(args);
    if (key !== this.#asked && !this.state.get("playing")) {
      this.#asked = key;
      this.request.send(args);
    }
    const exact = this.#exact?.key === key ? this.#exact : null;
    const [offset, origin] = exact
      ? [exact.offset, exact.origin]
      : [strip.times[column], connection.scene.origin];
    const value =
      exact?.value == null
        ? estimate(code, channels.low[line], channels.high[line])
        : formatValue(exact.value, 15);
    this.tooltip.show(point, this.#name(line), [
      {
        label: connection.scene.axis.kind === "integer" ? "sample" : "time",
        value: formatPosition(connection.scene.axis, offset, BigInt(origin)),
      },
      { label: "value", value, color: colorOfCode(palette, code) },
      this.#limits(line),
    ]);
  }

  /** @type {(point: Point, run: import("./groups.js").Run, drills: boolean) => void} */
  showRun(point, run, drills) {
    if (!drills) return this.tooltip.show(point, this.#name(run.first), [this.#limits(run.first)]);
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

  /** @param {number} line */
  #limits(line) {
    const { low, high } = this.state.channels;
    return { label: "scale", value: `${formatValue(low[line])} to ${formatValue(high[line])}` };
  }
}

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

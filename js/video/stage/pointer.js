import { range } from "d3-array";
import { LatestRequest } from "../../shared/connection.js";
import { Tooltip } from "../../shared/dom.js";
import { bindGestures } from "../../shared/gestures.js";
import { tellPeers } from "../../shared/peers.js";
import { contains } from "../../shared/surface.js";
import { formatCount, formatPosition, formatValue } from "../../shared/ticks.js";
import {
  ABOVE,
  BELOW,
  colorOfCode,
  firstLineOfRow,
  HIGHEST,
  LOWEST,
  MISSING,
  standout,
  valueOfCode,
} from "../strip.js";
import { branchAt, countChannels, describeRun } from "./backdrop.js";
import { lineAt, partAt } from "./layout.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Panel } from "./layout.js" */
/** @import { Stage } from "./stage.js" */
/** @import { VideoState } from "../state.js" */

const PARTS = /** @type {const} */ (["plot", "tree", "labels", "title"]);

/** What the mouse does on the stage. */
export class Pointer {
  /** @type {Point | null} */
  #point = null;
  /** @type {number | null} Where along time it is. */
  #place = null;
  /** @type {number[][]} The selection before each of the last two clicks. */
  #beforeClicks = [];

  /** @param {Stage} stage */
  constructor(stage) {
    const { body, signal } = stage.picture.shell;
    this.stage = stage;
    this.readout = new Readout(stage.state, body, () => this.refresh());
    const hover = (/** @type {Point | null} */ point) => {
      this.#point = point;
      if (point) this.refresh();
      else this.#clear();
    };
    const gestures = {
      hover,
      click: this.#click.bind(this),
      drag: this.#drag.bind(this),
      zoom: this.#zoom.bind(this),
      doubleClick: this.#doubleClick.bind(this),
    };
    bindGestures(stage.picture.canvas, gestures, signal);
  }

  /** Says what is under the pointer now, which changes as the video plays. */
  refresh() {
    const point = this.#point;
    if (!point) return;
    const target = this.#target(point);
    this.stage.picture.canvas.style.cursor = !target ? "" : target.part === "plot" ? "crosshair" : "pointer";
    if (!target) return this.#clear();
    this.stage.light(target.run);
    this.#pointAt(target.part === "plot" ? this.stage.placeAt(target.panel, point.x) : null);
    if (target.cell) this.readout.showCell(point, target.cell);
    else this.readout.showRun(point, target.run, target.drills);
  }

  #clear() {
    this.stage.light(null);
    this.#pointAt(null);
    this.readout.tooltip.hide();
  }

  /** @param {number | null} place */
  #pointAt(place) {
    if (place === this.#place) return;
    this.#place = place;
    const { connection, ruler } = this.stage.state;
    if (connection.model.get("_links").length) this.stage.cross(place);
    const at = place === null ? null : { origin: String(ruler.origin), x: ruler.offset(place) };
    tellPeers(connection, "crosshair", at);
  }

  /** @param {Point} point */
  #target(point) {
    for (const panel of this.stage.panels) {
      const part = PARTS.find(
        (name) => panel[name].width && panel[name].height && contains(panel[name], point),
      );
      if (!part) continue;
      const cell = part === "plot" ? this.#cell(panel, point) : null;
      const line = cell?.line ?? lineAt(panel, point.y);
      let run = { first: line, stop: line + 1 };
      if (part === "tree") run = branchAt(panel, this.stage.state.channels.heights, point);
      if (part === "title") run = panel;
      return { panel, part, run, cell, drills: part === "title" || run.stop - run.first > 1 };
    }
    return null;
  }

  /**
   * The cell that a pixel shows.
   * @type {(panel: Panel, point: Point) => Cell | null}
   */
  #cell(panel, { x, y }) {
    const place = this.stage.placeAt(panel, x);
    const strip = this.stage.strips.findLast(
      ({ first, stop, size }) => first * size <= place && place < stop * size,
    );
    if (!strip) return null;
    const [row, column] = [partAt(y - panel.plot.y, panel.plot.height, panel.rows), strip.columnAt(place)];
    const [first, stop] = [firstLineOfRow(panel, row), firstLineOfRow(panel, row + 1)];
    return { strip, line: standout(strip, column, first, stop), column };
  }

  /** @type {(point: Point, event: PointerEvent) => void} */
  #click(point, { shiftKey, ctrlKey, metaKey }) {
    const [target, add] = [this.#target(point), shiftKey || ctrlKey || metaKey];
    this.#beforeClicks = [...this.#beforeClicks.slice(-1), this.stage.state.get("_selected")];
    if (!target) return;
    if (target.drills && !add) this.stage.state.drill(target.run);
    else this.stage.state.select(range(target.run.first, target.run.stop), add);
  }

  /** @param {Point} point */
  #doubleClick(point) {
    if (this.#target(point)?.part !== "plot") return;
    this.stage.state.set({ _selected: this.#beforeClicks[0] ?? [] }); // its two clicks were no choices
    this.stage.state.player.showAll();
  }

  /** @type {(start: Point, event: PointerEvent) => import("../../shared/gestures.js").Drag | null} */
  #drag(start, event) {
    const { panel, part } = this.#target(start) ?? {};
    if (!panel) return null;
    const { state } = this.stage;
    if (part === "plot" && !event.shiftKey) {
      const { position, window } = state.player;
      return { move: ({ x }) => state.player.seek(position - ((x - start.x) / panel.plot.width) * window) };
    }
    const swept = (/** @type {Point} */ { y }) => ({
      first: lineAt(panel, Math.min(start.y, y)),
      stop: lineAt(panel, Math.max(start.y, y)) + 1,
    });
    return {
      move: (point) => this.stage.light(swept(point)),
      end: (point) =>
        state.select(range(swept(point).first, swept(point).stop), event.ctrlKey || event.metaKey),
      cancel: () => this.stage.light(null),
    };
  }

  /** @type {(point: Point, factor: number) => boolean} */
  #zoom(point, factor) {
    const { panel, part } = this.#target(point) ?? {};
    if (!panel || part !== "plot" || factor === 1) return false;
    const { player } = this.stage.state;
    const before = player.window;
    const anchor = this.stage.state.get("follow") ? 1 : (point.x - panel.plot.x) / panel.plot.width;
    player.zoom(factor, anchor);
    return player.window !== before;
  }
}

/** @typedef {{strip: import("../strip.js").Strip, line: number, column: number}} Cell */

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
class Readout {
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
      exact && exact.count > 1
        ? [rangeRow(`${formatCount(exact.count)} samples`, exact.low, exact.high)]
        : [];
    this.tooltip.show(point, this.#name(line), [
      { label: ruler.axis.kind === "integer" ? "sample" : "time", value: time },
      { label: isSample ? "value" : exact.kind, value: value + unit, color: colorOfCode(palette, code) },
      ...among,
      rangeRow("scale", low, high),
    ]);
  }

  /** @type {(point: Point, run: import("./layout.js").Run, drills: boolean) => void} */
  showRun(point, run, drills) {
    if (!drills) return this.tooltip.show(point, this.#name(run.first), []);
    const title = `${countChannels(run.stop - run.first)}: ${describeRun(this.state.channels.labels, run)}`;
    this.tooltip.show(point, title, [{ label: "Click to drill in, Shift-click to select", value: "" }]);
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

/** @type {(label: string, low: number, high: number) => import("../../shared/dom.js").TooltipRow} */
const rangeRow = (label, low, high) => ({ label, value: `${formatValue(low)} to ${formatValue(high)}` });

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

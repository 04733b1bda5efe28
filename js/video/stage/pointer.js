import { range } from "d3-array";
import { bindGestures } from "../../shared/gestures.js";
import { tellPeers } from "../../shared/peers.js";
import { contains } from "../../shared/surface.js";
import { firstLineOfRow, standout } from "../picture/codes.js";
import { branchAt } from "./backdrop.js";
import { lineAt, partAt } from "./layout.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Panel } from "./layout.js" */
/** @import { Readout } from "./readout.js" */
/** @import { Stage } from "./stage.js" */

const PARTS = /** @type {const} */ (["plot", "tree", "labels", "title"]);

/** What the mouse does on the stage. */
export class Pointer {
  /** @type {Point | null} */
  #point = null;
  /** @type {number | null} Where along time it is. */
  #place = null;
  /** @type {number[][]} The selection before each of the last two clicks. */
  #beforeClicks = [];

  /**
   * @param {Stage} stage
   * @param {Readout} readout
   * @param {AbortSignal} signal
   */
  constructor(stage, readout, signal) {
    this.stage = stage;
    this.readout = readout;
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
    this.readout.hide();
  }

  /** @param {number | null} place */
  #pointAt(place) {
    if (place === this.#place) return;
    this.#place = place;
    const { connection, ruler } = this.stage.state;
    if (connection.model.get("_links").length) this.stage.cross(place);
    tellPeers(
      connection,
      "crosshair",
      place === null ? null : { origin: String(ruler.origin), x: ruler.offset(place) },
    );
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
   * @param {Panel} panel
   * @param {Point} point
   * @returns {import("./readout.js").Cell | null}
   */
  #cell(panel, { x, y }) {
    const place = this.stage.placeAt(panel, x);
    const strip = this.stage.strips.findLast((held) => held.has(place));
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

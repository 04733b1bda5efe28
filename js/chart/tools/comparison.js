import { LatestRequest } from "../../shared/connection.js";
import { formatValue } from "../../shared/ticks.js";
import { formatEnds } from "./format.js";
import { intervalAt } from "./scene.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Tooltip } from "../../shared/tooltip.js" */
/** @import { Tools } from "./index.js" */
/** @import { PlacedCycles } from "./marks/cycles.js" */
/** @import { Cycles, Interval } from "./scene.js" */

/** The cycles of the scene's overlay, and the one that the user points at. */
export class Comparison {
  /** @type {Cycles | null} */
  cycles = null;
  /** @type {Interval | null} */
  pointed = null;
  /** @type {Interval | null} The last that was clicked or stepped to. */
  visited = null;
  /** @type {string | undefined} */
  #key;

  /** @param {Tools} tools */
  constructor(tools) {
    this.tools = tools;
    this.request = new LatestRequest(tools.state.connection, "cycles", (cycles) => {
      this.cycles = cycles;
      tools.changed();
    });
  }

  get highlighted() {
    return (this.pointed ?? this.visited)?.id;
  }

  follow() {
    const { overlay } = this.tools.scene;
    const key = overlay ? `${overlay.version} ${overlay.detail}` : undefined;
    if (key === this.#key) return;
    this.#key = key;
    if (!overlay?.isChart) Object.assign(this, { cycles: null, pointed: null, visited: null });
    if (overlay) this.request.send({});
  }

  /**
   * Shows an overlay in the panel, or closes that.
   * @param {"hits" | "labels" | "periods" | null} among
   */
  open(among, period = "") {
    const { tools } = this;
    const series = tools.scene.hits?.search?.series ?? tools.series;
    tools.ask("overlay", { among, period, series: among === "hits" ? series : tools.series });
  }

  /**
   * Names the cycle at a point.
   * @param {PlacedCycles | null} placed
   * @param {Point | null} point
   * @param {Tooltip} tooltip
   * @returns {boolean} Whether there is one.
   */
  pointAt(placed, point, tooltip) {
    const found = point && placed?.nearest(point);
    const cycle = found && placed ? intervalAt(placed.cycles.rows, found.row) : null;
    if (cycle?.id !== this.pointed?.id) this.tools.changed();
    this.pointed = cycle;
    if (!cycle || !found || !point || !placed) {
      tooltip.hide();
      return false;
    }
    const [start] = formatEnds(placed.cycles.sourceAxis, cycle.span);
    tooltip.show(point, cycle.name ? `${cycle.name} · ${start}` : `From ${start}`, [
      { label: "value", value: formatValue(found.value, 4) },
      { label: "distance from the median", value: formatValue(cycle.distance ?? Number.NaN, 3) },
    ]);
    return true;
  }

  /** @param {Interval} cycle */
  visit(cycle) {
    const { tools } = this;
    this.visited = cycle;
    if (!tools.scene.overlay?.isChart) tools.show(cycle.span);
    else if (!tools.scene.saved) tools.ask("visit", { cycle: cycle.id });
    tools.changed();
  }
}

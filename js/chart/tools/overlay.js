import { LatestRequest } from "../../shared/connection.js";
import { element, spacer, Tooltip } from "../../shared/dom.js";
import { bindGestures } from "../../shared/gestures.js";
import { Span } from "../../shared/span.js";
import {
  BOTTOM_AXIS_HEIGHT,
  clipped,
  contains,
  drawBottomAxis,
  drawGrid,
  drawSideAxis,
  Surface,
} from "../../shared/surface.js";
import { axisTicks, formatCount, formatValue, numberTicks } from "../../shared/ticks.js";
import { PlacedCycles } from "../marks/cycles.js";
import { counted, formatEnds, isTemporal, typedLength } from "./format.js";
import { Cursor, intervalAt, list, stepper } from "./listing.js";
import { outline } from "./marks.js";
import { ChartTool, line, section, symbolButton, textBox, words } from "./tool.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Axis } from "../../shared/span.js" */
/** @import { Toolbar } from "../../shared/toolbar.js" */
/** @import { Interval } from "./listing.js" */
/** @import { Hook, Target } from "./tool.js" */
/** @import { Cycles } from "../marks/cycles.js" */

/**
 * @typedef {object} Overlay
 * @property {number} version
 * @property {number} count
 * @property {string} series
 * @property {string} period Empty if the cycles are intervals.
 * @property {boolean} isChart Whether the chart itself is the overlay. Otherwise a panel shows it.
 * @property {string} detail It changes when Python has read the cycles for another view.
 */

/**
 * The cycles of the scene's overlay, and the one that the user points at.
 * @extends {ChartTool<Overlay>}
 */
export class OverlayTool extends ChartTool {
  name = "overlay";
  /** @type {Cursor} */
  cursor = new Cursor(this, (cycle) => this.#visit(cycle));
  /** @type {Cycles | null} */
  cycles = null;
  /** @type {Interval | null} */
  pointed = null;
  /** @type {Interval | null} The last that was clicked or stepped to. */
  visited = null;
  /** @type {string | null} The series of an overlay that waits for its period. */
  #asked = null;
  /** @type {HTMLInputElement | undefined} */
  #periodBox;
  /** @type {string | undefined} */
  #key;
  #request = new LatestRequest(this.state.connection, "cycles", (cycles) => {
    this.cycles = cycles;
    this.tools.changed();
  });

  get busy() {
    return this.#request.busy;
  }

  get highlighted() {
    return (this.pointed ?? this.visited)?.id;
  }

  update() {
    const overlay = this.piece;
    this.cursor.follow(false);
    const key = overlay ? `${overlay.version} ${overlay.detail}` : undefined;
    if (key === this.#key) return;
    [this.#key, this.#asked] = [key, null];
    if (!overlay?.isChart) Object.assign(this, { cycles: null, pointed: null, visited: null });
    if (overlay) this.#request.send({});
  }

  /** @type {Hook<"panel">} */
  panel(bar) {
    const { cursor, state, tools } = this;
    const inPanel = () => this.piece && !this.piece.isChart;
    const live = { shown: () => (inPanel() || this.#asked) && tools.isLive };
    const note = () => {
      const example = isTemporal(state.scene.axis) ? "such as 1D, 8h or W" : "as a number";
      if (this.#asked) return `of ${this.#asked}: type the length of one cycle, ${example}, and press Enter`;
      const drawn = this.cycles?.rows.ids.length ?? cursor.count;
      const some = drawn < cursor.count ? ` (${formatCount(drawn)} are drawn)` : "";
      return `of ${this.piece?.series}, with the median and a 10 to 90% band${some}`;
    };
    const period = {
      get: () => this.piece?.period ?? "",
      set: (/** @type {string} */ text) => this.open("periods", text, this.#asked ?? this.piece?.series),
    };
    const box = textBox(bar, { name: "Period", size: 9 }, period, {
      hint: "Such as 1D, 7D, 8h, W or a number",
    });
    this.#periodBox = box;
    const head = line(
      words(bar, () => (this.#asked ? "Overlay" : counted(cursor.count, "cycle")), "title"),
      bar.custom(element("label", { class: "tsvis-field" }, "every", box), () => {}, live),
      words(bar, note),
      spacer(),
      ...stepper(bar, cursor, "cycle", "Rank"),
      symbolButton(bar, "Close the overlay", "×", () => this.open(null), live),
    );
    const rows = list(bar, cursor, () => this.cycles?.sourceAxis ?? state.scene.axis);
    return section(bar, "Cycles", () => this.piece || this.#asked, head, picture(this, bar, inPanel), rows);
  }

  /** @type {Hook<"buttons">} */
  buttons(bar, panel) {
    if (panel === "hits" || panel === "labels")
      return [
        bar.button(`Overlay ${panel}`, () => this.open(panel), { hint: `Lay the ${panel} over each other` }),
      ];
    if (panel !== "tools") return [];
    const hint = "Lay the series' days, or other periods, over each other. A selection gives their length.";
    return [bar.button("Overlay", () => this.#begin(), { shown: () => !this.piece?.isChart, hint })];
  }

  /** It asks for a period, unless the selection or the overlay that is open tells one. */
  #begin() {
    const { selection, series } = this.tools;
    const period = selection ? periodLike(this.state.scene.axis, selection.length) : this.piece?.period;
    if (period) return this.open("periods", period);
    this.#asked = series;
    this.tools.update();
    this.#periodBox?.focus();
  }

  /** @type {Hook<"drawUnder">} */
  drawUnder(surface) {
    const placed = this.#placed;
    if (placed) clipped(surface.context, placed.frame.rect, () => placed.draw(surface));
  }

  /** @type {Hook<"drawOver">} */
  drawOver(surface, { plot }) {
    this.#placed?.highlight(surface, this.highlighted);
    if (this.visited && !this.piece?.isChart)
      outline(surface, plot, this.state.span, this.visited.span, surface.shell.theme.muted);
  }

  /** @type {Hook<"hover">} */
  hover(point) {
    const { layout } = this.view;
    const isInside = layout && point && contains(layout.plot, point);
    return this.pointAt(isInside ? this.#placed : null, point, this.tools.tooltip);
  }

  /**
   * Shows an overlay in the panel, or closes that.
   * @param {"hits" | "labels" | "periods" | null} among
   */
  open(among, period = "", series = this.tools.series) {
    const searched = among === "hits" ? this.state.scene.tools.hits?.search?.series : null;
    if (!among) this.#asked = null;
    this.tools.ask("overlay", { among, period, series: searched ?? series });
  }

  /**
   * Names the cycle at a point.
   * @param {PlacedCycles | null} placed
   * @param {Point | null} point
   * @param {Tooltip} tooltip
   * @returns {Target | null}
   */
  pointAt(placed, point, tooltip) {
    const found = point && placed?.nearest(point);
    const cycle = found && placed ? intervalAt(placed.cycles.rows, found.row) : null;
    if (cycle?.id !== this.pointed?.id) this.tools.changed();
    this.pointed = cycle;
    if (!cycle || !found || !point || !placed) {
      tooltip.hide();
      return null;
    }
    const distance = cycle.distance ?? Number.NaN;
    const [start] = formatEnds(placed.cycles.sourceAxis, cycle.span);
    tooltip.show(point, cycle.name ? `${cycle.name} · ${start}` : `From ${start}`, [
      { label: "value", value: formatValue(found.value, 4) },
      {
        label: "distance from the median",
        value: Number.isNaN(distance) ? "incomplete" : formatValue(distance, 3),
      },
    ]);
    return { cursor: "pointer", click: () => this.#visit(cycle) };
  }

  /** The cycles in the chart itself, if it is an overlay. */
  get #placed() {
    const [{ cycles }, { span }, panel] = [this, this.state, this.view.layout?.panels[0]];
    if (!cycles || !panel || !this.piece?.isChart) return null;
    return new PlacedCycles(cycles, { rect: panel.rect, range: panel.range, span, log: panel.log });
  }

  /** @param {Interval} cycle */
  #visit(cycle) {
    const { tools } = this;
    this.visited = cycle;
    if (!this.piece?.isChart) tools.show(cycle.span);
    else if (tools.isLive) tools.ask("visit", { cycle: cycle.id });
    tools.changed();
  }
}

/**
 * The usual period that is nearest to a length, or else the length itself, rounded.
 * @type {(axis: Axis, length: number) => string}
 */
const periodLike = (axis, length) => {
  const usual = { "1min": 60, "1h": 3600, "8h": 28_800, "1D": 86_400, "7D": 604_800, Y: 31_557_600 };
  const near = Object.entries(usual).find(([, seconds]) => Math.abs(Math.log(length / 1e9 / seconds)) < 0.5);
  return axis.kind === "time" && near ? near[0] : typedLength(axis, length);
};

const TOP = 6;
const TICK_SPACING = { x: 85, y: 45 };

/** @type {(tool: OverlayTool, bar: Toolbar, shown: () => unknown) => Node} */
const picture = (tool, bar, shown) => {
  const { view } = tool;
  const node = element("div", { class: "tsvis-tools-picture" });
  /** @type {Surface | undefined} It is made when it is first needed, as most charts never have one. */
  let surface;
  /** @type {PlacedCycles | null} */
  let placed = null;
  /** @type {unknown[]} */
  let drawn = [];

  const create = () => {
    const made = new Surface(view.shell, node, (_, painted) => (placed = draw(tool, painted)));
    const tooltip = new Tooltip(node);
    /** @type {(point: import("../../shared/gestures.js").Point | null) => void} */
    const hover = (point) => {
      made.canvas.style.cursor = tool.pointAt(placed, point, tooltip) ? "pointer" : "";
    };
    bindGestures(
      made.canvas,
      { hover, click: (point) => tool.pointAt(placed, point, tooltip)?.click?.() },
      view.shell.signal,
    );
    return made;
  };
  const update = () => {
    const now = [tool.cycles, tool.highlighted, view.layout?.plot.x, view.layout?.plot.width];
    if (!shown() || now.every((value, i) => value === drawn[i])) return;
    drawn = now;
    surface ??= create();
    surface.invalidate();
  };
  return bar.custom(node, update, { shown });
};

/** @type {(tool: OverlayTool, surface: Surface) => PlacedCycles | null} */
const draw = ({ cycles, highlighted, view }, surface) => {
  if (!cycles || !view.layout) return null;
  const rect = { ...view.layout.plot, y: TOP, height: surface.height - TOP - BOTTOM_AXIS_HEIGHT + 12 };
  const span = Span.decode(cycles.span);
  const across = axisTicks(cycles.axis, span, rect.width / TICK_SPACING.x);
  const up = numberTicks(...cycles.range, rect.height / TICK_SPACING.y);
  const placed = new PlacedCycles(cycles, { rect, span, range: cycles.range, log: false });
  drawGrid(surface, rect, across, "x");
  drawGrid(surface, rect, up, "y");
  drawBottomAxis(surface, rect, across);
  drawSideAxis(surface, rect, up);
  clipped(surface.context, rect, () => {
    placed.draw(surface);
    placed.drawMedian(surface);
    placed.highlight(surface, highlighted);
  });
  return placed;
};

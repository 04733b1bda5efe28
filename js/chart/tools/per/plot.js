// One figure of each interval, over the whole of x.
import { extent, least } from "d3-array";
import { element, Tooltip } from "../../../shared/dom.js";
import { bindGestures } from "../../../shared/gestures.js";
import {
  BOTTOM_AXIS_HEIGHT,
  clipped,
  drawBottomAxis,
  drawGrid,
  drawSideAxis,
  Surface,
} from "../../../shared/surface.js";
import { axisTicks, formatValue, numberTicks } from "../../../shared/ticks.js";
import { formatEnds } from "../format.js";

/** @import { Point } from "../../../shared/gestures.js" */
/** @import { PerIntervalTool, Row } from "./tool.js" */

const TOP = 8;
const REACH = 20;
/** More intervals than this get smaller dots. */
const FEW = 300;

export class FigurePlot {
  node = element("div", { class: "tsvis-tools-picture tsvis-tools-figure" });
  /** @type {Surface | undefined} It is made when it is first needed, as most charts never have one. */
  #surface;
  /** @type {(Point & {row: Row, value: number})[]} */
  #dots = [];
  /** @type {unknown[]} */
  #drawn = [];

  /** @param {PerIntervalTool} tool */
  constructor(tool) {
    this.tool = tool;
  }

  update() {
    const { rows, figure, current, view } = this.tool;
    const now = [rows, figure, current, view.layout?.plot.x, view.layout?.plot.width];
    if (!rows.length || now.every((value, i) => value === this.#drawn[i])) return;
    this.#drawn = now;
    this.#surface ??= this.#create();
    this.#surface.invalidate();
  }

  #create() {
    const { tool } = this;
    const surface = new Surface(tool.view.shell, this.node, (_, made) => this.#draw(made));
    const tooltip = new Tooltip(this.node);
    const hover = (/** @type {Point | null} */ point) => {
      const dot = point && this.#nearest(point);
      surface.canvas.style.cursor = dot ? "pointer" : "";
      if (!dot) return tooltip.hide();
      const [start] = formatEnds(tool.state.scene.axis, dot.row.span);
      tooltip.show(dot, start, [{ label: tool.figure, value: formatValue(dot.value) }]);
    };
    const click = (/** @type {Point} */ point) => {
      const dot = this.#nearest(point);
      if (dot) tool.visit(dot.row);
    };
    bindGestures(surface.canvas, { hover, click }, tool.view.shell.signal);
    return surface;
  }

  /** @param {Point} point */
  #nearest(point) {
    const distance = (/** @type {Point} */ { x, y }) => Math.hypot(x - point.x, y - point.y);
    const dot = least(this.#dots, distance);
    return dot && distance(dot) <= REACH ? dot : undefined;
  }

  /** @param {Surface} surface */
  #draw(surface) {
    const [{ context, shell }, { rows, figure, current, view, state, rate }] = [surface, this.tool];
    if (!view.layout) return;
    const rect = { ...view.layout.plot, y: TOP, height: surface.height - TOP - BOTTOM_AXIS_HEIGHT };
    const values = rows.map((row) => row[figure] * (figure === "slope" ? rate.factor : 1));
    const [min = 0, max = 0] = extent(values.filter(Number.isFinite));
    const margin = 0.1 * (max - min || Math.abs(max) || 1);
    const [low, high] = [min - margin, max + margin];
    const up = numberTicks(low, high, rect.height / 25);
    drawGrid(surface, rect, up, "y");
    drawSideAxis(surface, rect, up);
    drawBottomAxis(surface, rect, axisTicks(state.scene.axis, state.extent, rect.width / 85));
    this.#dots = rows.flatMap((row, i) => {
      const [from, to] = state.extent.locate(row.span).map((at) => Math.min(Math.max(at, 0), 1));
      const y = rect.y + (rect.height * (high - values[i])) / (high - low);
      return Number.isFinite(y)
        ? [{ x: rect.x + (rect.width * (from + to)) / 2, y, row, value: values[i] }]
        : [];
    });
    clipped(context, rect, () => {
      Object.assign(context, { fillStyle: shell.theme.accent, strokeStyle: shell.theme.ink, lineWidth: 1.5 });
      for (const { x, y, row } of this.#dots) {
        context.beginPath();
        context.arc(x, y, row === current ? 4.5 : rows.length > FEW ? 1.25 : 2.5, 0, 2 * Math.PI);
        context.fill();
        if (row === current) context.stroke();
      }
    });
  }
}

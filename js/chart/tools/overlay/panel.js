// An overlay's ranking; and its picture too, unless the chart itself is that.
import { BOTTOM_AXIS_HEIGHT, drawBottomAxis, drawGrid, drawSideAxis } from "../../../shared/axes.js";
import { spacer } from "../../../shared/controls.js";
import { element } from "../../../shared/dom.js";
import { bindGestures } from "../../../shared/gestures.js";
import { Span } from "../../../shared/span.js";
import { clipped, Surface } from "../../../shared/surface.js";
import { axisTicks, formatCount, numberTicks } from "../../../shared/ticks.js";
import { Tooltip } from "../../../shared/tooltip.js";
import { counted } from "../format.js";
import { list, stepper } from "../list.js";
import { line, section, symbolButton, textBox, words } from "../parts.js";
import { PlacedCycles } from "./cycles.js";

/** @import { Toolbar } from "../../../shared/toolbar.js" */
/** @import { OverlayTool } from "./tool.js" */

const TOP = 6;
const TICK_SPACING = { x: 85, y: 45 };

/** @type {(tool: OverlayTool, bar: Toolbar) => Node} */
export const cyclesPanel = (tool, bar) => {
  const { cursor, state, tools } = tool;
  const inPanel = () => tool.piece && !tool.piece.isChart;
  const live = { shown: () => inPanel() && tools.isLive };
  const note = () => {
    const drawn = tool.cycles?.rows.ids.length ?? cursor.count;
    const some = drawn < cursor.count ? ` (${formatCount(drawn)} are drawn)` : "";
    return `of ${tool.piece?.series}, with the median and a 10 to 90% band${some}`;
  };
  const period = {
    get: () => tool.piece?.period ?? "",
    set: (/** @type {string} */ text) => tool.open("periods", text),
  };
  const box = textBox(bar, { name: "Period", size: 9 }, period, {
    hint: "Such as 1D, 7D, 8h, W or a number",
  });
  const head = line(
    words(bar, () => counted(cursor.count, "cycle"), "title"),
    words(bar, note),
    spacer(),
    ...stepper(bar, cursor, "cycle", "Rank"),
    bar.custom(element("label", { class: "tsvis-field" }, "every", box), () => {}, live),
    symbolButton(bar, "Close the overlay", "×", () => tool.open(null), live),
  );
  const rows = list(bar, cursor, () => tool.cycles?.sourceAxis ?? state.scene.axis);
  return section(bar, "Cycles", () => tool.piece, head, picture(tool, bar, inPanel), rows);
};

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
    /** @type {(point: import("../../../shared/gestures.js").Point | null) => void} */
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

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
import { PlacedCycles } from "../marks/cycles.js";
import { list, stepper } from "./list.js";
import { line, section, symbolButton, textBox, words } from "./parts.js";

/** @import { Toolbar } from "../../../shared/toolbar.js" */
/** @import { Tools } from "../index.js" */

const TOP = 6;
const TICK_SPACING = { x: 85, y: 45 };

/**
 * @param {Tools} tools
 * @param {Toolbar} bar
 */
export function cyclesPanel(tools, bar) {
  const { comparison, cursors, state } = tools;
  const count = () => tools.scene.overlay?.count ?? 0;
  const inPanel = () => tools.scene.overlay && !tools.scene.overlay.isChart;
  const live = { shown: () => inPanel() && !tools.scene.saved };
  const note = () => {
    const drawn = comparison.cycles?.rows.ids.length ?? count();
    const some = drawn < count() ? ` (${formatCount(drawn)} are drawn)` : "";
    return `of ${tools.scene.overlay?.series}, with the median and a 10 to 90% band${some}`;
  };
  const period = {
    get: () => tools.scene.overlay?.period ?? "",
    set: (/** @type {string} */ text) => comparison.open("periods", text),
  };
  const box = textBox(bar, { name: "Period", size: 9 }, period, {
    hint: "Such as 1D, 7D, 8h, W or a number",
  });
  const head = line(
    words(bar, () => counted(count(), "cycle"), "title"),
    words(bar, note),
    spacer(),
    ...stepper(bar, cursors.overlay, { noun: "cycle", count, list: "Rank" }),
    bar.custom(element("label", { class: "tsvis-field" }, "every", box), () => {}, live),
    symbolButton(bar, "Close the overlay", "×", () => comparison.open(null), live),
  );
  const rows = list(bar, cursors.overlay, () => comparison.cycles?.sourceAxis ?? state.scene.axis);
  return section(bar, "Cycles", () => tools.scene.overlay, head, picture(tools, bar, inPanel), rows);
}

/** @type {(tools: Tools, bar: Toolbar, shown: () => unknown) => Node} */
const picture = (tools, bar, shown) => {
  const { comparison, view } = tools;
  const node = element("div", { class: "tsvis-tools-picture" });
  /** @type {Surface | undefined} It is made when it is first needed, as most charts never have one. */
  let surface;
  /** @type {PlacedCycles | null} */
  let placed = null;
  /** @type {unknown[]} */
  let drawn = [];

  const create = () => {
    const made = new Surface(view.shell, node, (_, own) => (placed = draw(tools, own)));
    const tooltip = new Tooltip(node);
    /** @type {(point: import("../../../shared/gestures.js").Point | null) => void} */
    const hover = (point) => {
      made.canvas.style.cursor = comparison.pointAt(placed, point, tooltip) ? "pointer" : "";
    };
    /** @type {typeof hover} */
    const click = (point) => {
      hover(point);
      if (comparison.pointed) comparison.visit(comparison.pointed);
    };
    bindGestures(made.canvas, { hover, click }, view.shell.signal);
    return made;
  };
  const update = () => {
    const now = [comparison.cycles, comparison.highlighted, view.layout?.plot.x, view.layout?.plot.width];
    if (!shown() || now.every((value, i) => value === drawn[i])) return;
    drawn = now;
    surface ??= create();
    surface.invalidate();
  };
  return bar.custom(node, update, { shown });
};

/** @type {(tools: Tools, surface: Surface) => PlacedCycles | null} */
const draw = ({ comparison, view }, surface) => {
  const { cycles } = comparison;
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
    placed.highlight(surface, comparison.highlighted);
  });
  return placed;
};

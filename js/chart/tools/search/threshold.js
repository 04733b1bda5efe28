// The lines of a condition's limits, which can be dragged.
import { paletteColor } from "../../../shared/theme.js";
import { formatValue } from "../../../shared/ticks.js";
import { inkOn } from "../../colors.js";
import { fractionOf, valueAt } from "../../navigation.js";
import { REACH } from "../edges.js";
import { digitsFor } from "../format.js";

/** @import { Point } from "../../../shared/gestures.js" */
/** @import { Surface } from "../../../shared/surface.js" */
/** @import { Layout, Panel } from "../../layout.js" */
/** @import { Target } from "../tool.js" */
/** @import { Condition, SearchTool } from "./tool.js" */

/** @typedef {{limit: "above" | "below", y: number, text: string, panel: Panel, condition: Condition}} Threshold */

/** @param {Surface} surface */
export const hitColor = (surface) => paletteColor(surface.shell.theme, 4);

/** @type {(tool: SearchTool, layout: Layout) => Threshold[]} */
const thresholdsOf = (tool, layout) => {
  const { condition, state } = tool;
  const panel = condition && panelOf(tool, layout, condition.series);
  if (!condition || !panel) return [];
  return /** @type {const} */ (["above", "below"]).flatMap((limit) => {
    const value = condition[limit] ?? Number.NaN;
    const up = fractionOf(panel.range, state.scene.choices.log ? Math.log10(value) : value);
    const y = panel.rect.y + (1 - up) * panel.rect.height;
    return up >= 0 && up <= 1
      ? [{ limit, y, text: `${limit} ${formatValue(value, 12)}`, panel, condition }]
      : [];
  });
};

/** @type {(tool: SearchTool, surface: Surface, layout: Layout) => void} */
export const drawThresholds = (tool, surface, layout) => {
  const [{ context }, color] = [surface, hitColor(surface)];
  for (const { panel, y, text } of thresholdsOf(tool, layout)) {
    const { rect } = panel;
    const width = context.measureText(text).width + 12;
    const left = rect.x + rect.width - width;
    const middle = Math.min(Math.max(y, rect.y + 8), rect.y + rect.height - 8);
    context.fillStyle = color;
    context.fillRect(rect.x, y - 0.75, rect.width, 1.5);
    context.beginPath();
    context.roundRect(left, middle - 8, width, 16, 8);
    context.fill();
    Object.assign(context, { fillStyle: inkOn(color), textAlign: "left", textBaseline: "middle" });
    context.fillText(text, left + 6, middle + 0.5);
  }
};

/**
 * A drag finds as it moves. One limit cannot pass the other.
 * @type {(tool: SearchTool, layout: Layout, point: Point) => Target | null}
 */
export const thresholdAt = (tool, layout, point) => {
  const near = thresholdsOf(tool, layout).find(({ y }) => Math.abs(y - point.y) <= REACH + 1);
  if (!near) return null;
  const { limit, panel, condition } = near;
  const move = (/** @type {Point} */ { y }) => {
    const up = Math.min(Math.max(1 - (y - panel.rect.y) / panel.rect.height, 0.002), 0.998);
    const next = { ...condition, [limit]: roundValueAt(tool, panel, up) };
    if ((next.above ?? -Infinity) < (next.below ?? Infinity)) tool.start(next);
  };
  return { cursor: "ns-resize", drag: () => ({ move }) };
};

/**
 * A first condition for a series: a state, or a line in the upper part of its lane.
 * @param {SearchTool} tool
 * @param {string} label
 * @param {"above" | "below" | "between" | "equal"} kind
 * @returns {Condition}
 */
export function firstCondition(tool, label, kind = "above") {
  const { layout } = tool.view;
  const { minDuration = "", merge = "" } = tool.condition ?? {};
  const blank = { series: label, above: null, below: null, equal: null, minDuration, merge };
  const states = tool.state.scene.series.find((series) => series.label === label)?.states;
  if (states) return { ...blank, equal: states.at(-1) ?? "" };
  const panel = layout && panelOf(tool, layout, label);
  /** @type {(up: number) => number} */
  const at = (up) => (panel ? roundValueAt(tool, panel, up) : up);
  if (kind === "between") return { ...blank, above: at(0.4), below: at(0.6) };
  return { ...blank, [kind]: at({ above: 0.75, below: 0.25, equal: 0.5 }[kind]) };
}

/** @type {(tool: SearchTool, layout: Layout, label: string) => Panel | undefined} */
const panelOf = ({ state }, { panels }, label) =>
  panels.find(
    ({ scale, hasAxis }) => hasAxis && scale.series.some((i) => state.scene.series[i].label === label),
  );

/**
 * With no more digits than a pixel can tell.
 * @type {(tool: SearchTool, panel: Panel, up: number) => number}
 */
const roundValueAt = ({ state }, { range }, up) => {
  const value = valueAt(range, up);
  if (state.scene.choices.log)
    return Number((10 ** value).toPrecision(digitsFor(1, range[1] - range[0]) - 1));
  const digits =
    Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10((range[1] - range[0]) / 300)) + 1;
  return digits >= 1 ? Number(value.toPrecision(Math.min(digits, 17))) : 0;
};

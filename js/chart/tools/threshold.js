// The lines of a condition's limits, which can be dragged.
import { formatValue } from "../../shared/ticks.js";
import { fractionOf, valueAt } from "../navigation.js";
import { digitsFor } from "./format.js";

/** @import { Drag } from "../../shared/gestures.js" */
/** @import { Layout, Panel } from "../layout.js" */
/** @import { Tools } from "./index.js" */
/** @import { Condition } from "./scene.js" */

/** @typedef {{limit: "above" | "below", y: number, text: string, panel: Panel, condition: Condition}} Threshold */

/**
 * @param {Tools} tools
 * @param {Layout} layout
 * @returns {Threshold[]}
 */
export function thresholdsOf(tools, layout) {
  const { condition, state } = tools;
  const panel = condition && panelOf(tools, layout, condition.series);
  if (!condition || !panel) return [];
  return /** @type {const} */ (["above", "below"]).flatMap((limit) => {
    const value = condition[limit] ?? Number.NaN;
    const up = fractionOf(panel.range, state.scene.choices.log ? Math.log10(value) : value);
    const y = panel.rect.y + (1 - up) * panel.rect.height;
    return up >= 0 && up <= 1
      ? [{ limit, y, text: `${limit} ${formatValue(value, 12)}`, panel, condition }]
      : [];
  });
}

/**
 * Finds as it moves. One limit cannot pass the other.
 * @param {Tools} tools
 * @param {Threshold} threshold
 * @returns {Drag}
 */
export function dragThreshold(tools, { limit, panel, condition }) {
  return {
    move({ y }) {
      const up = Math.min(Math.max(1 - (y - panel.rect.y) / panel.rect.height, 0.002), 0.998);
      const next = { ...condition, [limit]: roundValueAt(tools, panel, up) };
      if ((next.above ?? -Infinity) < (next.below ?? Infinity)) tools.searcher.start(next);
    },
  };
}

/**
 * A first condition for a series: a state, or a line in the upper part of its lane.
 * @param {Tools} tools
 * @param {string} label
 * @param {"above" | "below" | "between" | "equal"} kind
 * @returns {Condition}
 */
export function firstCondition(tools, label, kind = "above") {
  const { layout } = tools.view;
  const { minDuration = "", merge = "" } = tools.condition ?? {};
  const blank = { series: label, above: null, below: null, equal: null, minDuration, merge };
  const states = tools.state.scene.series.find((own) => own.label === label)?.states;
  if (states) return { ...blank, equal: states.at(-1) ?? "" };
  const panel = layout && panelOf(tools, layout, label);
  /** @type {(up: number) => number} */
  const at = (up) => (panel ? roundValueAt(tools, panel, up) : up);
  if (kind === "between") return { ...blank, above: at(0.4), below: at(0.6) };
  return { ...blank, [kind]: at({ above: 0.75, below: 0.25, equal: 0.5 }[kind]) };
}

/** @type {(tools: Tools, layout: Layout, label: string) => Panel | undefined} */
const panelOf = ({ state }, { panels }, label) =>
  panels.find(
    ({ scale, states }) => !states && scale.series.some((i) => state.scene.series[i].label === label),
  );

/**
 * With no more digits than a pixel can tell.
 * @type {(tools: Tools, panel: Panel, up: number) => number}
 */
const roundValueAt = ({ state }, { range }, up) => {
  const value = valueAt(range, up);
  if (state.scene.choices.log)
    return Number((10 ** value).toPrecision(digitsFor(1, range[1] - range[0]) - 1));
  const digits =
    Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10((range[1] - range[0]) / 300)) + 1;
  return digits >= 1 ? Number(value.toPrecision(Math.min(digits, 17))) : 0;
};

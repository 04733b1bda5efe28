// The chart's controls and its legend.
import { element, Legend, setText, spacer } from "../shared/dom.js";
import { tellPeers } from "../shared/peers.js";
import { formatCount } from "../shared/ticks.js";
import { AxesMenu } from "./axes-menu.js";
import { turnPage } from "./lanes.js";
import { hasHeaders } from "./layout.js";
import { seriesColors, withUnit } from "./scene.js";
import { SeriesMenu } from "./series-menu.js";

/** @import { ChartView } from "./view.js" */

const MODES = [
  { value: "auto", label: "Auto" },
  { value: "line", label: "Line" },
  { value: "points", label: "Points" },
  { value: "density", label: "Density" },
];
/** @type {{value: ChartView["tool"], label: string, hint: string}[]} */
const TOOLS = [
  {
    value: "pan",
    label: "Pan",
    hint: "Drag to pan (arrow keys); the wheel zooms (+ and −), also over an axis",
  },
  { value: "zoom", label: "Zoom", hint: "Drag a box to zoom to it" },
  {
    value: "select",
    label: "Select",
    hint: "Drag to select a range (or Shift-drag; S selects the view, Esc clears)",
  },
];

/**
 * Adds the controls and the legend, which the shell's toolbar keeps up to date.
 * @param {ChartView} view
 */
export function addControls(view) {
  const { state, shell } = view;
  const { toolbar } = shell;
  const { choices } = state.connection;
  const hasAllSamples = () => !state.scene.summarised;
  const tool = toolbar.segmented("Drag tool", TOOLS, {
    get: () => view.tool,
    set: (tool) => Object.assign(view, { tool }),
  });
  const reset = () => {
    state.reset();
    tellPeers(state.connection, "reset", null);
  };
  toolbar.fill(
    toolbar.essential(new SeriesMenu(view).node),
    toolbar.essential(pager(view)),
    spacer(),
    toolbar.toggle("Spread", choices.bind("spread"), {
      hint: "Where samples crowd, show their mean and one standard deviation inside a lighter envelope",
      shown: () =>
        !state.choices.spread || view.drawing.pictures[0].layers.some((one) => "band" in one && one.band),
    }),
    toolbar.select("Mode", MODES, choices.bind("mode"), { shown: hasAllSamples }),
    toolbar.toggle(
      "Log",
      { get: () => state.choices.log, set: (on) => state.setLog(on) },
      { hint: "Logarithmic y axis", shown: hasAllSamples },
    ),
    new AxesMenu(view).node,
    toolbar.toggle("Follow", choices.bind("follow"), {
      hint: "Keep the view at the newest data",
      shown: () => state.scene.streaming,
    }),
    toolbar.essential(tool),
    toolbar.button("Undo", () => state.undo(), {
      hint: "Go back to the previous view (Backspace)",
      enabled: () => state.canUndo,
    }),
    toolbar.essential(toolbar.button("Reset", reset, { hint: "Show all the data (double-click, or 0)" })),
  );
  addLegend(view);
}

/** @param {ChartView} view */
function pager({ state, shell: { toolbar } }) {
  const text = element("span");
  /** @type {(sign: string, name: string, direction: 1 | -1, enabled: () => boolean) => HTMLElement} */
  const turner = (sign, name, direction, enabled) => {
    const key = direction < 0 ? "Page Up" : "Page Down";
    const hint = `${name} (${key})`;
    const node = toolbar.button(sign, () => turnPage(state, direction), { hint, enabled });
    node.setAttribute("aria-label", name);
    return node;
  };
  const buttons = toolbar.group("Pages of lanes", [
    turner("↑", "Previous lanes", -1, () => state.screenful.start > 0),
    turner("↓", "Next lanes", 1, () => state.screenful.stop < state.lanes.length),
  ]);
  const update = () => {
    const { start, stop } = state.screenful;
    setText(text, `${formatCount(start + 1)}–${formatCount(stop)} of ${formatCount(state.lanes.length)}`);
  };
  const isPaged = () => state.room > 0 && state.screenful.stop - state.screenful.start < state.lanes.length;
  return toolbar.custom(element("span", { class: "tsvis-field" }, buttons, text), update, { shown: isPaged });
}

/**
 * A legend names the series of one plot. Lanes have their names above them.
 * @param {ChartView} view
 */
function addLegend(view) {
  const { state, shell } = view;
  const legend = new Legend((shown) =>
    state.choose({ hidden: state.scene.series.filter((_, i) => !shown[i]).map(({ label }) => label) }),
  );
  shell.footer.append(legend.node);
  const entries = () => {
    const [colors, hidden] = [seriesColors(state.scene, shell.theme), new Set(state.choices.hidden)];
    return state.scene.series.map((series, i) => ({
      label: withUnit(series),
      color: colors[i],
      shown: !hidden.has(series.label),
    }));
  };
  const isNeeded = () => state.scene.series.length > 1 && !hasHeaders(view);
  shell.toolbar.custom(legend.node, () => isNeeded() && legend.update(entries()), { shown: isNeeded });
  shell.still = () => ({
    node: shell.body,
    panels: shell.footer,
    height: shell.stack ? undefined : view.layout?.overview?.y,
    legend: isNeeded() ? entries().filter(({ shown }) => shown) : [],
  });
}

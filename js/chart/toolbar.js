import { spacer } from "../shared/controls.js";
import { Legend } from "../shared/legend.js";
import { seriesColors } from "./draw.js";
import { withUnit } from "./layout.js";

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
 * Adds the controls and the legend, and returns a function that brings them up to date.
 * @param {ChartView} view
 */
export function addControls(view) {
  const { state, shell } = view;
  const { toolbar } = shell;
  const { choices } = state.connection;
  const hasAllSamples = () => !state.scene.summarised;
  toolbar.fill(
    spacer(),
    toolbar.select("Mode", MODES, choices.bind("mode"), { shown: hasAllSamples }),
    toolbar.toggle(
      "Log",
      { get: () => state.choices.log, set: (on) => state.setLog(on) },
      { hint: "Logarithmic y axis", shown: hasAllSamples },
    ),
    toolbar.toggle(
      "Lanes",
      { get: () => state.choices.stacked, set: (stacked) => state.choose({ stacked, pins: {} }) },
      { hint: "A lane for each series", shown: () => state.scene.series.length > 1 },
    ),
    toolbar.toggle("Follow", choices.bind("follow"), {
      hint: "Keep the view at the newest data",
      shown: () => state.scene.streaming,
    }),
    toolbar.segmented("Drag tool", TOOLS, {
      get: () => view.tool,
      set: (tool) => Object.assign(view, { tool }),
    }),
    toolbar.button("Undo", () => state.undo(), {
      hint: "Go back to the previous view (Backspace)",
      enabled: () => state.canUndo,
    }),
    toolbar.button("Reset", () => state.reset(), { hint: "Show all the data (double-click, or 0)" }),
  );

  const legend = new Legend((shown) => state.choose({ hidden: [...shown.keys()].filter((i) => !shown[i]) }));
  shell.footer.append(legend.node);
  const entries = () => {
    const colors = seriesColors(state.scene, shell.theme);
    const hidden = new Set(state.choices.hidden);
    return state.scene.series.map((own, i) => ({
      label: withUnit(own),
      color: colors[i],
      shown: !hidden.has(i),
    }));
  };
  const needsNames = () => state.scene.series.length > 1 && !state.choices.stacked;
  shell.still = () => ({
    node: shell.body,
    height: view.layout?.overview?.y,
    legend: needsNames() ? entries().filter(({ shown }) => shown) : [],
  });

  return () => {
    toolbar.update();
    legend.node.hidden = state.scene.series.length < 2 && !state.choices.hidden.length;
    legend.update(entries());
  };
}

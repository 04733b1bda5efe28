import { button, segmented, select, setPressed, spacer, toggle } from "../shared/controls.js";
import { element, setText } from "../shared/dom.js";
import { Legend } from "../shared/legend.js";
import { seriesColors } from "./draw.js";
import { withUnit } from "./layout.js";
import { savePng } from "./png.js";

/** @import { Choices } from "./scene.js" */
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
  const title = element("span", { class: "tsvis-chart-title" });
  const mode = select("Mode", MODES, (value) =>
    state.choose({ mode: /** @type {Choices["mode"]} */ (value) }),
  );
  const log = toggle("Log", (on) => state.setLog(on), "Logarithmic y axis");
  const lanes = toggle("Lanes", (stacked) => state.choose({ stacked, pins: {} }), "A lane for each series");
  const follow = toggle("Follow", (on) => state.choose({ follow: on }), "Keep the view at the newest data");
  const tools = segmented("Drag tool", TOOLS, (tool) => {
    view.tool = tool;
    tools.show(tool);
  });
  tools.show(view.tool);
  const undo = button("Undo", () => state.undo(), "Go back to the previous view (Backspace)");
  const reset = button("Reset", () => state.reset(), "Show all the data (double-click, or 0)");
  const png = button("PNG", () => savePng(view), "Save this view as a PNG");
  shell.toolbar.append(title, spacer(), mode, log, lanes, follow, tools.node, undo, reset, png);

  const legend = new Legend((shown) => state.choose({ hidden: [...shown.keys()].filter((i) => !shown[i]) }));
  shell.footer.append(legend.node);

  return () => {
    const { scene, choices } = state;
    setText(title, scene.title);
    if (mode.value !== choices.mode) mode.value = choices.mode;
    setPressed(log, choices.log);
    setPressed(lanes, choices.stacked);
    setPressed(follow, choices.follow);
    lanes.hidden = scene.series.length < 2;
    legend.node.hidden = scene.series.length < 2 && !choices.hidden.length;
    mode.hidden = log.hidden = scene.summarised ?? false;
    follow.hidden = !scene.streaming;
    undo.disabled = !state.canUndo;
    const colors = seriesColors(scene, shell.theme);
    legend.update(
      scene.series.map((series, i) => ({
        label: withUnit(series),
        color: colors[i],
        shown: !choices.hidden.includes(i),
      })),
    );
  };
}

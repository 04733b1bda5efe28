// The StreamingPCA page: a map under its toolbar, with parallel coordinates, a scatterplot matrix and an explanation.

import { range } from "d3-array";
import { complain, element, spacer } from "../shared/dom.js";
import { matchNames } from "../shared/names.js";
import { defineWidget } from "../shared/shell.js";
import { fillFooter } from "./footer.js";
import { bindMapControls } from "./map/controls.js";
import { MapPanel } from "./map/map.js";
import { explanation } from "./panels/explanation.js";
import { matrix } from "./panels/matrix.js";
import { ParallelPanel } from "./panels/parallel.js";
import { State } from "./state.js";

/** @import { Binding } from "../shared/choices.js" */
/** @import { Toolbar } from "../shared/toolbar.js" */
/** @import { Shell } from "../shared/shell.js" */

/** @type {Parameters<typeof defineWidget<State>>[0]} */
export const widget = {
  name: "pca",
  label: "Streaming PCA",
  createState: (connection, signal) => new State(connection, signal),
  createView(state, shell) {
    const map = new MapPanel(state, shell);
    const parallel = new ParallelPanel(state, shell);
    bindMapControls(map);
    fillToolbar(state, shell, map);
    shell.still = () => ({ node: map.panel.node });
    fillFooter(state, shell);

    const panels = {
      matrix: matrix(state, shell),
      explanation: explanation(state, shell),
      parallel: parallel.node,
    };
    const side = element("div", { class: "tsvis-pca-side" }, panels.matrix, panels.explanation);
    shell.body.append(element("div", { class: "tsvis-pca-top" }, map.panel.node, side), panels.parallel);
    const arrange = () => {
      for (const [name, node] of Object.entries(panels)) node.hidden = !state.has("panels", name);
      side.hidden = panels.matrix.hidden && panels.explanation.hidden;
    };
    state.on("options", arrange, shell.signal);
    arrange();
  },
};

export default defineWidget(widget);

const TRACKS = [
  { value: "all", label: "Track all" },
  { value: "new", label: "Track new" },
  { value: "selected", label: "Track selected" },
  { value: "both", label: "Track both" },
  { value: "off", label: "Tracking off" },
];
const ESTIMATORS = [
  { value: "regression", label: "Regression" },
  { value: "distance", label: "Distance" },
];
const TOOLS = [
  { value: "pan", label: "Pan", hint: "Drag to move the map (arrow keys; + and − zoom)" },
  { value: "lasso", label: "Lasso", hint: "Draw round records (Shift with Pan; A selects all in view)" },
];
const LAYERS = [
  ["paths", "Paths", "Where each unfinished record has been"],
  ["ellipses", "Ellipses", "Where each unfinished record will end up, nine times in ten"],
  ["limits", "Limits", "The limit of T², and a diamond round records over that or the limit of Q"],
  ["arrows", "Arrows", "The directions of the features with the largest loadings"],
];
const PANELS = [
  ["parallel", "Parallel coordinates"],
  ["matrix", "Scatterplot matrix"],
  ["explanation", "Explanation"],
];

/** @type {(state: State, shell: Shell, map: MapPanel) => void} */
function fillToolbar(state, shell, map) {
  const { toolbar } = shell;
  const { choices, isSaved } = state.connection;
  /** @type {(trait: string, item: string) => Binding<boolean>} */
  const member = (trait, item) => ({
    get: () => state.has(trait, item),
    set: (on) => state.include(trait, item, on),
  });
  const { dataset } = map.panel.node;
  dataset.tool = "pan";
  const layers = LAYERS.map(([name, label, hint]) => toolbar.toggle(label, member("layers", name), { hint }));
  const estimator = toolbar.select("Estimator", ESTIMATORS, choices.bind("estimator"));

  toolbar.fill(
    replayControls(state, shell),
    toolbar.essential(
      toolbar.segmented("Tool", TOOLS, { get: () => dataset.tool, set: (tool) => (dataset.tool = tool) }),
    ),
    toolbar.button("Reset", () => map.reset(), { hint: "Show all records (0, or double-click)" }),
    toolbar.select("Tracking", TRACKS, choices.bind("track")),
    toolbar.group("Layers", layers),
    spacer(),
    findBox(state, shell, map),
    featureMenu(state, toolbar),
    toolbar.menu("Options", [
      ...PANELS.map(([name, label]) => toolbar.checkbox(label, member("panels", name))),
      coloringList(state, toolbar),
      element(
        "label",
        {},
        "Hide short paths",
        toolbar.slider({ min: 0, max: 1, step: 0.05 }, choices.bind("_clutter")),
      ),
      ...(isSaved ? [] : [element("label", {}, "Estimator", estimator)]),
    ]),
  );
  for (const event of ["data", "options"]) state.on(event, () => toolbar.update(), shell.signal);
}

/** @type {(state: State, shell: Shell) => HTMLElement} */
function replayControls(state, shell) {
  const { toolbar } = shell;
  const now = () => state.scene.replay;
  const control = (/** @type {object} */ args) => state.ask(shell, "replay", args);
  const enabled = () => now()?.position !== now()?.steps;
  const play = toolbar.button(
    () => (now()?.playing ? "Pause" : "Play"),
    () => control({ playing: !now()?.playing }),
    { hint: "Play or pause the replay", enabled },
  );
  const advance = () => control({ playing: false, step_from: now()?.position });
  const step = toolbar.button("Step", advance, { enabled });
  const restart = toolbar.button("Restart", () => state.ask(shell, "restart", {}), {
    hint: "Take the replay's records off the map, and go back to its first step",
  });
  const node = toolbar.group("Replay", [play, step, restart], {
    shown: () => now() && !state.connection.isSaved,
  });
  node.classList.add("tsvis-pca-replay");
  return node;
}

/** @type {(state: State, shell: Shell, map: MapPanel) => HTMLElement} */
function findBox(state, shell, map) {
  const input = element("input", {
    type: "search",
    class: "tsvis-input tsvis-pca-search",
    placeholder: "Find by id",
    "aria-label": "Find a record by its id",
    title: "Enter selects the record with that id, or else all the matches (/)",
  });
  const find = (/** @type {string} */ text) => {
    const { records, scene, isShown } = state;
    const { found, exact } = matchNames(
      range(records.count).map((row) => records.id(row)),
      text,
    );
    const matches = exact.length ? exact : found;
    const rows = matches.filter((row) => isShown[row]).sort((a, b) => a - b);
    if (rows.length) {
      state.select(rows, { found: rows.length === 1 });
      map.bringIntoSight(rows);
    } else if (matches.length) {
      complain(input, `“${text}” is filtered out. Press Show all first.`);
    } else {
      const among = records.count < scene.count ? " in the page" : "";
      const example = records.count ? ` An id looks like “${records.id(0)}”.` : "";
      complain(input, `No record${among} matches “${text}”.${example}`);
    }
  };
  input.addEventListener(
    "keydown",
    ({ key }) => key === "Enter" && input.value.trim() && find(input.value.trim()),
  );
  shell.bindKeys({ "/": () => input.focus() });
  return element("span", {}, input);
}

/** @type {(state: State, toolbar: Toolbar) => HTMLElement} */
function coloringList(state, toolbar) {
  const names = () => ({ label: "Label", group: "Group", color: state.scene.ramp?.name || "Value" });
  const options = () => state.scene.colorings.map((value) => ({ value, label: names()[value] }));
  const list = toolbar.select("Colour by", options, {
    get: () => state.coloring,
    set: (value) => state.set("color_by", value),
  });
  const shown = () => state.scene.colorings.length > 1;
  return toolbar.custom(element("label", {}, "Colour by", list), () => {}, { shown });
}

/**
 * Switches features off and on. Its list is made when it opens, since it may be thousands long.
 * @type {(state: State, toolbar: Toolbar) => HTMLElement}
 */
function featureMenu(state, toolbar) {
  const list = element("div");
  const node = toolbar.menu("Features", [list], { shown: () => !state.connection.isSaved });
  /** @type {(name: string, feature: number) => HTMLElement} */
  const box = (name, feature) => {
    const input = element("input", { type: "checkbox" });
    input.addEventListener("change", () => state.include("disabled_features", feature, !input.checked));
    return element("label", {}, input, name);
  };
  const update = () => {
    if (!node.open) return;
    if (list.children.length !== state.features.length) list.replaceChildren(...state.features.map(box));
    const disabled = new Set(state.get("disabled_features"));
    for (const [feature, input] of [...list.querySelectorAll("input")].entries()) {
      input.checked = !disabled.has(feature);
      input.disabled = input.checked && disabled.size === state.features.length - 1;
    }
  };
  node.addEventListener("toggle", update);
  return toolbar.custom(node, update);
}

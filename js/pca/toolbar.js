// The controls above the views: tools, tracking, layers, and the menus of features and options.
import { button, segmented, select, setPressed, spacer, toggle } from "../shared/controls.js";
import { element } from "../shared/dom.js";

/** @import { Shell } from "../shared/shell.js" */
/** @import { MapControls } from "./map/controls.js" */
/** @import { State } from "./state.js" */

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

/** @type {(state: State, shell: Shell, controls: MapControls) => void} */
export function fillToolbar(state, shell, controls) {
  const useTool = (/** @type {"pan" | "lasso"} */ name) => {
    controls.tool = name;
    controls.map.panel.node.dataset.tool = name;
    tool.show(name);
  };
  const tool = segmented(
    "Tool",
    [
      { value: "pan", label: "Pan", hint: "Drag to move the map (arrow keys; + and − zoom)" },
      { value: "lasso", label: "Lasso", hint: "Draw round records (Shift with Pan; A selects all in view)" },
    ],
    useTool,
  );
  useTool("pan");
  const track = select("Tracking", TRACKS, (value) => state.set("track", value));
  const estimator = select("Estimator", ESTIMATORS, (value) => state.set("estimator", value));
  const layers = LAYERS.map(([name, label, hint]) =>
    toggle(label, (on) => state.include("layers", name, on), hint),
  );
  const panels = PANELS.map(([name, label]) => checkbox(label, (on) => state.include("panels", name, on)));
  const clutter = element("input", { type: "range", min: 0, max: 1, step: 0.05, value: state.clutter });
  clutter.addEventListener("input", () => {
    state.clutter = clutter.valueAsNumber;
    state.emit("options", "clutter");
  });
  const features = new FeatureMenu(state, shell);
  const options = [
    ...panels.map(({ node }) => node),
    element("label", {}, "Hide short paths", clutter),
    element("label", {}, "Estimator", estimator),
  ];

  shell.toolbar.append(
    tool.node,
    button("Reset", () => controls.map.reset(), "Show all records (0, or double-click)"),
    track,
    element("span", { class: "tsvis-segmented", role: "group", "aria-label": "Layers" }, ...layers),
    spacer(),
    features.node,
    menu("Options", element("div", {}, ...options), shell),
  );
  const show = () => {
    track.value = state.get("track");
    estimator.value = state.get("estimator");
    clutter.valueAsNumber = state.clutter;
    for (const [i, [name]] of LAYERS.entries()) setPressed(layers[i], state.has("layers", name));
    for (const [i, [name]] of PANELS.entries()) panels[i].input.checked = state.has("panels", name);
  };
  state.on("options", show, shell.signal);
  show();
}

/** Switches features off and on. Its list is made when it opens, since it may be thousands long. */
class FeatureMenu {
  #list = element("div");
  /** @type {ReturnType<typeof checkbox>[]} */
  #boxes = [];

  /**
   * @param {State} state
   * @param {Shell} shell
   */
  constructor(state, shell) {
    this.state = state;
    this.node = menu("Features", this.#list, shell);
    this.node.addEventListener("toggle", () => this.#show());
    state.on("options", () => this.#show(), shell.signal);
  }

  #show() {
    const { state } = this;
    if (!this.node.open) return;
    if (this.#boxes.length !== state.features.length) {
      this.#boxes = state.features.map((name, feature) =>
        checkbox(name, (on) => state.include("disabled_features", feature, !on)),
      );
      this.#list.replaceChildren(...this.#boxes.map(({ node }) => node));
    }
    const lastOne = state.get("disabled_features").length === state.features.length - 1;
    for (const [feature, { input }] of this.#boxes.entries()) {
      input.checked = !state.has("disabled_features", feature);
      input.disabled = lastOne && input.checked;
    }
  }
}

/** @type {(label: string, onChange: (checked: boolean) => void) => {node: HTMLElement, input: HTMLInputElement}} */
function checkbox(label, onChange) {
  const input = element("input", { type: "checkbox" });
  input.addEventListener("change", () => onChange(input.checked));
  return { node: element("label", {}, input, label), input };
}

/** @type {(label: string, content: HTMLElement, shell: Shell) => HTMLDetailsElement} */
function menu(label, content, { signal }) {
  const summary = element("summary", { class: "tsvis-button" }, label);
  const node = element("details", { class: "tsvis-pca-menu" }, summary, content);
  const closeUnlessInside = (/** @type {Event} */ event) => {
    if (!event.composedPath().includes(node)) node.open = false;
  };
  for (const type of ["pointerdown", "focusin"])
    addEventListener(type, closeUnlessInside, { capture: true, signal });
  node.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !node.open) return;
    event.stopPropagation();
    node.open = false;
    summary.focus();
  });
  return node;
}

// The controls that decide the colour of a cell.
import { nice } from "d3-array";
import { element } from "../../shared/dom.js";

/** @import { Binding } from "../../shared/choices.js" */
/** @import { Toolbar } from "../../shared/toolbar.js" */

const REDUCTIONS = [
  { value: "auto", label: "Mean, or a spike" },
  { value: "mean", label: "Mean" },
  { value: "rms", label: "RMS" },
  { value: "extreme", label: "Extreme" },
];
const COLORMAPS = [
  { value: "viridis", label: "Viridis" },
  { value: "diverging", label: "Diverging" },
  { value: "green-red", label: "Green to red" },
];
const SCALES = [
  { value: "each", label: "Per channel" },
  { value: "shared", label: "One for all" },
];

/**
 * @param {import("../state.js").VideoState} state
 * @param {Toolbar} toolbar
 */
export function colorControls(state, toolbar) {
  const { choices } = state.connection;
  const isShared = () => state.get("limits") !== null;
  /** @type {Binding<string>} */
  const scale = {
    get: () => (isShared() ? "shared" : "each"),
    set: (value) =>
      state.set({ limits: value === "each" ? null : nice(...state.connection.scene.valueRange, 40) }),
  };
  /** @type {Binding<number[] | null>} The scale that is in use. "diverging" has its middle at zero. */
  const limits = {
    get: () => choices.pending.limits ?? state.connection.scene.style.limits,
    set: (pair) => {
      const typed = Math.abs(pair?.find((end, i) => end !== limits.get()?.[i]) ?? 0);
      state.set({ limits: state.get("colormap") === "diverging" && typed ? [-typed, typed] : pair });
    },
  };
  const colors = row("Colours", toolbar.select("Colours", COLORMAPS, choices.bind("colormap")));
  const live = () => [
    row("Cells", toolbar.select("Cells", REDUCTIONS, choices.bind("reduction"))),
    colors,
    row("Scale", toolbar.select("Scale", SCALES, scale)),
    pairField(toolbar, "Percentiles", choices.bind("percentiles"), [0, 100], () => !isShared()),
    pairField(toolbar, "Limits", limits, [-Infinity, Infinity], isShared),
  ];
  return [
    ...(state.connection.isSaved ? [colors] : live()),
    row("Contrast", contrastSlider(toolbar, choices.bind("contrast"))),
    toolbar.checkbox("Mark clipped values", choices.bind("mark_clipped")),
  ];
}

/** @type {(name: string, ...controls: Node[]) => HTMLElement} */
const row = (name, ...controls) =>
  element("span", { class: "tsvis-video-setting" }, element("span", {}, name), ...controls);

/**
 * Two numbers, of which the first is the smaller. Anything else is marked, and not chosen.
 * @param {Toolbar} toolbar
 * @param {string} name
 * @param {Binding<number[] | null>} binding
 * @param {[number, number]} bounds
 * @param {() => boolean} shown
 */
function pairField(toolbar, name, { get, set }, [least, most], shown) {
  const inputs = ["low", "high"].map((end) =>
    element("input", { type: "number", step: "any", class: "tsvis-input", "aria-label": `${name}, ${end}` }),
  );
  const mark = (/** @type {boolean} */ isValid) => {
    for (const input of inputs) input.setAttribute("aria-invalid", String(!isValid));
  };
  const choose = () => {
    const [low, high] = inputs.map((input) => input.valueAsNumber);
    const isValid = least <= low && low < high && high <= most;
    mark(isValid);
    if (isValid) set([low, high]);
  };
  for (const input of inputs) input.addEventListener("change", choose);
  let written = "";
  const update = () => {
    if (String(get()) === written) return; // or a stream would undo the typing
    written = String(get());
    for (const [i, input] of inputs.entries()) input.value = String(get()?.[i] ?? "");
    mark(true);
  };
  return toolbar.custom(row(name, ...inputs), update, { shown });
}

/** @type {(toolbar: Toolbar, binding: Binding<number>) => HTMLElement} */
function contrastSlider(toolbar, { get, set }) {
  const input = element("input", { type: "range", min: -1, max: 3, step: 0.125, "aria-label": "Contrast" });
  input.addEventListener("input", () => set(2 ** input.valueAsNumber));
  return toolbar.custom(input, () => Object.assign(input, { valueAsNumber: Math.log2(get()) }));
}

import { nice, sort, union } from "d3-array";
import { complain, element, setText, spacer } from "../shared/dom.js";
import { formatCount } from "../shared/ticks.js";

/** @import { Binding } from "../shared/choices.js" */
/** @import { VideoState } from "./state.js" */
/** @import { Toolbar } from "../shared/toolbar.js" */
/** @import { VideoView } from "./view.js" */

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 64];
const MAX_STRIDE = 2 ** 31 - 1;
const REDUCTIONS = { auto: "Mean, or a spike", mean: "Mean", rms: "RMS", extreme: "Extreme" };
const COLORMAPS = { viridis: "Viridis", diverging: "Diverging", "green-red": "Green to red" };
const SCALES = { each: "Per channel", shared: "One for all" };

/**
 * Goes to the next speed up or down, in the same direction.
 * @type {(state: VideoState, way: 1 | -1) => void}
 */
export function shiftSpeed(state, way) {
  const speed = state.get("speed");
  const beyond = SPEEDS.filter((other) => way * other > way * Math.abs(speed));
  if (beyond.length) state.set({ speed: Math.sign(speed) * beyond[way > 0 ? 0 : beyond.length - 1] });
}

/**
 * Adds the controls above the video, and returns those that keys or the stage also use.
 * @param {VideoView} view
 */
export function addControls(view) {
  const { state } = view;
  const { toolbar, stack } = view.shell;
  const { player } = state;
  const { choices } = state.connection;
  const speed = () => state.get("speed");
  /** @type {(sign: string, name: string, key: string, frames: number) => HTMLElement} */
  const step = (sign, name, key, frames) => {
    const node = toolbar.button(sign, () => player.step(frames), { hint: `${name} (${key})` });
    node.setAttribute("aria-label", name);
    return node;
  };
  const play = toolbar.button(
    () => (state.get("playing") ? "Pause" : "Play"),
    () => player.toggle(),
    { hint: "Space" },
  );
  play.classList.add("tsvis-video-play");
  const reverse = toolbar.toggle(
    "Reverse",
    { get: () => speed() < 0, set: () => state.set({ speed: -speed() }) },
    { hint: "Backwards (R)" },
  );
  const loop = toolbar.toggle("Loop", choices.bind("loop"), { hint: "Start again at the end (L)" });
  /** @type {Binding<boolean>} */
  const isOpen = { get: () => view.matrices.open, set: (open) => view.matrices.show(open) };
  const matrices = toolbar.toggle("Matrix", isOpen, {
    hint: "The correlation matrix, before and after ordering (M)",
  });
  const anomalies = toolbar.toggle(
    "Anomalies",
    { get: () => view.anomalies.open, set: (open) => view.anomalies.show(open) },
    { hint: "List where a channel departs from its neighbours (N and P step through them)" },
  );
  const back = toolbar.button("Back", () => state.back(), {
    hint: "Leave this group (Escape)",
    shown: () => state.focus.stop - state.focus.first < state.lines,
  });
  const search = element("input", {
    type: "search",
    class: "tsvis-input tsvis-video-search",
    placeholder: "Find channels",
    "aria-label": "Find channels",
    title: "Enter selects the channel of that name, or else all the matches (/)",
  });
  search.addEventListener("input", () => state.emit("change"));
  search.addEventListener("keydown", (event) => event.key === "Enter" && view.selectFound());
  const stride = toolbar.number(
    "Stride",
    () => [0, MAX_STRIDE],
    {
      get: () => Math.ceil(player.stride),
      set: (stride) => state.set({ stride: stride || null, _is_paced: !stride }),
    },
    { hint: "Samples from frame to frame. With 0, it follows the window" },
  );
  const options = [...colorControls(state, toolbar), stride];

  // Python may have set a speed that is not in the list.
  const speeds = () =>
    sort(union(SPEEDS, [Math.abs(speed())])).map((at) => ({ value: `${at}`, label: `${at}×` }));
  const [previous, next] = [step("‹", "Previous frame", "←", -1), step("›", "Next frame", "→", 1)];
  toolbar.fill(
    stack ? toolbar.essential(play) : toolbar.group("Player", [previous, play, next]),
    toolbar.group("Direction", [reverse, loop]),
    toolbar.select("Speed", speeds, {
      get: () => Math.abs(speed()),
      set: (value) => state.set({ speed: Math.sign(speed()) * Number(value) }),
    }),
    toolbar.number(
      "Window",
      () => [1, Math.ceil(player.length)],
      {
        get: () => Math.round(player.window) + Number(player.isStacked),
        set: (samples) => player.resize(samples - Number(player.isStacked)),
      },
      { hint: "Samples in a frame (+ and −)" },
    ),
    levelField(view),
    toolbar.toggle("Follow", choices.bind("follow"), {
      hint: "Keep the newest samples in view",
      shown: () => !stack && (state.get("follow") || state.loader.hasGrown),
    }),
    spacer(),
    element("span", {}, search),
    ...(stack ? options : [toolbar.menu("Options", options, { hint: "Cells, colours, scale and stride" })]),
    matrices,
    toolbar.essential(anomalies),
  );
  return { reverse, loop, matrices, back, search };
}

/** @param {VideoView} view */
function levelField({ state, shell: { toolbar } }) {
  const field = toolbar.number(
    "Split level",
    () => [0, state.channels.levels - 1],
    state.connection.choices.bind("level"),
    {
      hint: "A higher level splits the channels into more groups that move together, each in a window",
    },
  );
  const effect = element("span");
  const update = () => {
    const count = state.groups.length;
    setText(effect, count > 1 ? `${formatCount(count)} groups` : "1 group");
  };
  field.append(toolbar.custom(effect, update));
  return field;
}

/** @type {(state: VideoState, toolbar: Toolbar) => Node[]} */
function colorControls(state, toolbar) {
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
  /** @type {(name: string, labels: Record<string, string>, binding: Binding<string>) => HTMLElement} */
  const list = (name, labels, binding) => {
    const options = Object.entries(labels).map(([value, label]) => ({ value, label }));
    return row(name, toolbar.select(name, options, binding));
  };
  const colors = list("Colours", COLORMAPS, choices.bind("colormap"));
  const live = () => [
    list("Cells", REDUCTIONS, choices.bind("reduction")),
    colors,
    list("Scale", SCALES, scale),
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
 * Two numbers, of which the first is the smaller. Anything else gets a sentence, and is not chosen.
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
    const problem = [
      [Number.isNaN(low + high), `${name} takes a number in each box.`],
      [low < least || high > most, `${name} must be from ${least} to ${most}.`],
      [low >= high, "The first number must be smaller than the second."],
    ].find(([applies]) => applies)?.[1];
    mark(!problem);
    if (problem) complain(inputs[1], String(problem));
    else set([low, high]);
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
  const attributes = { min: -1, max: 3, step: 0.125, "aria-label": "Contrast" };
  return toolbar.slider(attributes, { get: () => Math.log2(get()), set: (power) => set(2 ** power) });
}

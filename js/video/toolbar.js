import { button, select, setPressed, spacer, toggle } from "../shared/controls.js";
import { element, setText } from "../shared/dom.js";

/** @import { VideoState } from "./state.js" */

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 64];
const COLORMAPS = { viridis: "Viridis", diverging: "Diverging", "green-red": "Green to red" };
const MAX_STRIDE = 2 ** 31 - 1;

/**
 * Goes to the next speed up or down, in the same direction.
 * @type {(state: VideoState, way: 1 | -1) => void}
 */
export function shiftSpeed(state, way) {
  const speed = state.get("speed");
  const beyond = SPEEDS.filter((other) => way * other > way * Math.abs(speed));
  if (beyond.length) state.set({ speed: Math.sign(speed) * beyond[way > 0 ? 0 : beyond.length - 1] });
}

/** The controls above the video. */
export class Toolbar {
  /**
   * @param {VideoState} state
   * @param {HTMLElement} parent
   * @param {{search: (text: string) => void, selectFound: () => void, showMatrices: (open: boolean) => void}} actions
   */
  constructor(state, parent, actions) {
    this.state = state;
    const { player } = state;
    this.play = button("Play", () => player.toggle(), "Space");
    this.play.classList.add("tsvis-video-play");
    this.reverse = toggle("Reverse", () => state.set({ speed: -state.get("speed") }), "Backwards (R)");
    this.loop = toggle("Loop", (loop) => state.set({ loop }), "Start again at the end (L)");
    this.speed = select("Speed", [], (value) =>
      state.set({ speed: Math.sign(state.get("speed")) * Number(value) }),
    );
    this.window = numberField("Window", "Samples in a frame (+ and −)", 1, (value) => player.resize(value));
    this.stride = numberField("Stride", "Samples from frame to frame", 1, (stride) => state.set({ stride }));
    this.level = numberField("Level", "A window for each group at this level of the tree", 0, (level) =>
      state.set({ level }),
    );
    this.back = button("Back", () => state.back(), "Leave this group (Escape)");
    const colormaps = Object.entries(COLORMAPS).map(([value, label]) => ({ value, label }));
    this.colormap = select("Colours", colormaps, (colormap) => state.set({ colormap }));
    this.matrices = toggle(
      "Matrix",
      actions.showMatrices,
      "The correlation matrix, before and after ordering (M)",
    );
    this.search = element("input", {
      type: "search",
      class: "tsvis-input tsvis-video-search",
      placeholder: "Find channels",
      "aria-label": "Find channels",
      title: "Enter selects the matches (/)",
    });
    this.search.addEventListener("input", () => actions.search(this.search.value));
    this.search.addEventListener("keydown", (event) => event.key === "Enter" && actions.selectFound());

    const steps = [
      stepButton("‹", "Previous frame", "←", () => player.step(-1)),
      stepButton("›", "Next frame", "→", () => player.step(1)),
    ];
    parent.append(
      element("span", { class: "tsvis-segmented" }, steps[0], this.play, steps[1]),
      element("span", { class: "tsvis-segmented" }, this.reverse, this.loop),
      ...[this.speed, this.window.node, this.stride.node, this.level.node, spacer()],
      ...[this.search, this.colormap, this.matrices],
    );
  }

  /** @param {boolean} matricesOpen */
  update(matricesOpen) {
    const { state } = this;
    setText(this.play, state.get("playing") ? "Pause" : "Play");
    setPressed(this.reverse, state.get("speed") < 0);
    setPressed(this.loop, state.get("loop"));
    setPressed(this.matrices, matricesOpen);
    this.#showSpeed(Math.abs(state.get("speed")));
    this.window.show(state.player.window, state.length);
    this.stride.show(state.get("stride"), MAX_STRIDE);
    this.level.show(state.get("level"), state.channels.levels - 1);
    this.colormap.value = state.get("colormap");
    this.back.hidden = state.focus.stop - state.focus.first === state.lines;
  }

  /** @param {number} speed Python may have set one that is not in the list. */
  #showSpeed(speed) {
    if (this.speed.value === String(speed)) return;
    const speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
    this.speed.replaceChildren(...speeds.map((value) => element("option", { value }, `${value}×`)));
    this.speed.value = String(speed);
  }
}

/** @type {(sign: string, name: string, key: string, onClick: () => void) => HTMLElement} */
function stepButton(sign, name, key, onClick) {
  const node = button(sign, onClick, `${name} (${key})`);
  node.setAttribute("aria-label", name);
  return node;
}

/**
 * A labelled whole number. What is typed is brought within its limits.
 * @param {string} label
 * @param {string} hint
 * @param {number} min
 * @param {(value: number) => void} onChange
 */
function numberField(label, hint, min, onChange) {
  const input = element("input", { type: "number", class: "tsvis-input", min });
  let shown = NaN;
  input.addEventListener("change", () => {
    const typed = input.value ? Math.round(input.valueAsNumber) : shown;
    input.value = String(Math.max(min, Math.min(typed, Number(input.max))));
    onChange(input.valueAsNumber);
  });
  return {
    node: element("label", { class: "tsvis-video-field", title: hint }, label, input),
    /** @type {(value: number, max: number) => void} */
    show(value, max) {
      input.max = String(max);
      if (value === shown) return; // or a stream would undo the typing
      shown = value;
      input.value = String(value);
      input.style.width = `calc(${Math.max(input.value.length, 2)}ch + 26px)`;
    },
  };
}

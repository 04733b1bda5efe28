import { spacer } from "../../shared/controls.js";
import { element } from "../../shared/dom.js";
import { colorControls } from "./color-controls.js";

/** @import { Binding } from "../../shared/choices.js" */
/** @import { VideoState } from "../state.js" */

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 64];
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

/**
 * Adds the controls above the video, and returns those that keys or the stage also use.
 * @param {VideoState} state
 * @param {import("../../shared/shell.js").Shell} shell
 * @param {{search: (text: string) => void, selectFound: () => void, matrices: Binding<boolean>}} actions
 */
export function addControls(state, { toolbar, stack }, actions) {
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
  const matrices = toolbar.toggle("Matrix", actions.matrices, {
    hint: "The correlation matrix, before and after ordering (M)",
  });
  const back = toolbar.button("Back", () => state.back(), {
    hint: "Leave this group (Escape)",
    shown: () => state.focus.stop - state.focus.first < state.lines,
  });
  const search = searchField(actions);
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

  toolbar.fill(
    stack
      ? toolbar.essential(play)
      : toolbar.group("Player", [
          step("‹", "Previous frame", "←", -1),
          play,
          step("›", "Next frame", "→", 1),
        ]),
    toolbar.group("Direction", [reverse, loop]),
    toolbar.select("Speed", () => speedOptions(Math.abs(speed())), {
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
    toolbar.number("Level", () => [0, state.channels.levels - 1], choices.bind("level"), {
      hint: "A window for each group at this level of the tree",
    }),
    toolbar.toggle("Follow", choices.bind("follow"), {
      hint: "Keep the newest samples in view",
      shown: () => !stack && (state.get("follow") || state.loader.hasGrown),
    }),
    spacer(),
    search,
    ...(stack ? options : [toolbar.menu("Options", options, { hint: "Cells, colours, scale and stride" })]),
    matrices,
  );
  return { reverse, loop, matrices, back, search };
}

/** @param {number} speed Python may have set one that is not in the list. */
function speedOptions(speed) {
  const speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
  return speeds.map((value) => ({ value: String(value), label: `${value}×` }));
}

/** @param {{search: (text: string) => void, selectFound: () => void}} actions */
function searchField(actions) {
  const input = element("input", {
    type: "search",
    class: "tsvis-input tsvis-video-search",
    placeholder: "Find channels",
    "aria-label": "Find channels",
    title: "Enter selects the matches (/)",
  });
  input.addEventListener("input", () => actions.search(input.value));
  input.addEventListener("keydown", (event) => event.key === "Enter" && actions.selectFound());
  return input;
}

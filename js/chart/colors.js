// The colours of series and of states. chart/kinds/states.py gives states the same.
import { rgb } from "d3-color";
import { paletteColor } from "../shared/theme.js";

/** @import { Theme } from "../shared/theme.js" */
/** @import { Roster, Series } from "./scene.js" */

/** How much of the background the states' colours hold, each time round the palette. */
const STATE_TINTS = [0.25, 0.6, 0];
const OFF_TINT = 0.86;

/** @type {WeakMap<Series[], {theme: Theme, colors: string[]}>} */
const known = new WeakMap();

/**
 * @param {Pick<Roster, "series">} scene
 * @param {Theme} theme
 */
export function seriesColors({ series }, theme) {
  const cached = known.get(series);
  if (cached?.theme === theme) return cached.colors;
  const colors = series.map(({ color, hue }) =>
    color && CSS.supports("color", color) ? color : paletteColor(theme, hue),
  );
  known.set(series, { theme, colors });
  return colors;
}

/**
 * A colour for each state of a series. A boolean is grey where it is false.
 * @param {Pick<Roster, "series">} scene
 * @param {number} index
 * @param {Theme} theme
 */
export function stateColors(scene, index, theme) {
  const series = scene.series[index];
  if (!isText(series)) return [tinted(theme.ink, OFF_TINT, theme), seriesColors(scene, theme)[index]];
  return (series.states ?? []).map((_, code) => {
    const round = Math.floor(code / theme.palette.length);
    return tinted(paletteColor(theme, code), STATE_TINTS[round % STATE_TINTS.length], theme);
  });
}

/**
 * Whether a series' values are only codes. Those of booleans are true numbers.
 * @param {Series} series
 */
export function isText({ states }) {
  return states !== null && String(states) !== "False,True";
}

/** @param {Series} series */
export function canShareLane(series) {
  return !isText(series) && !series.added;
}

/**
 * Black or white, whichever is easier to read on a colour.
 * @param {string} color
 */
export function inkOn(color) {
  const { r, g, b } = rgb(color);
  return 0.299 * r + 0.587 * g + 0.114 * b > 140 ? "#15181c" : "#ffffff";
}

/** @type {(color: string, share: number, theme: Theme) => string} */
const tinted = (color, share, theme) => {
  const [front, back] = [rgb(color), rgb(theme.background)];
  const mix = (/** @type {"r" | "g" | "b"} */ part) => front[part] * (1 - share) + back[part] * share;
  return rgb(mix("r"), mix("g"), mix("b")).formatHex();
};

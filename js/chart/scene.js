// What Python sends (chart/scene/). y values are on their scale: log10 on a log axis.
// Also the colours of its series and states. chart/kinds/states.py gives states the same.
import { rgb } from "d3-color";
import { paletteColor } from "../shared/theme.js";

/** @import { Theme } from "../shared/theme.js" */
/** @import { Axis, WireSpan } from "../shared/span.js" */

/**
 * @typedef {[number, number]} Range
 *
 * @typedef {object} Choices What the user can change in the page.
 * @property {WireSpan | null} span Null for all the data.
 * @property {Record<string, Range>} pins The scales that do not fit themselves to the view.
 * @property {WireSpan | null} selection
 * @property {"auto" | "line" | "points" | "density"} mode
 * @property {boolean} log
 * @property {string[]} logs By label, the series whose lanes have a log scale whatever `log` is.
 * @property {boolean} reversed Whether x grows to the left.
 * @property {boolean} spread
 * @property {boolean} follow
 * @property {string[]} hidden By label, which means the same series after the data has been replaced.
 * @property {"auto" | boolean | "listed" | string[][]} lanes The page sends a list, and hears "listed" back.
 * @property {number} top The first lane on screen.
 *
 * @typedef {{label: string, color: string | null}} Labelled
 * @typedef {{kind: string, under: number, log: boolean, options: Record<string, any>}} AddedLane
 * @typedef {Labelled & {unit: string, hue: number, states: string[] | null, log?: boolean, added?: AddedLane}} Series
 *
 * @typedef {object} Roster All that does not depend on the view (chart/lanes/roster.py).
 * @property {Series[]} series Everywhere else, a number that stands for a series is its place here.
 *   The added lanes come last, each as one series.
 * @property {Record<string, {leastHeight: number, hasAxis: boolean}>} kinds
 * @property {number[][]} groups Every series, hidden or not, by lane.
 * @property {number[]} secondary
 * @property {(Labelled & {value: number, series: string | null})[]} limits
 * @property {Choices["hidden"]} hidden
 * @property {Choices["lanes"]} lanes
 * @property {Choices["logs"]} logs
 *
 * @typedef {{key: string, range: Range, series: number[], limits: (Labelled & {value: number})[]}} Scale
 *
 * @typedef {object} Layer Its kind says what else it has.
 * @property {string} kind
 * @property {number} series
 * @property {Range} range
 * @property {WireSpan} [span] That of an added lane, which may lag behind the picture's.
 *
 * @typedef {{width: number, height: number, layers: Layer[]}} Picture For one lane's size in device pixels.
 *
 * @typedef {object} Drawing The lanes on screen over one span: as Python drew them, or from what the page holds.
 * @property {WireSpan} span
 * @property {Scale[]} scales
 * @property {Picture[]} pictures
 * @property {number} samples In view.
 * @property {number} masked In view, but not positive on a log axis.
 * @property {Picture | null} [overview] If it is not the scene's.
 * @property {string} [logs] In a saved page, the scales that it is on.
 * @property {string} [bound] How faithful it is, if not as usual.
 * @property {boolean} [estimated] Whether it comes from summaries, and so is within √2 pixels but not exact.
 * @property {boolean} [rough] Whether it is of another view or size, and only stands in.
 *
 * @typedef {object} Surroundings
 * @property {string} roster As JSON, so that it is parsed only when it has changed.
 * @property {number | null} edition Sheets are good while it stays the same. Null if there are none to ask for.
 * @property {Axis} axis
 * @property {string} xLabel
 * @property {WireSpan} extent
 * @property {boolean} pending Whether Python is still computing a slow lane.
 * @property {boolean} step
 * @property {boolean} streaming
 * @property {number} skipped Rows that had no x.
 * @property {(Labelled & {span: WireSpan})[]} intervals
 * @property {Picture | null} overview Of the extent.
 * @property {Omit<Choices, "hidden" | "lanes" | "logs" | "follow">} choices
 * @property {{view: Float32Array, extent: Float32Array}} highlights Instants from a link, as fractions of each span.
 * @property {import("./tools/listing.js").ToolsScene} tools
 * @property {boolean} [summarised] In a saved page: it holds too little to change the mode or the scale.
 *
 * @typedef {Drawing & Surroundings} WireScene
 * @typedef {WireScene & Roster} Scene
 */

export const MAIN = "main";
export const SECOND = "second";

/**
 * Whether a series lies on a log axis. `everywhere` is the choice for all lanes.
 * @param {Pick<Scene, "series" | "choices">} scene
 * @param {number} index
 */
export function isLog({ series, choices }, index, everywhere = choices.log) {
  return series[index]?.added?.log ?? (everywhere || Boolean(series[index]?.log));
}

/** @param {{label: string, unit: string}} series */
export function withUnit({ label, unit }) {
  return unit ? `${label} (${unit})` : label;
}

/**
 * The picture that was drawn for a size, or else the nearest.
 * @param {Drawing} drawing
 * @param {[number, number]} size
 */
export function pictureFor({ pictures }, size) {
  const miss = (/** @type {Picture} */ { width, height }) =>
    Math.abs(width - size[0]) + Math.abs(height - size[1]);
  return pictures.reduce((best, picture) => (miss(picture) < miss(best) ? picture : best));
}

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

import { hsl, rgb } from "d3-color";
import { interpolatePiYG, interpolateReds } from "d3-scale-chromatic";
import { paletteColor } from "../shared/theme.js";

/** @import { Theme } from "../shared/theme.js" */

/**
 * A group's colour, which follows from its number and so never changes.
 * @param {Theme} theme
 * @param {boolean} grouped Whether there are groups at all. If so, a record without one is grey.
 * @param {number} group
 */
export function groupColor(theme, grouped, group) {
  return group >= 0 ? paletteColor(theme, group) : grouped ? theme.missing : theme.accent;
}

/**
 * `groupColor` as a palette for `Dots`.
 * @param {Theme} theme
 * @param {boolean} grouped
 */
export function groupPalette(theme, grouped) {
  return Int32Array.from([groupColor(theme, grouped, -1), ...theme.palette], toPixel);
}

/**
 * From faint to saturated red. Against a dark background it is dull, rather than pale, that looks faint.
 * @param {Theme} theme
 * @param {number} uncertainty
 */
export function uncertaintyColor(theme, uncertainty) {
  return theme.dark
    ? hsl(0, 0.1 + 0.9 * uncertainty, 0.42 + 0.18 * uncertainty).formatRgb()
    : interpolateReds(0.2 + 0.7 * uncertainty);
}

/**
 * Pink for negative and green for positive, as a tint of the background.
 * @param {Theme} theme
 * @param {number} correlation
 */
export function correlationColor(theme, correlation) {
  const [base, hue] = [rgb(theme.background), rgb(interpolatePiYG(correlation < 0 ? 0.12 : 0.85))];
  const share = 0.42 * Math.abs(correlation || 0);
  const mix = (/** @type {"r" | "g" | "b"} */ channel) =>
    base[channel] + (hue[channel] - base[channel]) * share;
  return rgb(mix("r"), mix("g"), mix("b")).formatHex();
}

/**
 * A colour as one opaque pixel of an ImageData.
 * @param {string} color
 */
export function toPixel(color) {
  const { r, g, b } = rgb(color).clamp();
  return 0xff000000 | (b << 16) | (g << 8) | r;
}

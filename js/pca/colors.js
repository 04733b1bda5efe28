import { hsl, rgb } from "d3-color";
import { interpolatePiYG, interpolateReds, interpolateViridis } from "d3-scale-chromatic";
import { paletteColor } from "../shared/theme.js";

/** @import { Theme } from "../shared/theme.js" */
/** @import { Coloring } from "./types.js" */

/** Numbers are coloured in this many steps. */
export const SHADES = 64;

/**
 * @param {Theme} theme
 * @param {Coloring} coloring
 * @param {number} code A group's, a label's or a shade. A record without one is grey.
 */
export function recordColor(theme, coloring, code) {
  if (code < 0) return coloring ? theme.missing : theme.accent;
  return coloring === "color" ? rampColor(theme, code / (SHADES - 1)) : paletteColor(theme, code);
}

/**
 * `recordColor` as a palette for `Dots`.
 * @param {Theme} theme
 * @param {Coloring} coloring
 */
export function recordPalette(theme, coloring) {
  const length = 1 + (coloring === "color" ? SHADES : theme.palette.length);
  return Int32Array.from({ length }, (_, i) => toPixel(recordColor(theme, coloring, i - 1)));
}

/**
 * Viridis, without the end that would vanish in the background.
 * @param {Theme} theme
 * @param {number} share From 0 to 1.
 */
export function rampColor(theme, share) {
  return interpolateViridis(theme.dark ? 0.22 + 0.78 * share : 0.92 * share);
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

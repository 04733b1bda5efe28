// The records' colours, and their dots.
import { hsl, rgb } from "d3-color";
import { interpolatePiYG, interpolateReds, interpolateViridis } from "d3-scale-chromatic";
import { paletteColor } from "../shared/theme.js";

/** @import { Theme } from "../shared/theme.js" */
/** @import { Coloring } from "./records.js" */
/** @import { Rect, Surface } from "../shared/surface.js" */
/** @import { Lens } from "./map/camera.js" */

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

/** Draws dots straight into pixels. The canvas's own arcs are too slow for 100,000 in every frame. */
export class Dots {
  #image = new ImageData(1, 1);
  #pixels = new Int32Array(1);
  /** A dot's size and opacity, as the share of each nearby pixel that it covers, out of 256. */
  #stamp = { size: 0, offsets: new Int32Array(0), covers: new Int32Array(0) };
  #clip = { left: 0, top: 0, right: 0, bottom: 0 };

  /** @param {Surface} surface */
  constructor(surface) {
    this.surface = surface;
  }

  /** Starts a picture, in the background's colour. */
  clear() {
    const { canvas, shell } = this.surface;
    if (this.#image.width !== canvas.width || this.#image.height !== canvas.height) {
      this.#image = new ImageData(canvas.width, canvas.height);
      this.#pixels = new Int32Array(this.#image.data.buffer);
    }
    this.#pixels.fill(toPixel(shell.theme.background));
  }

  /**
   * Keeps the dots that follow inside a rectangle, and fills it if there is a colour.
   * @param {Rect} rect
   * @param {string} [color]
   */
  enter({ x, y, width, height }, color) {
    const [{ ratio }, image] = [this.surface, this.#image];
    const [left, right] = [x, x + width].map((edge) => Math.min(Math.round(edge * ratio), image.width));
    const [top, bottom] = [y, y + height].map((edge) => Math.min(Math.round(edge * ratio), image.height));
    this.#clip = { left, top, right, bottom };
    if (!color) return;
    const pixel = toPixel(color);
    for (let row = top; row < bottom; row++)
      this.#pixels.fill(pixel, row * image.width + left, row * image.width + right);
  }

  /**
   * A size and an opacity at which so many dots show their density in an area.
   * @param {number} count
   * @param {Rect} rect
   */
  styleFor(count, { width, height }) {
    const { ratio } = this.surface;
    const room = Math.sqrt((width * height) / Math.max(count, 1));
    const radius = Math.min(Math.max(0.2 * room, 1 / ratio), 3.5);
    return { radius, opacity: Math.min((0.25 + 0.07 * room) / Math.min(radius, 1), 0.85) };
  }

  /**
   * Sets the look of the dots that follow.
   * @param {number} radius
   * @param {number} opacity
   */
  use(radius, opacity) {
    const size = Math.max(Math.round(2 * radius * this.surface.ratio), 1);
    const [offsets, covers] = [/** @type {number[]} */ ([]), /** @type {number[]} */ ([])];
    for (let i = 0; i < size * size; i++) {
      const [x, y] = [i % size, Math.floor(i / size)];
      const cover = Math.min(size / 2 + 0.4 - Math.hypot(x + 0.5 - size / 2, y + 0.5 - size / 2), 1);
      if (cover <= 0) continue;
      offsets.push(y * this.#image.width + x);
      covers.push(Math.round(256 * cover * opacity));
    }
    this.#stamp = { size, offsets: Int32Array.from(offsets), covers: Int32Array.from(covers) };
  }

  /**
   * @param {number[]} rows
   * @param {{x: Float64Array, y: Float64Array}} points By row.
   * @param {Int32Array} codes By row. A negative one picks the palette's first colour; others cycle the rest.
   * @param {Int32Array} palette
   * @param {Lens} [lens] Without one, the points are CSS pixels.
   */
  add(rows, { x, y }, codes, palette, lens) {
    const { size, offsets, covers } = this.#stamp;
    const { left, top, right, bottom } = this.#clip;
    const [pixels, stride, { ratio }] = [this.#pixels, this.#image.width, this.surface];
    const scaleX = ratio * (lens?.magnification ?? 1);
    const scaleY = lens ? -scaleX : scaleX;
    const { x: fromX, y: fromY } = lens?.camera ?? { x: 0, y: 0 };
    const toX = ratio * (lens?.centre.x ?? 0) - size / 2 + 0.5;
    const toY = ratio * (lens?.centre.y ?? 0) - size / 2 + 0.5;
    for (let k = 0; k < rows.length; k++) {
      const row = rows[k];
      const column = toX + (x[row] - fromX) * scaleX;
      const line = toY + (y[row] - fromY) * scaleY;
      if (!(column >= left && line >= top && column + size <= right && line + size <= bottom)) continue;
      const corner = (line | 0) * stride + (column | 0);
      const pixel = palette[codes[row] < 0 ? 0 : 1 + (codes[row] % (palette.length - 1))];
      for (let i = 0; i < offsets.length; i++) {
        const at = corner + offsets[i];
        const under = pixels[at];
        const cover = covers[i];
        // Red and blue are blended in one multiplication, and green in another.
        const outer = (Math.imul(pixel & 0xff00ff, cover) + Math.imul(under & 0xff00ff, 256 - cover)) >> 8;
        const inner = (Math.imul(pixel & 0xff00, cover) + Math.imul(under & 0xff00, 256 - cover)) >> 8;
        pixels[at] = 0xff000000 | (outer & 0xff00ff) | (inner & 0xff00);
      }
    }
  }

  /**
   * Puts the picture on the canvas, in place of all that was there.
   * @param {boolean} [whole] Or else just the rectangle last entered.
   */
  show(whole = true) {
    const { left, top, right, bottom } = this.#clip;
    if (whole) this.surface.context.putImageData(this.#image, 0, 0);
    else this.surface.context.putImageData(this.#image, 0, 0, left, top, right - left, bottom - top);
  }
}

/** The opacity of the records outside a selection or a linked range, as a share of their own. */
export const DIMMED = 0.22;

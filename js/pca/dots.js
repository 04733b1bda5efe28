// Draws dots straight into pixels. The canvas's own arcs take a microsecond or two each, which is too slow
// for 100,000 in every frame.
import { toPixel } from "./colors.js";

/** @import { Rect, Surface } from "../shared/surface.js" */

/** A dot's size and opacity, as the share of each nearby pixel that it covers, out of 256. */
class Stamp {
  /**
   * @param {number} radius In device pixels.
   * @param {number} opacity
   * @param {number} stride
   */
  constructor(radius, opacity, stride) {
    const size = Math.max(Math.round(2 * radius), 1);
    const [offsets, covers] = [/** @type {number[]} */ ([]), /** @type {number[]} */ ([])];
    for (let i = 0; i < size * size; i++) {
      const [x, y] = [i % size, Math.floor(i / size)];
      const cover = Math.min(size / 2 + 0.4 - Math.hypot(x + 0.5 - size / 2, y + 0.5 - size / 2), 1);
      if (cover <= 0) continue;
      offsets.push(y * stride + x);
      covers.push(Math.round(256 * cover * opacity));
    }
    this.size = size;
    this.offsets = Int32Array.from(offsets);
    this.covers = Int32Array.from(covers);
  }
}

export class Dots {
  #image = new ImageData(1, 1);
  #pixels = new Int32Array(1);
  #stamp = new Stamp(1, 1, 1);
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
   * Sets the look of the dots that follow.
   * @param {number} radius
   * @param {number} opacity
   */
  use(radius, opacity) {
    this.#stamp = new Stamp(radius * this.surface.ratio, opacity, this.#image.width);
  }

  /** @type {(x: number, y: number, pixel: number) => void} */
  add(x, y, pixel) {
    const { size, offsets, covers } = this.#stamp;
    const clip = this.#clip;
    const left = x * this.surface.ratio - size / 2 + 0.5;
    const top = y * this.surface.ratio - size / 2 + 0.5;
    if (!(left >= clip.left && top >= clip.top && left + size <= clip.right && top + size <= clip.bottom))
      return;
    const pixels = this.#pixels;
    const corner = (top | 0) * this.#image.width + (left | 0);
    // Red and blue are blended in one multiplication, and green in another.
    const redBlue = pixel & 0xff00ff;
    const green = pixel & 0xff00;
    for (let i = 0; i < offsets.length; i++) {
      const cover = covers[i];
      const under = pixels[corner + offsets[i]];
      const outer = (Math.imul(redBlue, cover) + Math.imul(under & 0xff00ff, 256 - cover)) >>> 8;
      const inner = (green * cover + (under & 0xff00) * (256 - cover)) >>> 8;
      pixels[corner + offsets[i]] = 0xff000000 | (outer & 0xff00ff) | (inner & 0xff00);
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

/**
 * A size and an opacity at which so many dots show their density in an area.
 * @param {number} count
 * @param {Rect} rect
 */
export function dotStyle(count, { width, height }) {
  const room = Math.sqrt((width * height) / Math.max(count, 1));
  return { radius: Math.min(Math.max(0.2 * room, 1), 3.5), opacity: Math.min(0.25 + 0.07 * room, 0.85) };
}

/** The opacity of the records outside a selection, as a share of their own. */
export const DIMMED = 0.22;

import { rgb } from "d3-color";
import { inDevicePixels } from "../mirror.js";

/** @import { Rect } from "../../shared/surface.js" */

/** An image that is painted by hand. For many thousands of thin bars, that is far quicker than a canvas. */
export class Pixels {
  /**
   * @param {number} width
   * @param {number} height
   */
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.data = new Int32Array(width * height);
  }

  /**
   * Lays a colour over whole pixels. Whatever lies outside the image is left out.
   * @param {number} left
   * @param {number} right The first column that is not painted.
   * @param {number} top
   * @param {number} bottom The first row that is not painted.
   * @param {number} color A pixel, as `packColor` gives it.
   * @param {number} alpha
   */
  fill(left, right, top, bottom, color, alpha) {
    const { data, width, height } = this;
    const opacity = ((color >>> 24) * alpha + 0.5) | 0;
    if (!(opacity > 0 && bottom > 0 && top < height)) return;
    const source = (color & 0xffffff) | (opacity << 24);
    const first = top > 0 ? (top | 0) * width : 0;
    const end = (bottom < height ? bottom | 0 : height) * width;
    for (let x = Math.max(left, 0); x < right && x < width; x++) {
      for (let at = first + x; at < end; at += width) {
        const under = data[at];
        data[at] = under === 0 || opacity === 255 ? source : over(source, under);
      }
    }
  }

  /**
   * Like `fill`, but its top and bottom may lie within a pixel, which is then partly covered.
   * @type {(left: number, right: number, top: number, bottom: number, color: number) => void}
   */
  fillSmoothly(left, right, top, bottom, color) {
    const { data, width, height } = this;
    const end = Math.min(bottom, height);
    for (let row = Math.max(Math.floor(top), 0); row < end; row++) {
      const cover = Math.min(bottom, row + 1) - Math.max(top, row);
      const source = (color & 0xffffff) | (((color >>> 24) * cover + 0.5) << 24);
      for (let at = row * width + Math.max(left, 0); at < row * width + Math.min(right, width); at++)
        data[at] = data[at] === 0 ? source : over(source, data[at]);
    }
  }
}

/** @type {(source: number, under: number) => number} */
const over = (source, under) => {
  const opacity = source >>> 24;
  const rest = ((under >>> 24) * (255 - opacity) * 257 + 32768) >> 16;
  let mixed = (opacity + rest) << 24;
  if (((source ^ under) & 0xffffff) === 0) return mixed | (source & 0xffffff);
  const share = opacity / (opacity + rest || 1);
  for (let shift = 0; shift < 24; shift += 8)
    mixed |= (((source >> shift) & 255) * share + ((under >> shift) & 255) * (1 - share) + 0.5) << shift;
  return mixed;
};

/** @type {Map<string, {pixels: Pixels, image: ImageData, canvas: OffscreenCanvas}>} */
const spare = new Map();
const MAX_SPARE = 6;

/**
 * Has a blank image painted. Draw the result at once, since its memory serves the next image of that size.
 * @param {number} width
 * @param {number} height
 * @param {(pixels: Pixels) => void} paint
 */
export function painted(width, height, paint) {
  const key = `${width} ${height}`;
  let kept = spare.get(key);
  if (!kept) {
    const pixels = new Pixels(width, height);
    const image = new ImageData(new Uint8ClampedArray(pixels.data.buffer), width, height);
    kept = { pixels, image, canvas: new OffscreenCanvas(width, height) };
    if (spare.size >= MAX_SPARE) spare.clear();
    spare.set(key, kept);
  }
  kept.pixels.data.fill(0);
  paint(kept.pixels);
  kept.canvas.getContext("2d")?.putImageData(kept.image, 0, 0);
  return kept.canvas;
}

/** @param {string} color */
export function packColor(color) {
  const { r, g, b, opacity } = rgb(color);
  return new Int32Array(Uint8ClampedArray.of(r, g, b, 255 * opacity).buffer)[0];
}

/**
 * Paints an image of levels, column by column from the bottom left. Level 0 stays clear.
 * Where columns share a pixel, the highest level shows, so that a brief peak is never lost.
 * @param {CanvasRenderingContext2D} context
 * @param {{columns: number, rows: number, levels: Uint8Array}} image
 * @param {Rect} frame In device pixels.
 * @param {(at: number) => string} color From 0 for level 1, to 1 for level 255.
 */
export function drawLevels(context, { columns, rows, levels }, frame, color) {
  const perPixel = columns / frame.width;
  const first = Math.max(Math.floor(-frame.x * perPixel), 0);
  const count = Math.min(Math.ceil((context.canvas.width - frame.x) * perPixel), columns) - first;
  if (!(count > 0)) return;
  const width = Math.max(Math.floor(count / Math.max(perPixel, 1)), 1);
  const canvas = painted(width, rows, ({ data }) => {
    const colors = Int32Array.from({ length: 256 }, (_, i) => i && packColor(color((i - 1) / 254)));
    for (let column = 0, i = first * rows; column < count; column++) {
      const x = Math.floor((column * width) / count);
      for (let at = (rows - 1) * width + x; at >= 0; at -= width) data[at] = Math.max(data[at], levels[i++]);
    }
    for (let at = 0; at < data.length; at++) data[at] = colors[data[at]];
  });
  const part = { x: frame.x + first / perPixel, width: frame.width * (count / columns) };
  stretch(context, canvas, { ...frame, ...part });
}

/**
 * Draws only the part of the image that is on the canvas, since a deep zoom can make the whole enormous.
 * @param {CanvasRenderingContext2D} context
 * @param {OffscreenCanvas} image
 * @param {Rect} frame In device pixels.
 */
export function stretch(context, image, frame) {
  const [across, down] = [image.width / frame.width, image.height / frame.height];
  const [x, y] = [Math.max(frame.x, 0), Math.max(frame.y, 0)];
  const width = Math.min(frame.x + frame.width, context.canvas.width) - x;
  const height = Math.min(frame.y + frame.height, context.canvas.height) - y;
  if (width <= 0 || height <= 0) return;
  inDevicePixels(context);
  context.imageSmoothingEnabled = across > 1.001 || down > 1.001; // when shrinking, no bucket may vanish
  const [left, top] = [(x - frame.x) * across, (y - frame.y) * down];
  context.drawImage(image, left, top, width * across, height * down, x, y, width, height);
}

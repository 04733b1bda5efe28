import { rgb } from "d3-color";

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
   * @param {number} color As `packColor` gives it.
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
   * @type {Pixels["fill"]}
   */
  fillSmoothly(left, right, top, bottom, color, alpha) {
    const { data, width, height } = this;
    const opacity = (color >>> 24) * alpha;
    const end = Math.min(bottom, height);
    for (let row = Math.max(Math.floor(top), 0); row < end; row++) {
      const cover = Math.min(bottom, row + 1) - Math.max(top, row);
      const source = (color & 0xffffff) | ((opacity * cover + 0.5) << 24);
      for (let at = row * width + Math.max(left, 0); at < row * width + Math.min(right, width); at++)
        data[at] = data[at] === 0 ? source : over(source, data[at]);
    }
  }
}

/** @type {(source: number, under: number) => number} */
const over = (source, under) => {
  const own = source >>> 24;
  const rest = ((under >>> 24) * (255 - own) * 257 + 32768) >> 16;
  let mixed = (own + rest) << 24;
  if (((source ^ under) & 0xffffff) === 0) return mixed | (source & 0xffffff);
  const share = own / (own + rest || 1);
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
  let own = spare.get(key);
  if (!own) {
    const pixels = new Pixels(width, height);
    const image = new ImageData(new Uint8ClampedArray(pixels.data.buffer), width, height);
    own = { pixels, image, canvas: new OffscreenCanvas(width, height) };
    if (spare.size >= MAX_SPARE) spare.clear();
    spare.set(key, own);
  }
  own.pixels.data.fill(0);
  paint(own.pixels);
  own.canvas.getContext("2d")?.putImageData(own.image, 0, 0);
  return own.canvas;
}

/**
 * A colour as a pixel.
 * @param {string} color
 */
export function packColor(color) {
  const { r, g, b, opacity } = rgb(color);
  return new Int32Array(Uint8ClampedArray.of(r, g, b, 255 * opacity).buffer)[0];
}

/** An image that is painted by hand. For many thousands of thin bars, that is far quicker than a canvas. */
export class Pixels {
  /**
   * @param {number} width
   * @param {number} height
   */
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.data = new Uint32Array(width * height);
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
    const { data, width } = this;
    const opacity = Math.round((color >>> 24) * alpha);
    if (!(opacity > 0 && bottom > 0 && top < this.height)) return;
    const source = ((color & 0xffffff) | (opacity << 24)) >>> 0;
    const [first, end] = [Math.max(top, 0) * width, Math.min(bottom, this.height) * width];
    let under = 0;
    let mixed = source;
    for (let x = Math.max(left, 0); x < right && x < width; x++) {
      for (let at = first + x; at < end; at += width) {
        if (data[at] !== under) {
          under = data[at];
          mixed = over(source, under);
        }
        data[at] = mixed;
      }
    }
  }

  /**
   * Like `fill`, but its top and bottom may lie within a pixel, which is then partly covered.
   * @type {Pixels["fill"]}
   */
  fillSmoothly(left, right, top, bottom, color, alpha) {
    const first = Math.ceil(top);
    const last = Math.floor(bottom);
    this.fill(left, right, first - 1, first, color, alpha * (first - top));
    this.fill(left, right, first, last, color, alpha);
    this.fill(left, right, last, last + 1, color, alpha * (bottom - last));
  }
}

/** @type {(source: number, under: number) => number} */
const over = (source, under) => {
  const own = source >>> 24;
  const rest = ((under >>> 24) * (255 - own)) / 255;
  const share = own / (own + rest);
  let mixed = Math.round(own + rest) << 24;
  for (let shift = 0; shift < 24; shift += 8)
    mixed |= (((source >> shift) & 255) * share + ((under >> shift) & 255) * (1 - share) + 0.5) << shift;
  return mixed >>> 0;
};

/** @type {Map<string, {pixels: Pixels, image: ImageData, canvas: OffscreenCanvas}>} */
const spare = new Map();
const MAX_SPARE = 6;

/**
 * Has a blank image painted, and draws it. The memory is kept for the next image of that size.
 * @param {CanvasRenderingContext2D} context In device pixels.
 * @param {import("../../shared/surface.js").Rect} rect In whole device pixels.
 * @param {(pixels: Pixels) => void} paint
 */
export function drawPixels(context, { x, y, width, height }, paint) {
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
  context.drawImage(own.canvas, x, y);
}

// Buckets and densities: images that are made once per scene, and stretched while a gesture outruns it.
import { rgb } from "d3-color";
import { interpolateViridis } from "d3-scale-chromatic";

/** @import { Rect } from "../../shared/surface.js" */
/** @import { BucketsLayer, DensityLayer, Layer, Picture } from "../scene.js" */

/** @type {WeakMap<Layer, {key: string, canvas: OffscreenCanvas}>} */
const images = new WeakMap();

/**
 * A density's colour at a fraction of its scale. Sparse cells stand out from the background in both themes.
 * @param {number} at
 * @param {boolean} dark
 */
export function densityColor(at, dark) {
  return interpolateViridis(dark ? 0.25 + 0.75 * at : 0.9 * (1 - at));
}

/**
 * @param {CanvasRenderingContext2D} context In device pixels, with the series' colour as its fill.
 * @param {BucketsLayer} layer
 * @param {Picture} picture
 * @param {Rect} frame
 * @param {number} ratio
 */
export function drawBuckets(context, layer, { width, height }, frame, ratio) {
  const color = String(context.fillStyle);
  const canvas = cached(layer, `${color} ${ratio}`, width, height, (pixels) => {
    paintBuckets(layer.bits, width, height, pixels, packColor(color), Math.max(1, Math.round(ratio)));
  });
  stretch(context, canvas, frame);
}

/**
 * @param {CanvasRenderingContext2D} context In device pixels.
 * @param {DensityLayer} layer
 * @param {Rect} frame
 * @param {boolean} dark
 */
export function drawDensity(context, layer, frame, dark) {
  const { columns, rows, levels } = layer;
  const canvas = cached(layer, String(dark), columns, rows, (pixels) => {
    const colors = Uint32Array.from(
      { length: 256 },
      (_, i) => i && packColor(densityColor((i - 1) / 254, dark)),
    );
    for (let column = 0, i = 0; column < columns; column++) {
      for (let row = rows - 1; row >= 0; row--) pixels[row * columns + column] = colors[levels[i++]];
    }
  });
  stretch(context, canvas, frame);
}

/**
 * Sets a pixel per bit. A bucket with no lit neighbour grows by `reach` on each side: one device pixel is too
 * small to see, and outliers are what the viewer is looking for.
 * @param {Uint8Array} bits
 * @param {number} width
 * @param {number} height
 * @param {Uint32Array} pixels
 * @param {number} color
 * @param {number} reach
 */
export function paintBuckets(bits, width, height, pixels, color, reach) {
  const isLit = (/** @type {number} */ i) => (bits[i >> 3] >> (i & 7)) & 1;
  const isCrowded = (/** @type {number} */ i) =>
    isLit(i - 1) + isLit(i + 1) + isLit(i - height) + isLit(i + height) > 1;
  for (let byte = 0; byte < bits.length; byte++) {
    for (let rest = bits[byte]; rest; rest &= rest - 1) {
      const i = 8 * byte + 31 - Math.clz32(rest & -rest);
      const x = (i / height) | 0;
      const y = height - 1 - (i - x * height);
      pixels[y * width + x] = color;
      if (bits[byte] === 255 || isCrowded(i)) continue;
      for (let row = Math.max(y - reach, 0); row <= Math.min(y + reach, height - 1); row++) {
        const across = Math.abs(row - y) === reach ? reach - 1 : reach; // rounds the corners
        const end = row * width + Math.min(x + across, width - 1);
        for (let at = row * width + Math.max(x - across, 0); at <= end; at++) pixels[at] = color;
      }
    }
  }
}

/** @type {(layer: Layer, key: string, width: number, height: number, paint: (pixels: Uint32Array) => void) => OffscreenCanvas} */
const cached = (layer, key, width, height, paint) => {
  const known = images.get(layer);
  if (known?.key === key) return known.canvas;
  const [image, canvas] = [new ImageData(width, height), new OffscreenCanvas(width, height)];
  paint(new Uint32Array(image.data.buffer));
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  images.set(layer, { key, canvas });
  return canvas;
};

/**
 * Draws only the part of the image that is on the canvas, since a deep zoom can make the whole enormous.
 * @param {CanvasRenderingContext2D} context
 * @param {OffscreenCanvas} image
 * @param {Rect} frame
 */
function stretch(context, image, frame) {
  const [across, down] = [image.width / frame.width, image.height / frame.height];
  const [x, y] = [Math.max(frame.x, 0), Math.max(frame.y, 0)];
  const width = Math.min(frame.x + frame.width, context.canvas.width) - x;
  const height = Math.min(frame.y + frame.height, context.canvas.height) - y;
  if (width <= 0 || height <= 0) return;
  context.imageSmoothingEnabled = across > 1.001 || down > 1.001; // when shrinking, no bucket may vanish
  const source = /** @type {const} */ ([
    (x - frame.x) * across,
    (y - frame.y) * down,
    width * across,
    height * down,
  ]);
  context.drawImage(image, ...source, x, y, width, height);
}

/**
 * A colour as a pixel of an image.
 * @param {string} color
 */
export function packColor(color) {
  const { r, g, b, opacity } = rgb(color);
  return new Uint32Array(Uint8ClampedArray.of(r, g, b, 255 * opacity).buffer)[0];
}

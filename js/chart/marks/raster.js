// Buckets and densities: images of a pixel per cell, which are stretched while a gesture outruns them.
import { interpolateViridis } from "d3-scale-chromatic";
import { packColor, painted } from "./pixels.js";

/** @import { Rect } from "../../shared/surface.js" */
/** @import { BucketsLayer, DensityLayer, Picture } from "../scene.js" */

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
  const canvas = painted(width, height, ({ data }) => {
    paintBuckets(layer.bits, width, height, data, packColor(color), Math.max(1, Math.round(ratio)));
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
  const canvas = painted(columns, rows, ({ data }) => {
    const colors = Int32Array.from(
      { length: 256 },
      (_, i) => i && packColor(densityColor((i - 1) / 254, dark)),
    );
    for (let column = 0, i = 0; column < columns; column++) {
      for (let row = rows - 1; row >= 0; row--) data[row * columns + column] = colors[levels[i++]];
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
 * @param {Int32Array} pixels
 * @param {number} color
 * @param {number} reach
 */
export function paintBuckets(bits, width, height, pixels, color, reach) {
  const litAt = (/** @type {number} */ i) =>
    i >= 0 && i >> 3 < bits.length ? (bits[i >> 3] >> (i & 7)) & 1 : 0;
  for (let x = 0; x < width; x++) {
    let below = 0;
    let lit = litAt(x * height);
    for (let y = height - 1, i = x * height; y >= 0; y--, i++) {
      const above = y ? (bits[(i + 1) >> 3] >> ((i + 1) & 7)) & 1 : 0;
      if (lit) {
        pixels[y * width + x] = color;
        const isLonely = below + above < 2 && below + above + litAt(i - height) + litAt(i + height) < 2;
        if (isLonely) grow(pixels, width, height, x, y, reach);
      }
      below = lit;
      lit = above;
    }
  }
}

/** @type {(pixels: Int32Array, width: number, height: number, x: number, y: number, reach: number) => void} */
const grow = (pixels, width, height, x, y, reach) => {
  const color = pixels[y * width + x];
  for (let row = Math.max(y - reach, 0); row <= Math.min(y + reach, height - 1); row++) {
    const across = Math.abs(row - y) === reach ? reach - 1 : reach; // rounds the corners
    const end = row * width + Math.min(x + across, width - 1);
    for (let at = row * width + Math.max(x - across, 0); at <= end; at++) pixels[at] = color;
  }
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

// Buckets and densities: images of a pixel per cell, which are stretched while a gesture outruns them.
import { interpolateViridis } from "d3-scale-chromatic";
import { packColor, painted } from "./pixels.js";

/** @import { Rect } from "../../shared/surface.js" */
/** @import { BucketsLayer, DensityLayer, Picture } from "../scene.js" */

/** Buckets are painted this many rows at a time, which one 32-bit word holds at any offset. */
const STRETCH = 24;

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
 * Sets a pixel per bit. A bucket with under two lit neighbours grows by `reach` on each side: one device pixel is too
 * small to see, and outliers are what the viewer is looking for.
 * @param {Uint8Array} bits
 * @param {number} width
 * @param {number} height
 * @param {Int32Array} pixels
 * @param {number} color
 * @param {number} reach
 */
export function paintBuckets(bits, width, height, pixels, color, reach) {
  // Zeros on both sides stand for the columns beyond the edges.
  const margin = (height >> 3) + 5;
  const padded = new Uint8Array(bits.length + 2 * margin);
  padded.set(bits, margin);
  const bytes = new DataView(padded.buffer);
  /** The bits from the i-th on, at least 25 of them. */
  const from = (/** @type {number} */ i) => bytes.getInt32(margin + (i >> 3), true) >> (i & 7);
  for (let row = 0; row < height; row += STRETCH) {
    const inColumn = (1 << Math.min(height - row, STRETCH + 1)) - 1;
    const inStretch = inColumn & ((1 << STRETCH) - 1);
    const foot = (height - 1 - row) * width;
    let fullFrom = 0;
    for (let x = 0; x <= width; x++) {
      const i = x * height + row;
      const own = from(i) & inColumn;
      const lit = x < width ? own & inStretch : 0;
      if (lit !== inStretch) {
        // Neighbours that are lit all through the stretch are filled along the rows, which is far quicker.
        for (let rest = fullFrom < x ? inStretch : 0, at = foot; rest; rest >>= 1, at -= width)
          pixels.fill(color, at + fullFrom, at + x);
        fullFrom = x + 1;
        for (let rest = lit; rest; rest &= rest - 1) pixels[foot + x - lowestBit(rest) * width] = color;
      }
      if (!lit) continue;
      const above = own >> 1;
      const below = (own << 1) | (row ? from(i - 1) & 1 : 0);
      const left = from(i - height);
      const right = from(i + height);
      const crowded = (above & below) | (left & right) | ((above | below) & (left | right));
      for (let rest = lit & ~crowded; rest; rest &= rest - 1)
        grow(pixels, width, height, x, height - 1 - row - lowestBit(rest), reach, color);
    }
  }
}

/** @type {(bits: number) => number} */
const lowestBit = (bits) => 31 - Math.clz32(bits & -bits);

/** @type {(pixels: Int32Array, width: number, height: number, x: number, y: number, reach: number, color: number) => void} */
const grow = (pixels, width, height, x, y, reach, color) => {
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

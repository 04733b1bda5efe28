/** Buckets are painted this many rows at a time, which one 32-bit word holds at any offset. */
const STRETCH = 24;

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
      const column = from(i) & inColumn;
      const lit = x < width ? column & inStretch : 0;
      if (lit !== inStretch) {
        // Neighbours that are lit all through the stretch are filled along the rows, which is far quicker.
        for (let rest = fullFrom < x ? inStretch : 0, at = foot; rest; rest >>= 1, at -= width)
          pixels.fill(color, at + fullFrom, at + x);
        fullFrom = x + 1;
        for (let rest = lit; rest; rest &= rest - 1) pixels[foot + x - lowestBit(rest) * width] = color;
      }
      if (!lit) continue;
      const above = column >> 1;
      const below = (column << 1) | (row ? from(i - 1) & 1 : 0);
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

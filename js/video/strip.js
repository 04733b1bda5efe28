/**
 * @typedef {object} WireStrip
 * @property {number} zoom A column stands for 2 ** zoom samples.
 * @property {number} start The first sample.
 * @property {number} stop
 * @property {Uint8Array} cells [lines, columns]
 * @property {Float64Array} times Of each column's first sample, from the scene's origin.
 */

/**
 * The finest zoom at which so many samples take at most so many columns.
 * @type {(samples: number, columns: number) => number}
 */
export const zoomFor = (samples, columns) => 32 - Math.clz32(Math.ceil(samples / Math.max(columns, 1)) - 1);

/** A run of columns for every line: a chunk, the scene's preview, or the overview. */
export class Strip {
  /** @param {WireStrip} wire */
  constructor({ zoom, start, stop, cells, times }) {
    this.zoom = zoom;
    this.size = 2 ** zoom;
    this.start = start;
    this.stop = stop;
    this.cells = cells;
    this.times = times;
    this.columns = times.length;
  }

  /** @type {(start: number, stop?: number) => boolean} */
  covers(start, stop = Math.floor(start) + 1) {
    return this.start <= start && stop <= this.stop;
  }

  /** @param {number} sample */
  columnAt(sample) {
    return Math.floor((sample - this.start) / this.size);
  }

  /**
   * Exact for a column's first sample, and interpolated for the others.
   * @param {number} sample
   */
  timeAt(sample) {
    const column = this.columnAt(sample);
    const left = Math.max(Math.min(column, this.columns - 2), 0);
    const step = this.columns > 1 ? this.times[left + 1] - this.times[left] : 0;
    return this.times[column] + ((sample - this.start) / this.size - column) * step;
  }
}

/**
 * The time of a sample, from the last of the strips that has it.
 * @type {(strips: Strip[], sample: number) => number}
 */
export const timeAt = (strips, sample) =>
  strips.findLast((strip) => strip.covers(sample))?.timeAt(sample) ?? NaN;

/**
 * Where a time falls among the samples from `first` to `last`, which need not be evenly spaced.
 * @type {(strips: Strip[], time: number, first: number, last: number) => number}
 */
export function sampleAt(strips, time, first, last) {
  while (last - first > 1) {
    const middle = Math.floor((first + last) / 2);
    if (timeAt(strips, middle) < time) first = middle;
    else last = middle;
  }
  const [before, after] = [timeAt(strips, first), timeAt(strips, last)];
  return after > before ? first + (time - before) / (after - before) : first;
}

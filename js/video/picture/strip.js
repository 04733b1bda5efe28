import { columnsOf } from "./ruler.js";

/**
 * @typedef {object} Tones By line.
 * @property {Float64Array} low What the ends of the colour ramp mean.
 * @property {Float64Array} high
 * @property {Uint8Array} usual The code of the line's level.
 *
 * @typedef {object} WireStrip
 * @property {number} zoom A column stands for 2 ** zoom places.
 * @property {number} first The number of the first column.
 * @property {number} columns
 * @property {Uint8Array} cells [lines, columns]
 * @property {Uint8Array | null} [standouts] A bit for each cell that is too odd to be averaged away.
 * @property {Tones | null} [tones] Left out of a strip that continues another.
 */

/** Adjacent columns of every line: a chunk, the scene's preview, or the overview. */
export class Strip {
  /** @param {WireStrip} wire */
  constructor({ zoom, first, columns, cells, standouts = null, tones = null }) {
    this.zoom = zoom;
    this.size = 2 ** zoom;
    this.first = first;
    this.stop = first + columns;
    this.columns = columns;
    this.lines = cells.length / columns;
    this.cells = cells;
    this.standouts = standouts;
    this.tones = tones;
    /** The columns from this one on may no longer be true. */
    this.fresh = this.stop;
  }

  /** @param {import("./ruler.js").Places} places */
  covers(places) {
    const [first, stop] = columnsOf(places, this.zoom);
    return this.first <= first && stop <= this.fresh;
  }

  /**
   * Counted from the strip's first, and so perhaps outside it.
   * @param {number} place
   */
  columnAt(place) {
    return Math.floor(place / this.size) - this.first;
  }

  /** @param {number} place */
  has(place) {
    return this.columnAt(place) >= 0 && this.columnAt(place) < this.columns;
  }

  /** @param {number} cell */
  standsOut(cell) {
    return this.standouts !== null && (this.standouts[cell >> 3] & (1 << (cell & 7))) !== 0;
  }

  /**
   * Hears that the samples from a place on have changed. A cell is judged by its neighbours too.
   * @param {number} place
   */
  outdate(place) {
    this.fresh = Math.min(this.fresh, Math.floor(place / this.size) - 1);
  }

  /**
   * The columns of this strip from `from` on, and then those of a later one. Null if the two do not meet.
   * @type {(later: Strip, from?: number) => Strip | null}
   */
  continued(later, from = this.first) {
    if (later.zoom !== this.zoom || later.first > this.fresh || later.first < this.first) return null;
    const first = Math.min(Math.max(from, this.first), later.first);
    const [kept, columns] = [later.first - first, later.stop - first];
    const cells = new Uint8Array(this.lines * columns);
    const standouts = this.standouts || later.standouts ? new Uint8Array(Math.ceil(cells.length / 8)) : null;
    /** @type {(strip: Strip, start: number, count: number, target: number) => void} */
    const copy = (strip, start, count, target) => {
      cells.set(strip.cells.subarray(start, start + count), target);
      for (let i = 0; standouts && strip.standouts && i < count; i++) {
        if (strip.standsOut(start + i)) standouts[(target + i) >> 3] |= 1 << ((target + i) & 7);
      }
    };
    for (let line = 0; line < this.lines; line++) {
      copy(this, line * this.columns + first - this.first, kept, line * columns);
      copy(later, line * later.columns, later.columns, line * columns + kept);
    }
    return new Strip({ zoom: this.zoom, first, columns, cells, standouts, tones: later.tones ?? this.tones });
  }
}

import { MISSING } from "./codes.js";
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
   * How far a window that shows nothing can move without passing a sample. Play need not crawl through a gap.
   * @type {(places: import("./ruler.js").Places, direction: number) => number}
   */
  emptiness([from, to], direction) {
    const isEmpty = (/** @type {number} */ column) => {
      for (let line = 0; line < this.lines; line++) {
        if (this.cells[line * this.columns + column] !== MISSING) return false;
      }
      return column >= 0 && column < this.columns;
    };
    let column = this.columnAt(direction > 0 ? from : to);
    if (!isEmpty(column)) return 0;
    while (isEmpty(column + direction)) column += direction;
    const edge = (this.first + column + Number(direction > 0)) * this.size;
    return Math.max(direction > 0 ? edge - to : from - edge, 0);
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
    const strip = this.slice(Math.min(Math.max(from, this.first), later.first), later.stop);
    strip.#paste(later);
    strip.tones = later.tones ?? this.tones;
    return strip;
  }

  /** @type {(first: number, stop: number) => Strip} */
  slice(first, stop) {
    const cells = new Uint8Array(this.lines * (stop - first));
    const strip = new Strip({ zoom: this.zoom, first, columns: stop - first, cells, tones: this.tones });
    strip.#paste(this);
    return strip;
  }

  /** @param {Strip} source Its cells replace ours, in the columns that both have. */
  #paste(source) {
    const first = Math.max(this.first, source.first);
    const count = Math.min(this.stop, source.stop) - first;
    if (source.standouts) this.standouts ??= new Uint8Array(Math.ceil(this.cells.length / 8));
    for (let line = 0; line < this.lines; line++) {
      const [from, to] = [source, this].map((strip) => line * strip.columns + first - strip.first);
      this.cells.set(source.cells.subarray(from, from + count), to);
      for (let i = 0; this.standouts && i < count; i++) {
        if (source.standsOut(from + i) !== this.standsOut(to + i))
          this.standouts[(to + i) >> 3] ^= 1 << ((to + i) & 7);
      }
    }
  }
}

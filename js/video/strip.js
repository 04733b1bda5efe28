// Columns of cells. A cell is one byte: a step of the colour ramp, or a mark. video/picture/codes.py is the
// other half, and has the same rules.

import { maxIndex, range } from "d3-array";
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

export const MISSING = 0;
export const BELOW = 1;
export const LOWEST = 2;
export const HIGHEST = 254;
export const ABOVE = 255;

/**
 * The value in the middle of a step of the ramp.
 * @type {(code: number, low: number, high: number) => number}
 */
export const valueOfCode = (code, low, high) => low + ((code - LOWEST) / (HIGHEST - LOWEST)) * (high - low);

/** @type {(palette: Uint8Array, code: number) => string} */
export const colorOfCode = (palette, code) => `rgb(${palette.subarray(3 * code, 3 * code + 3).join(" ")})`;

/**
 * Contrast stretches the middle of the ramp.
 * @type {(base: Uint8Array, contrast: number, marksClipped: boolean) => Uint8Array}
 */
export function paletteFor(base, contrast, marksClipped) {
  const middle = (LOWEST + HIGHEST) / 2;
  const codes = range(256).map((code) =>
    Math.max(LOWEST, Math.min(Math.floor(middle + (code - middle) * contrast + 0.5), HIGHEST)),
  );
  codes[MISSING] = MISSING;
  [codes[BELOW], codes[ABOVE]] = marksClipped ? [BELOW, ABOVE] : [LOWEST, HIGHEST];
  return base.map((_, i) => base[3 * codes[Math.floor(i / 3)] + (i % 3)]);
}

/**
 * How much a cell stands out: its distance from its line's level, plus twice its jump from its neighbours.
 * @type {(strip: Strip, line: number, column: number) => number}
 */
function bid({ cells, columns, tones }, line, column) {
  const [start, code] = [line * columns, cells[line * columns + column]];
  const before = column ? column - 1 : Math.min(1, columns - 1);
  const after = column + 1 < columns ? column + 1 : before;
  const jump = Math.min(Math.abs(code - cells[start + before]), Math.abs(code - cells[start + after]));
  return code === MISSING ? -1 : Math.abs(code - (tones?.usual[line] ?? code)) + 2 * jump;
}

/**
 * Of the lines that share a row, the one that stands out most in a column.
 * @type {(strip: Strip, column: number, first: number, stop: number) => number}
 */
export const standout = (strip, column, first, stop) =>
  first +
  maxIndex(
    range(first, stop),
    (line) => bid(strip, line, column) + 1024 * Number(strip.standsOut(line * strip.columns + column)),
  );

/**
 * The first of a run's lines that falls in a row, when the run has `rows` rows.
 * @type {(run: {first: number, stop: number, rows: number}, row: number) => number}
 */
export const firstLineOfRow = ({ first, stop, rows }, row) =>
  first + Math.ceil((row * (stop - first)) / rows);

/**
 * The codes of runs of lines, one below the other, each in its number of rows. A row
 * shows the mean of its lines, unless one stands out.
 * @param {Strip} strip
 * @param {{first: number, stop: number, rows: number}[]} runs
 * @param {string} reduction
 */
export function mergeLines(strip, runs, reduction) {
  const { cells, columns } = strip;
  const merged = new Uint8Array(columns * runs.reduce((sum, run) => sum + run.rows, 0));
  let start = 0;
  for (const run of runs) {
    for (let row = 0; row < run.rows; row++, start += columns) {
      const [first, stop] = [firstLineOfRow(run, row), firstLineOfRow(run, row + 1)];
      if (run.rows === run.stop - run.first)
        merged.set(cells.subarray(first * columns, stop * columns), start);
      else mergeRow(strip, first, stop, reduction, merged.subarray(start, start + columns));
    }
  }
  return merged;
}

/** @type {(strip: Strip, first: number, stop: number, reduction: string, target: Uint8Array) => void} */
function mergeRow(strip, first, stop, reduction, target) {
  const { cells, columns } = strip;
  const [allBid, squares] = [reduction === "extreme", reduction === "rms"];
  for (let column = 0; column < columns; column++) {
    let best = -1;
    let total = 0;
    let count = 0;
    for (let line = first, cell = first * columns + column; line < stop; line++, cell += columns) {
      if (cells[cell] === MISSING) continue;
      const height = Math.max(cells[cell] - LOWEST, 0);
      total += squares ? height * height : height;
      count++;
      const offer = allBid || strip.standsOut(cell) ? bid(strip, line, column) : -1;
      if (offer <= best) continue;
      best = offer;
      target[column] = cells[cell];
    }
    if (best < 0 && count)
      target[column] = LOWEST + Math.round(squares ? Math.sqrt(total / count) : total / count);
  }
}

/**
 * @param {Uint8Array} codes [rows, columns]
 * @param {number} columns
 * @param {Uint8Array} palette
 * @param {HTMLCanvasElement} [canvas] One to use again.
 */
export function toImage(codes, columns, palette, canvas = document.createElement("canvas")) {
  const rgba = Uint8Array.from({ length: 1024 }, (_, i) => (i % 4 === 3 ? 255 : palette[i - (i >> 2)]));
  const colors = new Uint32Array(rgba.buffer);
  const image = new ImageData(columns, codes.length / columns);
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0; i < codes.length; i++) pixels[i] = colors[codes[i]];
  Object.assign(canvas, { width: image.width, height: image.height });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

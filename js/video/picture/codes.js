// A cell is one byte: a step of the colour ramp, or a mark. video/picture/scale.py is the other half.
import { maxIndex, range } from "d3-array";

/** @import { Strip } from "./strip.js" */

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
 * Contrast stretches the middle of the ramp, by the rule of video/picture/palettes.py.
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
 * The codes of runs of lines, one below the other, each in its number of rows. The rule is that of
 * `Strip.merged` in video/picture/strip.py: a row shows the mean of its lines, unless one stands out.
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

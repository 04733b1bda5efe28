// A cell is one byte: a step of the colour ramp, or a mark. video/picture/scale.py is the other half.
import { maxIndex, range } from "d3-array";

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
 * How much a cell stands out, by the rule of `merge_lines` in video/picture/reduction.py.
 * @param {Uint8Array} line
 * @param {number} column
 * @param {number} usual
 */
function salience(line, column, usual) {
  const code = line[column];
  const before = column ? column - 1 : Math.min(1, line.length - 1);
  const after = column + 1 < line.length ? column + 1 : before;
  const jump = Math.min(Math.abs(code - line[before]), Math.abs(code - line[after]));
  return code === MISSING ? -1 : Math.abs(code - usual) + 2 * jump;
}

/** @type {(cells: Uint8Array, columns: number, line: number) => Uint8Array} */
const lineOf = (cells, columns, line) => cells.subarray(line * columns, (line + 1) * columns);

/**
 * Of the lines that share a row, the one that it shows in a column.
 * @type {(cells: Uint8Array, columns: number, column: number, usual: Uint8Array, first: number, stop: number) => number}
 */
export const standout = (cells, columns, column, usual, first, stop) =>
  first + maxIndex(range(first, stop), (line) => salience(lineOf(cells, columns, line), column, usual[line]));

/**
 * The first of a run's lines that falls in a row, when the run has `rows` rows.
 * @type {(run: {first: number, stop: number, rows: number}, row: number) => number}
 */
export const firstLineOfRow = ({ first, stop, rows }, row) =>
  first + Math.ceil((row * (stop - first)) / rows);

/**
 * The codes of runs of lines, one below the other, each reduced to its number of rows so that a spike survives.
 * @param {Uint8Array} cells [lines, columns]
 * @param {number} columns
 * @param {Uint8Array} usual
 * @param {{first: number, stop: number, rows: number}[]} runs
 */
export function mergeLines(cells, columns, usual, runs) {
  const merged = new Uint8Array(columns * runs.reduce((sum, run) => sum + run.rows, 0));
  const best = new Int16Array(columns);
  let next = 0;
  for (const run of runs) {
    for (let row = 0; row < run.rows; row++) {
      const target = lineOf(merged, columns, next++);
      best.fill(-1);
      for (let line = firstLineOfRow(run, row); line < firstLineOfRow(run, row + 1); line++) {
        outbid(target, best, lineOf(cells, columns, line), usual[line]);
      }
    }
  }
  return merged;
}

/** @type {(target: Uint8Array, best: Int16Array, line: Uint8Array, usual: number) => void} */
function outbid(target, best, line, usual) {
  for (let column = 0; column < line.length; column++) {
    const bid = salience(line, column, usual);
    if (bid <= best[column]) continue;
    best[column] = bid;
    target[column] = line[column];
  }
}

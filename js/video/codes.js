// A cell is one byte: a step of the colour ramp, or a mark. video/scale.py is the other half.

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
 * Of the lines that share a row, the one that stands out most, by the rule of `merge_lines` in reduction.py.
 * @param {Uint8Array} cells [lines, columns]
 * @param {number} columns
 * @param {number} column
 * @param {Uint8Array} usual
 * @param {number} first
 * @param {number} stop
 */
export function standout(cells, columns, column, usual, first, stop) {
  if (stop - first === 1) return first;
  const before = column ? column - 1 : Math.min(1, columns - 1);
  const after = column + 1 < columns ? column + 1 : before;
  let best = first;
  let farthest = -1;
  for (let line = first, at = first * columns; line < stop; line++, at += columns) {
    const code = cells[at + column];
    const jump = Math.min(Math.abs(code - cells[at + before]), Math.abs(code - cells[at + after]));
    const away = code === MISSING ? -1 : Math.abs(code - usual[line]) + 2 * jump;
    if (away > farthest) {
      best = line;
      farthest = away;
    }
  }
  return best;
}

/**
 * The first of a run's lines that falls in a row, when the run has `rows` rows.
 * @type {(run: {first: number, stop: number, rows: number}, row: number) => number}
 */
export const firstLineOfRow = ({ first, stop, rows }, row) =>
  first + Math.ceil((row * (stop - first)) / rows);

/**
 * The codes of runs of lines, one below the other, each reduced to its number of rows.
 * @param {Uint8Array} cells
 * @param {number} columns
 * @param {Uint8Array} usual
 * @param {{first: number, stop: number, rows: number}[]} runs
 */
export function mergeLines(cells, columns, usual, runs) {
  const merged = new Uint8Array(columns * runs.reduce((sum, run) => sum + run.rows, 0));
  let next = 0;
  for (const run of runs) {
    for (let row = 0; row < run.rows; row++) {
      const [first, stop] = [firstLineOfRow(run, row), firstLineOfRow(run, row + 1)];
      for (let column = 0; column < columns; column++) {
        merged[next++] = cells[standout(cells, columns, column, usual, first, stop) * columns + column];
      }
    }
  }
  return merged;
}

// What points and densities share when they are drawn from a sheet.
import { fractionOf, valueAt } from "../navigation.js";
import { Samples } from "./sources.js";
import { Trace } from "./trace.js";

/** @import { Range } from "../scene.js" */
/** @import { Summary } from "./sources.js" */
/** @typedef {(x: number, value: number, count: number) => void} VisitPoint */

/** @param {Samples | Summary} source */
export function reachOf(source) {
  const { count, bounds } = new Trace(source, 1, false);
  return { count, bounds };
}

/** @type {(source: Samples | Summary, range: Range, width: number, height: number, visit: (cell: number, count: number) => void) => void} */
export const eachCell = (source, range, width, height, visit) => {
  /** @type {VisitPoint} */
  const onPoint = (x, value, count) => {
    const up = fractionOf(range, value);
    if (up < 0 || up > 1) return;
    visit(
      Math.min(Math.floor(x * width), width - 1) * height + Math.min(Math.floor(up * height), height - 1),
      count,
    );
  };
  if (source instanceof Samples)
    source.entries(({ start, first, count }) => count && onPoint(start, first, 1));
  else eachCount(source, onPoint, width, (range[1] - range[0]) / height);
};

/**
 * Visits each occupied cell of a held density, in as many places as it takes to cover it at a size.
 * @type {(source: Summary, visit: VisitPoint, width: number, cellHeight: number) => void}
 */
const eachCount = ({ held, from, length, start, stop }, visit, width, cellHeight) => {
  const { levels, rows = 0, most = 1 } = held.grid ?? {};
  if (!levels) return;
  const across = Math.min(Math.ceil(width / length), width);
  const up = Math.min(Math.ceil((held.range[1] - held.range[0]) / rows / cellHeight), 64);
  const counts = Array.from({ length: 256 }, (_, level) => level && most ** ((level - 1) / 254));
  for (let column = start; column < stop; column++) {
    const [left, right] = [column, column + 1].map((edge) =>
      Math.min(Math.max((edge - from) / length, 0), 1),
    );
    const weight = ((right - left) * length) / across / up;
    for (let row = 0; row < rows; row++) {
      const count = counts[levels[column * rows + row]];
      for (let k = 0; count && k < across * up; k++) {
        const x = left + ((right - left) * ((k % across) + 0.5)) / across;
        visit(x, valueAt(held.range, (row + (Math.floor(k / across) + 0.5) / up) / rows), count * weight);
      }
    }
  }
};

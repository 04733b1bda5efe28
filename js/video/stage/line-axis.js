// Ticks along lines whose names are numbers, such as depths or frequencies.
import { bisectLeft, range } from "d3-array";
import { logTicks, numberTicks } from "../../shared/ticks.js";

/**
 * Round values, each at the line that it would have. The line may be fractional.
 * @param {Float64Array} values They rise or fall.
 * @param {import("./groups.js").Run} run
 * @param {number} count At most about this many.
 * @returns {{line: number, label: string}[]}
 */
export function lineTicks(values, { first, stop }, count) {
  const lines = range(first, stop).sort((a, b) => values[a] - values[b]);
  const rising = lines.map((line) => values[line]);
  const [low, middle, high] = [rising[0], rising[rising.length >> 1], rising[rising.length - 1]];
  const isLogarithmic = low > 0 && high > 10 * low && middle - low < (high - low) / 4;
  const scaled = isLogarithmic ? rising.map(Math.log10) : rising;
  const [start, end] = [scaled[0], scaled[scaled.length - 1]];
  const ticks = (isLogarithmic ? logTicks : numberTicks)(start, end, count).map(({ at, label }) => {
    const value = start + at * (end - start);
    const i = Math.max(Math.min(bisectLeft(scaled, value), scaled.length - 1), 1);
    const share = (value - scaled[i - 1]) / (scaled[i] - scaled[i - 1]);
    return { line: lines[i - 1] + share * (lines[i] - lines[i - 1]), label };
  });
  let last = -Infinity;
  return ticks.filter(({ line }) => {
    if (Math.abs(line - last) < (stop - first) / count / 2.5) return false;
    last = line;
    return true;
  });
}

// Confirms what a saved chart's linked views choose, as Python would. The map hears of the range from its peers.
import { Span } from "../shared/span.js";

/** @import { SavedChart } from "./chart.js" */

/**
 * @param {SavedChart} chart
 * @param {import("./model.js").SavedVideo} video
 * @param {string[]} keptSeries They stay in sight whichever channels are picked.
 */
export function linkVideo(chart, video, keptSeries = []) {
  /** @type {string[] | null} What was hidden before channels were picked. */
  let hiddenBefore = null;
  chart.listeners.push(({ span }) => span !== undefined && video.show(span && Span.decode(span)));
  video.model.on("change:_view", () => {
    if (video.model.get("_view").mover === "python") return; // it follows the chart
    if (video.isWhole || video.span.length > 0)
      chart.update({ span: video.isWhole ? null : video.span.toJSON() });
  });
  video.model.on("change:_selected", () => {
    const picked = video.model.get("_selected").map((/** @type {number} */ line) => video.labels[line]);
    const shown = new Set([...picked, ...keptSeries]);
    const before = hiddenBefore ?? chart.choices.hidden;
    hiddenBefore = picked.length ? before : null;
    chart.update({ hidden: (picked.length ? chart.labels : before).filter((label) => !shown.has(label)) });
  });
}

/**
 * @param {SavedChart} chart
 * @param {import("./model.js").SavedModel} map
 * @param {{keys: Float64Array, origin: string, x: Float64Array}} records
 */
export function linkMap(chart, map, { keys, x, ...records }) {
  const origin = BigInt(records.origin);
  chart.listeners.push(({ selection }) => {
    if (selection === undefined) return;
    const shift = selection ? Number(origin - BigInt(selection.origin)) : 0;
    const inside = (/** @type {number} */ at) => selection && selection.from <= at && at <= selection.to;
    map.set("selection", [...keys.filter((_, i) => inside(shift + x[i]))]);
  });
  const mark = () => {
    const selected = new Set(map.get("selection"));
    chart.highlights = { origin, x: x.filter((_, i) => selected.has(keys[i])) };
    chart.update({});
  };
  map.on("change:selection", mark);
  mark();
}

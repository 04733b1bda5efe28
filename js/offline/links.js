// Confirms what a saved chart's linked views choose, as Python would. The map hears of the range from its peers.
import { unpack } from "../shared/codec.js";
import { Span } from "../shared/span.js";

/** @import { Alarm } from "../explorer/index.js" */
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

/**
 * Looks up the alarms that the explorer saved. js/explorer/index.js shows them.
 * @param {import("./model.js").SavedModel} model The explorer's.
 * @param {Alarm[]} alarms The highest first. Some may not have fitted in the page.
 */
export function answerAlarms(model, alarms) {
  const scene = unpack(model.get("_scene").body, model.get("_scene").buffer);
  const inOrder = alarms.toSorted((a, b) => a.number - b.number);
  let { current } = scene.monitoring;

  /** @param {number} step */
  const after = (step) => {
    if (step > 0) return inOrder.find(({ number }) => number > (current?.number ?? -1)) ?? inOrder[0];
    return inOrder.findLast(({ number }) => number < (current?.number ?? 0)) ?? inOrder.at(-1);
  };
  /** @param {Span} place */
  const highestAt = (place) =>
    alarms.find(({ span }) => {
      const [start, end] = place.locate(Span.decode(span));
      return start <= 1 && end >= 0;
    });
  model.answers.alarm = ({ step, near }) => {
    const alarm = near ? highestAt(Span.decode(near)) : after(step);
    current = alarm ?? current;
    model.publish({ ...scene, monitoring: { ...scene.monitoring, current } });
    return Boolean(alarm);
  };
}

// What together/links.py does, for a page that `explore` saved.
import { Span } from "../shared/span.js";

/** @import { SavedChart } from "./chart.js" */
/** @import { SavedModel } from "./model.js" */
/** @import { SavedVideo } from "./video.js" */

/**
 * @param {SavedChart} chart
 * @param {SavedVideo} video
 * @param {SavedModel} pca
 * @param {{keys: Float64Array, origin: string, x: Float64Array}} records
 */
export function linkSaved(chart, video, pca, records) {
  const origin = BigInt(records.origin);
  const firstHidden = chart.choices.hidden;
  let relaying = false;
  /** @type {(handler: (detail: any) => void) => (detail: any) => void} */
  const relay = (handler) => (detail) => {
    if (relaying) return;
    relaying = true;
    handler(detail);
    relaying = false;
  };
  const mark = () => {
    const selected = new Set(pca.get("selection"));
    chart.highlights = { origin, x: records.x.filter((_, i) => selected.has(records.keys[i])) };
    chart.update({});
  };

  chart.onChoices = relay((choices) => {
    if ("span" in choices) {
      video.show(choices.span && Span.decode(choices.span));
      pca.set("_range", choices.span);
    }
    if (!("selection" in choices)) return;
    const span = choices.selection && Span.decode(choices.selection);
    const shift = span ? Number(origin - span.origin) : 0;
    const inside = (/** @type {number} */ i) =>
      span && span.from <= shift + records.x[i] && shift + records.x[i] <= span.to;
    pca.set("selection", [...records.keys.filter((_, i) => inside(i))]);
    mark();
  });
  const follow = relay(() => {
    if (!video.isWhole && !(video.span.length > 0)) return;
    const span = video.isWhole ? null : video.span.toJSON();
    chart.update({ span });
    pca.set("_range", span);
  });
  video.model.on("change:_view", follow);
  video.model.on("change:_selected", () => {
    const picked = new Set(
      video.model.get("_selected").map((/** @type {number} */ line) => video.labels[line]),
    );
    const others = chart.labels.filter((label) => !picked.has(label));
    chart.update({ hidden: others.length < chart.labels.length ? others : firstHidden });
  });
  pca.on("change:selection", relay(mark));
  mark();
}

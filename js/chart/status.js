import { formatCount } from "../shared/ticks.js";

/** @import { Layer, Picture, Scene } from "./scene.js" */

/** @type {WeakMap<Picture, string>} */
const known = new WeakMap();

/**
 * What is in view, what was drawn for it, and how far from the truth that can be.
 * @param {Scene} scene
 * @param {Picture} picture
 */
export function describe(scene, picture) {
  const text = known.get(picture) ?? compose(scene, picture.layers);
  known.set(picture, text);
  return text;
}

/**
 * @param {Scene} scene
 * @param {Layer[]} layers
 */
function compose(scene, layers) {
  if (!scene.series.length) return "No data yet";
  const drawn = { column: 0, marker: 0, bucket: 0, cell: 0 };
  let bound = "exact";
  for (const layer of layers) {
    if (layer.kind === "line") drawn.column += layer.flags.length;
    if (layer.kind === "samples" && !layer.onLine) drawn.marker += layer.x.length;
    if (layer.kind === "buckets") {
      for (let byte of layer.bits) for (; byte; byte &= byte - 1) drawn.bucket++;
      bound = "within √2 px";
    }
    if (layer.kind === "density") {
      for (const level of layer.levels) drawn.cell += level && 1;
      bound =
        layer.share < 1
          ? `counts estimated from ${(100 * layer.share).toPrecision(2)}% of them`
          : "exact counts";
    }
  }
  const amounts = Object.entries(drawn).flatMap(([noun, count]) => (count ? [counted(count, noun)] : []));
  return [
    `${counted(scene.samples, "sample")} in view`,
    amounts.length && `${amounts.join(" and ")} drawn`,
    amounts.length && (scene.bound || bound),
    scene.masked && `${formatCount(scene.masked)} not positive, so masked`,
    scene.skipped && `${counted(scene.skipped, "row")} without x skipped`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

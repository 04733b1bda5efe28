import { formatCount } from "../shared/ticks.js";

/** @import { Drawing, Layer, Picture, Scene } from "./scene.js" */

/** @type {WeakMap<Picture, string>} */
const known = new WeakMap();
const BITS_IN = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll("0", "").length);

/**
 * What is in view, what was drawn for it, and how far from the truth that can be.
 * @param {Scene} scene
 * @param {Drawing} drawing
 * @param {Picture} picture
 * @param {boolean} isOfView Whether it has the span that is in view.
 */
export function describe(scene, drawing, picture, isOfView) {
  if (drawing.rough && scene.series.length)
    return isOfView ? `${aboutSamples(drawing)} · a rough picture` : "A rough picture";
  // In round numbers, so that the line does not change, and the page need not be laid out, in every frame.
  if (drawing.estimated) return `${aboutSamples(drawing)} · within √2 px`;
  const text = known.get(picture) ?? compose(scene, drawing, picture.layers);
  known.set(picture, text);
  return text;
}

/**
 * @param {Scene} scene
 * @param {Drawing} drawing
 * @param {Layer[]} layers
 */
function compose(scene, drawing, layers) {
  if (!scene.series.length) return "No data yet";
  const drawn = { column: 0, marker: 0, bucket: 0, cell: 0, band: 0 };
  let bound = "exact";
  for (const layer of layers) {
    if (layer.kind === "line") drawn.column += layer.flags.length;
    if (layer.kind === "samples" && !layer.onLine) drawn.marker += layer.x.length;
    if (layer.kind === "states") drawn.band += layer.edges.length - 1;
    if (layer.kind === "buckets") {
      for (let i = 0; i < layer.bits.length; i++) drawn.bucket += BITS_IN[layer.bits[i]];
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
    `${counted(drawing.samples, "sample")} in view`,
    amounts.length && `${amounts.join(" and ")} drawn`,
    amounts.length && (drawing.bound || bound),
    drawing.masked && `${formatCount(drawing.masked)} not positive, so masked`,
    scene.skipped && `${counted(scene.skipped, "row")} without x skipped`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/** @type {(drawing: Drawing) => string} */
const aboutSamples = ({ samples }) => `about ${counted(Number(samples.toPrecision(2)), "sample")} in view`;

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

import { rollups, sum } from "d3-array";
import { formatCount } from "../shared/ticks.js";
import { KINDS } from "./kinds/index.js";

/** @import { Drawing, Layer, Picture, Scene } from "./scene.js" */

/** @type {WeakMap<Picture, string>} */
const known = new WeakMap();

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
  const tallies = Object.entries(KINDS).flatMap(([name, { tally }]) =>
    tally ? layers.filter(({ kind }) => kind === name).map(tally) : [],
  );
  const bound = tallies.findLast((tally) => tally.bound)?.bound ?? "exact";
  const drawn = rollups(
    tallies,
    (same) => sum(same, ({ count }) => count),
    ({ noun }) => noun,
  );
  const amounts = drawn.flatMap(([noun, count]) => (count ? [counted(count, noun)] : []));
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

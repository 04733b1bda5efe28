// Puts a picture's layers where they belong in the present view, and has each kind drawn.
import { clipped } from "../../shared/surface.js";
import { seriesColors, stateColors } from "../colors.js";
import { fractionOf } from "../navigation.js";
import { drawLine } from "./line.js";
import { drawBuckets, drawDensity } from "./raster.js";
import { drawSamples } from "./samples.js";
import { drawSpreads } from "./spread.js";
import { drawStates } from "./states.js";

/** @import { Span } from "../../shared/span.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Picture, Range, Scene } from "../scene.js" */

/**
 * @typedef {object} Place
 * @property {Rect} rect In CSS pixels.
 * @property {Range | null} range The values from its bottom to its top; null for each layer's own.
 * @property {Span} span From its left to its right.
 * @property {Span} covered What the picture covers.
 */

const MARKER_OVERHANG = 3;

/**
 * @param {Surface} surface
 * @param {Scene} scene
 * @param {Picture} picture
 * @param {Place} place
 * @param {{lineWidth: number, overhang: boolean}} style The width is in device pixels. With `overhang`, the
 *   markers of the first and the last sample may reach past the sides.
 */
export function drawLayers(surface, scene, picture, place, { lineWidth, overhang }) {
  const { context, ratio, shell } = surface;
  const { rect, span } = place;
  const colors = seriesColors(scene, shell.theme);
  const style = { columns: picture.width, width: lineWidth, step: scene.step };
  const isShared = picture.layers.some(({ series }) => series !== picture.layers[0].series);
  /** @type {import("./spread.js").Spread[]} */
  const spreads = [];

  for (const layer of picture.layers) {
    const frame = frameOf(place, "range" in layer ? layer.range : null, ratio);
    const reach = layer.kind === "samples" && overhang ? MARKER_OVERHANG : 0;
    clipped(context, { ...rect, x: rect.x - reach, width: rect.width + 2 * reach }, () => {
      context.fillStyle = context.strokeStyle = colors[layer.series];
      if (layer.kind === "samples")
        return drawSamples(context, layer, { rect, range: place.range ?? [0, 1] }, span, scene.choices.log);
      if (layer.kind === "states") {
        const labels = scene.series[layer.series].states ?? [];
        return drawStates(surface, layer, frame, rect, labels, stateColors(scene, layer.series, shell.theme));
      }
      context.resetTransform();
      if (isShared && layer.kind !== "density") context.globalAlpha = 0.85;
      if (layer.kind === "buckets") drawBuckets(context, layer, picture, frame, ratio);
      else if (layer.kind === "density") drawDensity(context, layer, frame, shell.theme.dark);
      else if (layer.band) spreads.push({ layer, band: layer.band, frame, color: String(context.fillStyle) });
      else drawLine(context, layer, frame, style);
    });
  }
  if (spreads.length) clipped(context, rect, () => drawSpreads(surface, spreads, rect, style));
}

/**
 * Where a layer lies, in device pixels: exactly on the place, unless a gesture has outrun its picture.
 * @type {(place: Place, own: Range | null, ratio: number) => Rect}
 */
const frameOf = ({ rect, range, span, covered }, own, ratio) => {
  const [left, right] = span.locate(covered);
  const [bottom, top] = range && own ? own.map((value) => fractionOf(range, value)) : [0, 1];
  return {
    x: (rect.x + left * rect.width) * ratio,
    y: (rect.y + (1 - top) * rect.height) * ratio,
    width: (right - left) * rect.width * ratio,
    height: (top - bottom) * rect.height * ratio,
  };
};

// Puts a picture's layers where they belong in the present view, and has each kind drawn.
import { Span } from "../../shared/span.js";
import { clipped } from "../../shared/surface.js";
import { seriesColors } from "../colors.js";
import { KINDS } from "../kinds/index.js";
import { fractionOf } from "../navigation.js";

/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Layer, Picture, Range, Scene } from "../scene.js" */

/**
 * @typedef {object} Place
 * @property {Rect} rect In CSS pixels.
 * @property {Range | null} range The values from its bottom to its top; null for each layer's range.
 * @property {Span} span From its left to its right.
 * @property {Span} covered What the picture covers.
 */

const SHARED_ALPHA = 0.85;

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
  const alpha = isShared ? SHARED_ALPHA : 1;
  const common = { surface, scene, rect, span, range: place.range ?? [0, 1], alpha, style };
  const painted = picture.layers.map((layer) => {
    const { paint, overhang: most = 0 } = KINDS[layer.kind];
    const reach = overhang ? most : 0;
    context.fillStyle = context.strokeStyle = colors[layer.series];
    const painting = /** @type {import("../kinds/kind.js").Painting} */ ({
      ...common,
      frame: frameOf(place, layer, ratio),
      color: context.fillStyle,
    });
    clipped(context, { ...rect, x: rect.x - reach, width: rect.width + 2 * reach }, () =>
      paint(layer, painting),
    );
    return { layer, painting };
  });
  for (const [name, { paintOver }] of Object.entries(KINDS)) {
    const ofKind = painted.filter(({ layer }) => layer.kind === name);
    if (paintOver && ofKind.length) clipped(context, rect, () => paintOver(ofKind));
  }
}

/**
 * Where a layer lies, in device pixels: exactly on the place, unless a gesture has outrun its picture.
 * @type {(place: Place, layer: Layer, ratio: number) => Rect}
 */
const frameOf = ({ rect, range, span, covered }, layer, ratio) => {
  const [left, right] = span.locate(layer.span ? Span.decode(layer.span) : covered);
  const [bottom, top] = range ? layer.range.map((value) => fractionOf(range, value)) : [0, 1];
  return {
    x: (rect.x + left * rect.width) * ratio,
    y: (rect.y + (1 - top) * rect.height) * ratio,
    width: (right - left) * rect.width * ratio,
    height: (top - bottom) * rect.height * ratio,
  };
};

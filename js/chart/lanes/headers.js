// The line of names above each lane.
import { fitText } from "../../shared/axes.js";
import { formatCount } from "../../shared/ticks.js";
import { seriesColors } from "../colors.js";
import { KINDS } from "../kinds/index.js";
import { withUnit } from "../scene.js";

/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { PlacedLane } from "../layout.js" */
/** @import { Picture, Scene } from "../scene.js" */

/** @typedef {{series: number, text: string, rect: Rect}} Name */

export const HEADER_HEIGHT = 16;
const SWATCH_ROOM = 12;
const NAME_GAP = 12;
const LEAST_NAME = 90;
const ROOM_FOR_REST = 70;

/**
 * The names that fit in a lane's header. Long ones are cut short, so that more do.
 * @param {CanvasRenderingContext2D} context
 * @param {Scene} scene
 * @param {number[]} members
 * @param {Rect} header
 * @returns {Name[]}
 */
export function placeNames(context, scene, members, header) {
  const widest = Math.max(header.width / members.length - SWATCH_ROOM - NAME_GAP, LEAST_NAME);
  const names = [];
  let x = header.x;
  for (const [i, series] of members.entries()) {
    const text = fitText(context, withUnit(scene.series[series]), widest);
    const width = context.measureText(text).width + (members.length > 1 ? SWATCH_ROOM : 0);
    const end = header.x + header.width - (i < members.length - 1 ? ROOM_FOR_REST : 0);
    if (i && x + width > end) break;
    names.push({ series, text, rect: { ...header, x, width } });
    x += width + NAME_GAP;
  }
  return names;
}

/**
 * @param {Surface} surface
 * @param {Scene} scene
 * @param {PlacedLane} lane
 * @param {Picture} picture
 */
export function drawHeader(surface, scene, { lane, names, rect }, picture) {
  const { context, shell } = surface;
  const last = names.at(-1);
  if (!last) return;
  const y = last.rect.y + HEADER_HEIGHT / 2 + 1;
  Object.assign(context, { textAlign: "left", textBaseline: "middle" });
  const colors = seriesColors(scene, shell.theme);
  for (const { series, text, rect: place } of names)
    writeEntry(surface, text, place.x, y, lane.series.length > 1 ? colors[series] : null, shell.theme.ink);

  let x = last.rect.x + last.rect.width + NAME_GAP;
  /** @param {number} count */
  const writeRest = (count) =>
    count && writeEntry(surface, `+${formatCount(count)} more`, x, y, null, shell.theme.muted);
  writeRest(lane.series.length - names.length);

  const layer = picture.layers.find(({ series }) => series === last.series);
  const entries = (layer && KINDS[layer.kind].key?.(layer, scene, shell.theme)) ?? [];
  for (const [i, entry] of entries.entries()) {
    const text = fitText(context, entry.text, 2 * LEAST_NAME);
    const width = SWATCH_ROOM + context.measureText(text).width;
    if (x + width > rect.x + rect.width - (i < entries.length - 1 ? ROOM_FOR_REST : 0))
      return void writeRest(entries.length - i);
    writeEntry(surface, text, x, y, entry.color, shell.theme.muted);
    x += width + NAME_GAP;
  }
}

/** @type {(surface: Surface, text: string, x: number, y: number, swatch: string | null, ink: string) => void} */
const writeEntry = ({ context }, text, x, y, swatch, ink) => {
  if (swatch) {
    context.fillStyle = swatch;
    context.beginPath();
    context.roundRect(x, y - 4.5, 8, 8, 2);
    context.fill();
  }
  context.fillStyle = ink;
  context.fillText(text, x + (swatch ? SWATCH_ROOM : 0), y);
};

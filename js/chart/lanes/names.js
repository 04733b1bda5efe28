// The line of names above each lane, and dragging a name onto another lane or between two.

import { element } from "../../shared/dom.js";
import { contains, fitText } from "../../shared/surface.js";
import { formatCount } from "../../shared/ticks.js";
import { KINDS } from "../kinds/index.js";
import { canShareLane, seriesColors, withUnit } from "../scene.js";
import { regrouped } from "./arrangement.js";

/** @import { Drag, Point } from "../../shared/gestures.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Layout, PlacedLane } from "../layout.js" */
/** @import { Picture, Scene } from "../scene.js" */
/** @import { ChartView } from "../view.js" */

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

/** This share of a lane's height, at its top and at its foot, stands for the gap beside it. */
const EDGE = 0.2;

/**
 * @param {Layout} layout
 * @param {Point} point
 */
export function nameAt(layout, point) {
  return layout.lanes
    .flatMap(({ lane, names }) => (lane.isAdded ? [] : names))
    .find(({ rect }) => contains(rect, point));
}

/** @type {(view: ChartView, layout: Layout, name: Name) => Drag} */
export const dragName = ({ state, shell }, layout, name) => {
  const { scene } = state;
  const marker = element("div", { class: "tsvis-chart-box" });
  const ghost = element("div", { class: "tsvis-chart-ghost" }, name.text);
  shell.body.append(marker, ghost);

  /** @type {(point: Point) => {group: number, join: boolean, rect: Rect}} */
  const targetAt = ({ y }) => {
    const placed =
      layout.lanes.find(({ rect }) => y < rect.y + rect.height) ?? layout.lanes[layout.lanes.length - 1];
    const { lane, rect } = placed;
    const top = placed.names[0].rect.y;
    const along = (y - top) / (rect.y + rect.height - top);
    const canShare = [name.series, ...lane.series].every((index) => canShareLane(scene.series[index]));
    if (canShare && Math.abs(along - 0.5) < 0.5 - EDGE) return { group: lane.group, join: true, rect };
    const line = { ...rect, y: along < 0.5 ? top - 1 : rect.y + rect.height, height: 3 };
    return { group: lane.group + (along < 0.5 ? 0 : 1), join: false, rect: line };
  };
  const cancel = () => {
    marker.remove();
    ghost.remove();
  };
  return {
    move(point) {
      placeBox(marker, targetAt(point).rect);
      Object.assign(ghost.style, { left: `${point.x + 10}px`, top: `${point.y - 10}px` });
    },
    end(point) {
      cancel();
      if (!contains(name.rect, point)) state.arrange(regrouped(scene, name.series, targetAt(point)));
    },
    cancel,
  };
};

/** @type {(box: HTMLElement, rect: Rect) => void} */
export const placeBox = ({ style }, { x, y, width, height }) =>
  Object.assign(style, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });

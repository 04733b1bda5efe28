// Lanes, their y scales and their names; moving through those that do not all fit, and dragging a name onto
// another lane or between two. chart/lanes/ knows the same rules.
import { element } from "../shared/dom.js";
import { contains, fitText } from "../shared/surface.js";
import { formatCount } from "../shared/ticks.js";
import { KINDS } from "./kinds/index.js";
import { seen } from "./mirror.js";
import { canShareLane, MAIN, SECOND, seriesColors, withUnit } from "./scene.js";

/** @import { Drag, Point } from "../shared/gestures.js" */
/** @import { Rect, Surface } from "../shared/surface.js" */
/** @import { Layout, PlacedLane } from "./layout.js" */
/** @import { Choices, Picture, Range, Roster, Scene } from "./scene.js" */
/** @import { ChartState } from "./state.js" */
/** @import { ChartView } from "./view.js" */

/**
 * @typedef {{key: string, series: number[], right: boolean, isAdded?: boolean, isApart?: boolean}} LaneScale
 *
 * @typedef {object} Lane
 * @property {number} group Its place among the roster's groups.
 * @property {number[]} series Those that are shown.
 * @property {LaneScale[]} scales None if its kind has no y axis.
 * @property {string | null} kind Null for numbers, whose kind the chart's mode decides.
 * @property {boolean} isAdded
 * @property {number} leastHeight With its name, in CSS pixels.
 *
 * @typedef {{start: number, stop: number}} Screenful
 * @typedef {{series: number, text: string, rect: Rect}} Name
 */

/**
 * The lanes that have a series to show. If none has, there is one empty lane.
 * @param {Roster} roster
 * @param {string[]} hidden
 * @returns {Lane[]}
 */
export function shownLanes(roster, hidden) {
  const [off, secondary] = [new Set(hidden), new Set(roster.lanes === true ? [] : roster.secondary)];
  const isOnePlot = roster.groups.filter((members) => !kindOf(roster, members)).length === 1;
  const lanes = roster.groups.map((members, group) => {
    const series = members.filter((index) => !off.has(roster.series[index].label));
    const name = `lane ${roster.series[members[0]].label}`;
    const [kind, isAdded] = [kindOf(roster, members), "added" in roster.series[members[0]]];
    const { leastHeight, hasAxis } = roster.kinds[kind ?? "line"];
    const keys = isOnePlot && !kind ? [MAIN, SECOND] : [name, `right of ${name}`];
    const sides = [false, true].map((right) => ({
      key: keys[Number(right)],
      series: series.filter((index) => secondary.has(index) === right),
      right,
      isAdded,
      isApart: Boolean(roster.series[members[0]].log),
    }));
    const scales = sides.filter((side) => hasAxis && side.series.length);
    return { group, series, scales, kind, isAdded, leastHeight };
  });
  const shown = lanes.filter(({ series }) => series.length);
  const empty = { group: 0, series: [], kind: null, isAdded: false, leastHeight: 0 };
  return shown.length ? shown : [{ ...empty, scales: [{ key: MAIN, series: [], right: false }] }];
}

/**
 * A scale's range, unless it fits the view. The main one holds for the left axis of every lane of numbers,
 * but for those that are apart by their log scale.
 * @type {(scale: Omit<LaneScale, "series">, pins: Choices["pins"]) => Range | undefined}
 */
export const pinOf = ({ key, right, isAdded, isApart }, pins) =>
  pins[key] ?? (right || isAdded || isApart ? undefined : pins[MAIN]);

/**
 * The lanes that fit in `room` from the `top` one, or from an earlier one if there is room to spare.
 * @param {Pick<Lane, "leastHeight">[]} lanes
 * @param {number} top
 * @param {number} room
 */
export function onScreen(lanes, top, room) {
  let start = Math.max(Math.min(top, lanes.length - 1), 0);
  let stop = start + 1;
  let used = lanes[start].leastHeight;
  while (stop < lanes.length && used + lanes[stop].leastHeight <= room) used += lanes[stop++].leastHeight;
  while (stop === lanes.length && start > 0 && used + lanes[start - 1].leastHeight <= room)
    used += lanes[--start].leastHeight;
  return { start, stop };
}

/**
 * The choice of lanes that moves one series into a group, or into a new lane before it.
 * @param {Roster} roster
 * @param {number} series
 * @param {{group: number, join: boolean}} target The group may be the one after the last.
 */
export function regrouped(roster, series, { group, join }) {
  const groups = roster.groups.map((members) => members.filter((index) => index !== series));
  if (join) groups[group].push(series);
  else groups.splice(group, 0, [series]);
  const ofSeries = groups.filter((members) => members.length && !roster.series[members[0]].added);
  return ofSeries.map((members) => members.map((index) => roster.series[index].label));
}

/**
 * Of a lane. A boolean that shares its lane is a line, at 0 and 1.
 * @type {(roster: Pick<Roster, "series">, members: number[]) => string | null}
 */
const kindOf = ({ series }, members) => {
  const { added, states } = series[members[0]];
  return added?.kind ?? (members.length === 1 && states ? "states" : null);
};

export const SCROLL_BAR_WIDTH = 14;
const THUMB_WIDTH = 6;
const LEAST_THUMB = 24;

/**
 * @param {Surface} surface
 * @param {Rect} bar
 * @param {Layout} layout
 * @param {number} count Of all the lanes.
 */
export function drawScrollBar({ context, shell }, bar, layout, count) {
  const thumb = thumbOf(bar, layout, count);
  /** @type {(color: string, y: number, height: number) => void} */
  const fill = (color, y, height) => {
    context.fillStyle = color;
    context.beginPath();
    context.roundRect(bar.x + bar.width - THUMB_WIDTH - 2, y, THUMB_WIDTH, height, THUMB_WIDTH / 2);
    context.fill();
  };
  fill(shell.theme.grid, bar.y, bar.height);
  fill(shell.theme.missing, thumb.y, thumb.height);
}

/**
 * Drags the thumb. A press beside it brings it there first.
 * @type {(state: ChartState, bar: Rect, layout: Layout, start: Point) => Drag}
 */
export const dragScrollBar = (state, bar, layout, start) => {
  const thumb = thumbOf(bar, layout, state.lanes.length);
  const isOnThumb = start.y >= thumb.y && start.y <= thumb.y + thumb.height;
  const grabbed = isOnThumb ? start.y - thumb.y : thumb.height / 2;
  const spare = state.lanes.length - layout.lanes.length;
  return {
    move({ y }) {
      const along = (y - grabbed - bar.y) / (bar.height - thumb.height);
      state.scrollTo(along >= 1 ? state.lanes.length : Math.round(along * spare));
    },
  };
};

/**
 * Shows the lanes that follow those on screen, or those that come before them.
 * @param {ChartState} state
 * @param {1 | -1} direction
 */
export function turnPage(state, direction) {
  const { lanes, screenful, room } = state;
  if (direction > 0) return state.scrollTo(screenful.stop < lanes.length ? screenful.stop : screenful.start);
  let top = screenful.start;
  for (let used = 0; top > 0 && used + lanes[top - 1].leastHeight <= room; ) used += lanes[--top].leastHeight;
  state.scrollTo(Math.min(top, screenful.start - 1));
}

/** @type {(bar: Rect, layout: Layout, count: number) => {y: number, height: number}} */
const thumbOf = (bar, { screenful: { start, stop } }, count) => {
  const height = Math.min(Math.max((bar.height * (stop - start)) / count, LEAST_THUMB), bar.height - 1);
  return { y: bar.y + ((bar.height - height) * start) / (count - (stop - start)), height };
};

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
  const names = layout.lanes.flatMap(({ lane, names }) => (lane.isAdded ? [] : names));
  return names.find(({ rect }) => contains(rect, seen(point)));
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
      Object.assign(ghost.style, { left: `${seen(point).x + 10}px`, top: `${point.y - 10}px` });
    },
    end(point) {
      cancel();
      if (!contains(name.rect, seen(point))) state.arrange(regrouped(scene, name.series, targetAt(point)));
    },
    cancel,
  };
};

/** @type {(box: HTMLElement, rect: Rect) => void} */
export const placeBox = ({ style }, { x, y, width, height }) =>
  Object.assign(style, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });

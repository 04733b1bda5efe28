// What the map draws: its records as dots and rings, and their paths, error ellipses, control limits and loading arrows.

import { range } from "d3-array";
import { contains, fitText } from "../../shared/surface.js";
import { DIMMED, recordColor, recordPalette, toPixel, uncertaintyColor } from "../colors.js";
import { diamonds, ellipseOf, loadingArrows, longPaths, NINETY_PERCENT, spreadOnMap } from "../placement.js";

/** @import { Frame } from "./map.js" */
/** @import { Dots } from "../colors.js" */

const MOST_ELLIPSES = 100;
const MOST_FLAGS = 60;
const MOST_ARROWS = 12;

/**
 * All that lies over the dots.
 * @type {(frame: Frame, dots: Dots, ringed: number[], flagged: number[]) => void}
 */
export function drawLayers(frame, dots, ringed, flagged) {
  const { state, lens } = frame;
  const { selected, estimated, shown } = state;
  if (state.has("layers", "ellipses")) drawEllipses(frame, selected.length ? selected : estimated);
  if (state.has("layers", "paths")) drawPaths(frame);
  const { radius } = dots.styleFor(shown.length, lens.plot);
  const ring = ringRadius(ringed.length, lens.plot, radius);
  if (state.has("layers", "limits")) drawLimits(frame, radius, ringed, ring);
  drawRings(frame, ringed, ring);
  if (state.has("layers", "arrows")) drawArrows(frame);
  drawFlags(frame, flagged);
}

/** @param {Frame} frame */
function drawPaths(frame) {
  const { context, state, theme, lens, picture } = frame;
  const { positions, uncertainty } = state.scene.paths;
  const paths = longPaths(state.scene.paths, state.get("_clutter"));
  // Strokes of one pixel are drawn many times faster, and thin lines suit a crowd.
  Object.assign(context, { lineWidth: paths.length > 40 ? 1 : 1.5, lineCap: "round" });
  for (const { key, start, end } of paths) {
    const row = state.records.find(key);
    if (!state.isShown[row]) continue;
    context.globalAlpha = 0.8 * opacityOf(frame, row);
    /** @type {(k: number) => [number, number]} The path ends wherever the record has got to. */
    const at = (k) =>
      k === end - 1
        ? [lens.x(picture.x[row]), lens.y(picture.y[row])]
        : [lens.x(positions[2 * k]), lens.y(positions[2 * k + 1])];
    for (let k = start; k < end - 1; k++) {
      const [from, to] = [at(k), at(k + 1)];
      const shading = context.createLinearGradient(...from, ...to);
      for (const stop of [0, 1]) shading.addColorStop(stop, uncertaintyColor(theme, uncertainty[k + stop]));
      context.strokeStyle = shading;
      context.beginPath();
      context.moveTo(...from);
      context.lineTo(...to);
      context.stroke();
    }
  }
  context.globalAlpha = 1;
}

/**
 * Where the last few of these records will end up, nine times in ten.
 * @param {Frame} frame
 * @param {number[]} rows
 */
export function drawEllipses(frame, rows) {
  const { context, state, theme, picture } = frame;
  const { estimate } = state.placement;
  const estimated = rows.filter((row) => estimate[row] >= 0).slice(-MOST_ELLIPSES);
  context.lineWidth = 1;
  for (const row of estimated) {
    const errors = state.scene.estimates.errors.subarray(3 * estimate[row]);
    traceEllipse(frame, picture.x[row], picture.y[row], ellipseOf(errors, NINETY_PERCENT));
    context.fillStyle = context.strokeStyle = recordColor(theme, state.coloring, picture.colors[row]);
    context.globalAlpha = 0.06 * opacityOf(frame, row);
    if (estimated.length <= 20) context.fill();
    context.globalAlpha = Math.min(0.6, 2.7 / Math.sqrt(estimated.length)) * opacityOf(frame, row);
    context.stroke();
  }
  context.globalAlpha = 1;
}

/**
 * The limit of T², and a diamond round the records that are over either limit.
 * @param {Frame} frame
 * @param {number} radius Of a dot.
 * @param {number[]} ringed The rows that have a ring to make room for.
 * @param {number} ring Its radius.
 */
function drawLimits(frame, radius, ringed, ring) {
  const { context, state, theme, lens, picture } = frame;
  const { limits, offset } = state.scene;
  Object.assign(context, { strokeStyle: theme.muted, lineWidth: 1, globalAlpha: 0.7 });
  const limit = ellipseOf(spreadOnMap(state.scene), limits[0]);
  // Dashing an outline of millions of pixels would stall the page.
  context.setLineDash(limit.major * lens.magnification < 5000 ? [4, 4] : []);
  if (Number.isFinite(limit.major) && !state.scene.monitored) {
    traceEllipse(frame, offset[0], offset[1], limit);
    context.stroke();
  }
  context.setLineDash([]);
  context.strokeStyle = theme.ink;
  const marked = diamonds(state.odd, (row) => !state.records.finished[row] || state.isSelected[row]);
  // Odd records often come in heaps, which must not turn black.
  const opacity = (0.35 + 0.12 * radius) * (marked.length > 50 ? 0.5 : 1);
  for (const row of marked) {
    const [x, y] = [lens.x(picture.x[row]), lens.y(picture.y[row])];
    const size = ringed.includes(row) ? 2 * ring : radius + 3;
    context.globalAlpha = opacity * opacityOf(frame, row);
    context.beginPath();
    for (const [dx, dy] of DIRECTIONS) context.lineTo(x + size * dx, y + size * dy);
    context.closePath();
    context.stroke();
  }
  context.globalAlpha = 1;
}

/** @param {Frame} frame */
function drawArrows(frame) {
  const { context, state, theme, lens } = frame;
  const arrows = loadingArrows(state.scene).slice(0, MOST_ARROWS);
  const [x, y] = [lens.x(state.scene.offset[0]), lens.y(state.scene.offset[1])];
  const stretch = (0.36 * Math.min(lens.plot.width, lens.plot.height)) / arrows[0]?.length;
  Object.assign(context, { fillStyle: theme.ink, textBaseline: "middle", lineJoin: "round" });
  /** @type {{x: number, y: number}[]} */
  const labelled = [];
  for (const arrow of arrows) {
    const tip = { x: x + stretch * arrow.x, y: y - stretch * arrow.y };
    Object.assign(context, { strokeStyle: theme.muted, lineWidth: 1 });
    context.textAlign = arrow.x < 0 ? "right" : "left";
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(tip.x, tip.y);
    context.stroke();
    fillArrowhead(context, tip.x, tip.y, Math.atan2(-arrow.y, arrow.x), 6);
    const label = { x: tip.x + 5 * Math.sign(arrow.x), y: tip.y - (6 * arrow.y) / arrow.length };
    const overlaps = () => labelled.some((o) => Math.abs(o.y - label.y) < 12 && Math.abs(o.x - label.x) < 70);
    while (overlaps()) label.y += arrow.y > 0 ? -3 : 3;
    labelled.push(label);
    const text = fitText(context, state.features[arrow.feature] ?? "", 110);
    Object.assign(context, { strokeStyle: theme.background, lineWidth: 3 });
    context.strokeText(text, label.x, label.y);
    context.fillText(text, label.x, label.y);
  }
}

/**
 * Points from the edge towards those of the rows that are out of view.
 * @param {Frame} frame
 * @param {number[]} rows
 */
function drawFlags({ context, state, theme, lens, picture }, rows) {
  const { plot, centre } = lens;
  let flags = 0;
  for (let i = rows.length - 1; i >= 0 && flags < MOST_FLAGS; i--) {
    const point = { x: lens.x(picture.x[rows[i]]), y: lens.y(picture.y[rows[i]]) };
    if (contains(plot, point)) continue;
    const [dx, dy] = [point.x - centre.x, point.y - centre.y];
    const share = Math.min((plot.width / 2 - 2) / Math.abs(dx), (plot.height / 2 - 2) / Math.abs(dy));
    context.fillStyle = recordColor(theme, state.coloring, picture.colors[rows[i]]);
    fillArrowhead(context, centre.x + share * dx, centre.y + share * dy, Math.atan2(dy, dx), 10);
    flags++;
  }
}

/** @type {(frame: Frame, x: number, y: number, ellipse: ReturnType<typeof ellipseOf>) => void} */
function traceEllipse({ context, lens }, x, y, { major, minor, angle }) {
  const scale = lens.magnification;
  context.beginPath();
  context.ellipse(lens.x(x), lens.y(y), major * scale, minor * scale, -angle, 0, 2 * Math.PI);
}

/** @type {(context: CanvasRenderingContext2D, x: number, y: number, angle: number, size: number) => void} */
function fillArrowhead(context, x, y, angle, size) {
  context.beginPath();
  context.moveTo(x, y);
  for (const side of [angle - 0.45, angle + 0.45])
    context.lineTo(x - size * Math.cos(side), y - size * Math.sin(side));
  context.fill();
}

/** Up to this many rings are drawn on top of the paths, and more among the dots. */
const MOST_RINGS = 400;
const RING_RADIUS = 6;
/** Together, the rings cover no more than this share of the map, unless they are as small as its dots. */
const RINGS_COVER = 0.01;
const SHADES = 32;

/** @type {(count: number, plot: {width: number, height: number}, dot: number) => number} */
export function ringRadius(count, { width, height }, dot) {
  const affordable = Math.sqrt((RINGS_COVER * width * height) / (Math.PI * count));
  return Math.min(Math.max(affordable, dot + 1), RING_RADIUS);
}

/**
 * Stamps the dots, and returns the rows that are left for `drawRings`.
 * @param {Frame} frame
 * @param {Dots} dots
 */
export function stampRecords({ state, theme, lens, picture, transition }, dots) {
  const { shown, focused, estimated, isFocused, scene, placement } = state;
  const { radius, opacity } = dots.styleFor(shown.length, lens.plot);
  const pixels = recordPalette(theme, state.coloring);
  const entered = transition.progress("enter");
  /** @type {(rows: number[], radius: number, opacity: number, codes?: Int32Array, palette?: Int32Array) => void} */
  const stamp = (rows, radius, opacity, codes = picture.colors, palette = pixels) => {
    const old = entered < 1 ? rows.filter((row) => transition.sources[row] >= 0) : rows;
    dots.use(radius, opacity);
    dots.add(old, picture, codes, palette, lens);
    if (entered === 0 || entered === 1) return;
    const fresh = rows.filter((row) => transition.sources[row] < 0);
    dots.use(radius, opacity * entered);
    dots.add(fresh, picture, codes, palette, lens);
  };

  const dimming = focused ? DIMMED : 1;
  stamp(shown, radius, opacity * dimming);
  if (transition.progress("leave") < 1) {
    dots.use(radius, opacity * dimming * (1 - transition.progress("leave")));
    dots.add(transition.leaving, transition.from, transition.from.colors, pixels, lens);
  }
  if (focused) {
    const chosen = dots.styleFor(focused.length, lens.plot);
    stamp(focused, chosen.radius, Math.min(1.2 * chosen.opacity, 1));
  }

  if (estimated.length <= MOST_RINGS) return estimated;
  const ringed = estimated.filter((row) => isFocused[row]);
  const shades = Int32Array.from(range(-1, SHADES + 1), (shade) =>
    toPixel(uncertaintyColor(theme, shade / SHADES)),
  );
  const codes = new Int32Array(picture.keys.length);
  for (const row of ringed)
    codes[row] = Math.round(SHADES * scene.estimates.uncertainty[placement.estimate[row]]);
  stamp(ringed, radius + Math.min(radius, 1.5), opacity, codes, shades);
  stamp(ringed, radius, opacity);
  return [];
}

/**
 * @param {Frame} frame
 * @param {number[]} rows
 * @param {number} radius
 */
function drawRings(frame, rows, radius) {
  const { context, state, theme, lens, picture } = frame;
  context.lineWidth = 0.375 * radius;
  for (const row of rows) {
    const [x, y] = [lens.x(picture.x[row]), lens.y(picture.y[row])];
    context.globalAlpha = opacityOf(frame, row);
    context.fillStyle = theme.background;
    const uncertainty = state.scene.estimates.uncertainty[state.placement.estimate[row]];
    context.strokeStyle = uncertaintyColor(theme, uncertainty);
    circle(context, x, y, radius);
    if (radius === RING_RADIUS) context.fill(); // a crowd of them would blank out the dots
    context.stroke();
    context.fillStyle = recordColor(theme, state.coloring, picture.colors[row]);
    circle(context, x, y, 0.58 * radius);
    context.fill();
  }
  context.globalAlpha = 1;
}

/**
 * Rings the record that is pointed at.
 * @param {Frame} frame
 * @param {number} row
 * @param {boolean} remote Whether the pointer is in a linked widget. The record is then harder to find.
 */
export function drawHalo({ context, state, theme, lens, picture }, row, remote) {
  const [x, y] = [lens.x(picture.x[row]), lens.y(picture.y[row])];
  circle(context, x, y, 9);
  for (const [dx, dy] of remote ? DIRECTIONS : []) {
    context.moveTo(x + 9 * dx, y + 9 * dy);
    context.lineTo(x + 17 * dx, y + 17 * dy);
  }
  Object.assign(context, { strokeStyle: theme.background, lineWidth: 4 }).stroke();
  Object.assign(context, { strokeStyle: theme.ink, lineWidth: 1.5 }).stroke();
  if (!remote) return;
  circle(context, x, y, 3.5);
  Object.assign(context, { fillStyle: recordColor(theme, state.coloring, picture.colors[row]) }).fill();
}

// biome-ignore format: a row of directions
const DIRECTIONS = [[0, -1], [1, 0], [0, 1], [-1, 0]];

/**
 * How strongly to draw what belongs to a record: less while it fades in, or is out of focus.
 * @param {Frame} frame
 * @param {number} row
 */
function opacityOf({ state, transition }, row) {
  const dimming = state.isFocused[row] ? 1 : DIMMED;
  return dimming * (transition.sources[row] < 0 ? transition.progress("enter") : 1);
}

/** @type {(context: CanvasRenderingContext2D, x: number, y: number, radius: number) => void} */
export function circle(context, x, y, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

// What the map can draw besides its records: paths, error ellipses, control limits and loading arrows.
import { fitText } from "../../shared/axes.js";
import { contains } from "../../shared/surface.js";
import { recordColor, uncertaintyColor } from "../colors.js";
import { DIRECTIONS, opacityOf } from "./records.js";
import { diamonds, ellipseOf, loadingArrows, longPaths, NINETY_PERCENT, spreadOnMap } from "./shapes.js";

/** @import { Frame } from "./map.js" */

const MOST_ELLIPSES = 100;
const MOST_FLAGS = 60;
const MOST_ARROWS = 12;

/** @param {Frame} frame */
export function drawPaths(frame) {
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
    context.globalAlpha = 0.6 * opacityOf(frame, row);
    context.stroke();
  }
  context.globalAlpha = 1;
}

/**
 * The limit of T², and a diamond round the records that are over either limit.
 * @param {Frame} frame
 * @param {number} radius Of a dot.
 * @param {number[]} ringed The rows that have a ring to make room for.
 */
export function drawLimits(frame, radius, ringed) {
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
    const size = ringed.includes(row) ? 12 : radius + 3;
    context.globalAlpha = opacity * opacityOf(frame, row);
    context.beginPath();
    for (const [dx, dy] of DIRECTIONS) context.lineTo(x + size * dx, y + size * dy);
    context.closePath();
    context.stroke();
  }
  context.globalAlpha = 1;
}

/** @param {Frame} frame */
export function drawArrows(frame) {
  const { context, state, theme, lens } = frame;
  const arrows = loadingArrows(state.scene).slice(0, MOST_ARROWS);
  const [x, y] = [lens.x(state.scene.offset[0]), lens.y(state.scene.offset[1])];
  const stretch = (0.36 * Math.min(lens.plot.width, lens.plot.height)) / arrows[0]?.length;
  Object.assign(context, { fillStyle: theme.ink, textBaseline: "middle", lineJoin: "round" });
  /** @type {{x: number, y: number}[]} */
  const labelled = [];
  for (const arrow of arrows) {
    const tip = { x: x + stretch * arrow.x, y: y - stretch * arrow.y };
    Object.assign(context, {
      strokeStyle: theme.muted,
      lineWidth: 1,
      textAlign: arrow.x < 0 ? "right" : "left",
    });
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
export function drawFlags({ context, state, theme, lens, picture }, rows) {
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

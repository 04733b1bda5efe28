// Where the plot, its lanes, its axes and the overview lie on the canvas.
import { BOTTOM_AXIS_HEIGHT, sideAxisWidth } from "../shared/axes.js";
import { logTicks, numberTicks } from "../shared/ticks.js";
import { SECOND } from "./scene.js";

/** @import { Rect, Surface } from "../shared/surface.js" */
/** @import { Range, Scale } from "./scene.js" */
/** @import { ChartState } from "./state.js" */

/**
 * @typedef {object} Panel A y scale and its place. Overlaid panels have the same place.
 * @property {Scale} scale
 * @property {Range} range
 * @property {import("../shared/ticks.js").Tick[]} ticks
 * @property {"left" | "right"} side
 * @property {string} title
 * @property {Rect} rect
 *
 * @typedef {object} Layout
 * @property {Rect} plot
 * @property {Panel[]} panels
 * @property {Rect | null} overview
 * @property {Rect | null} colorBar
 * @property {{left: number, right: number}} margins For the tick labels.
 * @property {[number, number]} size Of one panel, in device pixels.
 */

const TOP = 8;
const TITLE_WIDTH = 18;
const OVERVIEW_HEIGHT = 30;
const COLOR_BAR_ROOM = 70;
const LANE_GAP = 10;
const TICK_SPACING = 45;
const LEAST_FOR_TICKS = 28;

/**
 * @param {Surface} surface
 * @param {ChartState} state
 * @param {Layout | null} previous Margins never shrink, since each change of size costs a round trip.
 * @returns {Layout}
 */
export function layOut(surface, state, previous) {
  const { scene } = state;
  const { stacked, log, mode } = scene.choices;
  const below = BOTTOM_AXIS_HEIGHT + (scene.overview ? OVERVIEW_HEIGHT + 4 : 0);
  const lanes = stacked ? scene.scales.length : 1;
  const room = surface.height - TOP - below;
  const gap = surface.snap(Math.min(LANE_GAP, room / lanes / 6));
  const height =
    Math.max(Math.floor(((room - gap * (lanes - 1)) / lanes) * surface.ratio), 1) / surface.ratio;

  const axes = scene.scales.map((scale) => {
    const range = state.rangeOf(scale);
    const count = Math.max(height / TICK_SPACING, 2);
    return {
      scale,
      range,
      ticks: height < LEAST_FOR_TICKS ? [] : (log ? logTicks : numberTicks)(...range, count),
      side: /** @type {Panel["side"]} */ (scale.key === SECOND ? "right" : "left"),
      title: stacked ? "" : axisTitle(scale.series.map((index) => scene.series[index])),
    };
  });
  const [left, right] = /** @type {const} */ (["left", "right"]).map((side) => {
    const own = axes.filter((axis) => axis.side === side);
    const needed = sideAxisWidth(
      surface.context,
      own.flatMap((axis) => axis.ticks),
    );
    const labels = own.length ? Math.max(8 * Math.ceil(needed / 8), 48, previous?.margins[side] ?? 0) : 12;
    return { labels, all: labels + (own.some((axis) => axis.title) ? TITLE_WIDTH : 0) };
  });

  const barRoom = mode === "density" ? COLOR_BAR_ROOM : 0;
  const [x, y] = [surface.snap(left.all), surface.snap(TOP)];
  const width = Math.max(surface.snap(surface.width - x - right.all - barRoom), 1);
  const plot = { x, y, width, height: lanes * (height + gap) - gap };
  return {
    plot,
    panels: axes.map((axis, i) => ({
      ...axis,
      rect: { ...plot, y: y + (stacked ? i : 0) * (height + gap), height },
    })),
    overview: scene.overview && {
      x,
      y: surface.snap(surface.height - OVERVIEW_HEIGHT),
      width,
      height: OVERVIEW_HEIGHT,
    },
    colorBar: barRoom ? { x: x + width + right.all, y: y + 16, width: 10, height: plot.height - 16 } : null,
    margins: { left: left.labels, right: right.labels },
    size: [Math.round(width * surface.ratio), Math.round(height * surface.ratio)],
  };
}

/** @param {{label: string, unit: string}} series */
export function withUnit({ label, unit }) {
  return unit ? `${label} (${unit})` : label;
}

/** @param {{label: string, unit: string}[]} series */
function axisTitle(series) {
  if (series.length === 1) return withUnit(series[0]);
  return series.every(({ unit }) => unit === series[0].unit) ? (series[0]?.unit ?? "") : "";
}

/**
 * The fractions of a rectangle at a point, from its bottom left.
 * @param {Rect} rect
 * @param {{x: number, y: number}} point
 */
export function fractionsAt(rect, point) {
  return { x: (point.x - rect.x) / rect.width, y: 1 - (point.y - rect.y) / rect.height };
}

/**
 * The panels at a height: one lane, or all the overlaid scales.
 * @param {Layout} layout
 * @param {number} y
 */
export function panelsAt({ panels }, y) {
  const distance = (/** @type {Panel} */ { rect }) => Math.abs(rect.y + rect.height / 2 - y);
  const least = Math.min(...panels.map(distance));
  return panels.filter((panel) => distance(panel) === least);
}

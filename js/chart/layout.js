// Where the plot, its lanes, its axes and the overview lie on the canvas.
import { BOTTOM_AXIS_HEIGHT, sideAxisWidth } from "../shared/axes.js";
import { logTicks, numberTicks } from "../shared/ticks.js";
import { LEAST_HEIGHTS, onScreen } from "./lanes/arrangement.js";
import { HEADER_HEIGHT, placeNames } from "./lanes/headers.js";
import { SCROLL_BAR_WIDTH } from "./lanes/scrolling.js";
import { withUnit } from "./scene.js";

/** @import { Margins } from "../shared/stack.js" */
/** @import { Rect, Surface } from "../shared/surface.js" */
/** @import { Tick } from "../shared/ticks.js" */
/** @import { Lane, Screenful } from "./lanes/arrangement.js" */
/** @import { Name } from "./lanes/headers.js" */
/** @import { Drawing, Range, Scale } from "./scene.js" */
/** @import { ChartState } from "./state.js" */
/** @import { ChartView } from "./view.js" */

/**
 * @typedef {object} Panel A y scale, or a series of states, and its place. A lane has one or two.
 * @property {Pick<Scale, "key" | "series" | "limits">} scale
 * @property {boolean} states
 * @property {Range} range
 * @property {Tick[]} ticks
 * @property {"left" | "right"} side
 * @property {string} title
 * @property {Rect} rect
 *
 * @typedef {{lane: Lane, rect: Rect, names: Name[]}} PlacedLane Its header lies above `rect`.
 *
 * @typedef {object} Layout
 * @property {Rect} plot All the lanes on screen, with their headers.
 * @property {Screenful} screenful
 * @property {PlacedLane[]} lanes
 * @property {Panel[]} panels
 * @property {Rect | null} overview
 * @property {Rect | null} colorBar
 * @property {Rect | null} scrollBar
 * @property {Margins} margins For the tick labels.
 * @property {[number, number]} size Of one lane of numbers, in device pixels.
 */

const TOP = 2;
const TOP_OF_BARE_PLOT = 6;
const TITLE_WIDTH = 18;
const OVERVIEW_HEIGHT = 30;
const OVERVIEW_ROOM = 34;
const COLOR_BAR_ROOM = 70;
const LANE_GAP = 4;
const TICK_SPACING = 45;
const LEAST_TICK_SPACING = 14;

/**
 * The height that is left for lanes. chart/protocol.py reckons the same for the first picture.
 * @param {ChartView} view
 */
export function roomFor({ surface, state }) {
  return Math.max(surface.height - TOP - BOTTOM_AXIS_HEIGHT - (state.scene.overview ? OVERVIEW_ROOM : 0), 0);
}

/**
 * Whether names stand above each lane. Otherwise they are in the legend, or beside the axis.
 * @param {ChartView} view
 */
export function hasHeaders({ state, shell }) {
  return shell.stack !== null || state.scene.groups.length > 1 || !state.lanes[0].scales.length;
}

/**
 * @param {ChartView} view Its margins never shrink, since each change of size costs a round trip.
 * @param {Drawing} drawing
 * @returns {Layout}
 */
export function layOut(view, drawing) {
  const { surface, state, shell } = view;
  const { scene } = state;
  const [room, headed] = [roomFor(view), hasHeaders(view)];
  const screenful = onScreen(state.lanes, state.choices.top, room);
  const shown = state.lanes.slice(screenful.start, screenful.stop);
  const overviewIsAbove = shell.stack !== null && scene.overview !== null;
  const top = surface.snap(TOP + (overviewIsAbove ? OVERVIEW_ROOM : 0));
  const rows = shareHeight(surface, shown, top, room, headed);
  const axes = shown.map((lane, i) => axesOf(state, lane, drawing, rows[i].height, headed));

  const [left, right] = /** @type {const} */ (["left", "right"]).map((side) => {
    const own = axes.flat().filter((axis) => axis.side === side && !axis.states);
    const ticks = own.flatMap((axis) => axis.ticks);
    const needed = own.length ? Math.max(8 * Math.ceil(sideAxisWidth(surface.context, ticks) / 8), 48) : 12;
    const labels = Math.max(needed, (headed || own.length ? view.layout?.margins[side] : 0) ?? 0);
    return { labels, all: labels + (own.some((axis) => axis.title) ? TITLE_WIDTH : 0) };
  });
  const isPaged = shown.length < state.lanes.length;
  const barRoom = scene.choices.mode === "density" ? COLOR_BAR_ROOM : 0;
  const wanted = { left: left.all, right: right.all + barRoom + (isPaged ? SCROLL_BAR_WIDTH / 2 : 0) };
  const margins = shell.stack?.agree(view, wanted) ?? wanted;
  const x = surface.snap(margins.left);
  const width = Math.max(surface.snap(surface.width - margins.right) - x, 1);

  const lanes = shown.map((lane, i) => {
    const header = { x, width, y: rows[i].y - HEADER_HEIGHT, height: HEADER_HEIGHT };
    const names = headed ? placeNames(surface.context, scene, lane.series, header) : [];
    return { lane, names, rect: { x, width, ...rows[i] } };
  });
  const [y, last] = [headed ? top : rows[0].y, rows[rows.length - 1]];
  const plot = { x, y, width, height: last.y + last.height - y };
  const { height } = (lanes.find(({ lane }) => lane.scales.length) ?? lanes[0]).rect;
  const overviewAt = overviewIsAbove ? 0 : surface.snap(surface.height - OVERVIEW_HEIGHT);
  return {
    plot,
    screenful,
    lanes,
    panels: axes.flatMap((own, i) => own.map((axis) => ({ ...axis, rect: lanes[i].rect }))),
    overview: scene.overview && { x, y: overviewAt, width, height: OVERVIEW_HEIGHT },
    colorBar: barRoom ? { x: x + width + right.all, y: y + 16, width: 10, height: plot.height - 16 } : null,
    scrollBar: isPaged ? { ...plot, x: surface.width - SCROLL_BAR_WIDTH, width: SCROLL_BAR_WIDTH } : null,
    margins: { left: left.labels, right: right.labels },
    size: [Math.round(width * surface.ratio), Math.round(height * surface.ratio)],
  };
}

/**
 * Lanes of states keep their least height, and those of numbers share the rest equally, in whole pixels.
 * @type {(surface: Surface, lanes: Lane[], top: number, room: number, headed: boolean) => {y: number, height: number}[]}
 */
const shareHeight = (surface, lanes, top, room, headed) => {
  const numbers = lanes.filter(({ scales }) => scales.length).length;
  const forStates = numbers ? LEAST_HEIGHTS.states : room / lanes.length;
  const forNumbers = (room - (lanes.length - numbers) * forStates) / numbers;
  const [above, below] = headed ? [HEADER_HEIGHT, LANE_GAP] : [TOP_OF_BARE_PLOT, 0];
  let y = top;
  return lanes.map(({ scales }) => {
    const share = scales.length ? forNumbers : forStates;
    const height = Math.max(Math.floor((share - above - below) * surface.ratio), 1) / surface.ratio;
    y += share;
    return { y: surface.snap(y - share + above), height };
  });
};

/**
 * A scale that has just come on screen has no ticks until it has been drawn.
 * @type {(state: ChartState, lane: Lane, drawing: Drawing, height: number, headed: boolean) => Omit<Panel, "rect">[]}
 */
const axesOf = (state, lane, drawing, height, headed) => {
  if (!lane.scales.length) {
    const scale = { key: "", series: lane.series, limits: [] };
    return [{ scale, states: true, range: [0, 1], ticks: [], side: "left", title: "" }];
  }
  return lane.scales.map(({ key, series, right }) => {
    const drawn = drawing.scales.find((own) => own.key === key);
    const range = state.pinOf({ key, right }) ?? drawn?.range;
    return {
      scale: { key, series, limits: drawn?.limits ?? [] },
      states: false,
      range: range ?? [0, 1],
      ticks: range ? yTicks(range, height, state.scene.choices.log) : [],
      side: right ? "right" : "left",
      title: headed ? "" : axisTitle(series.map((index) => state.scene.series[index])),
    };
  });
};

/**
 * At least two wherever they fit, and never so close that their labels touch.
 * @param {Range} range
 * @param {number} height
 * @param {boolean} log
 */
export function yTicks(range, height, log) {
  const ticks = (log ? logTicks : numberTicks)(...range, Math.max(height / TICK_SPACING, 2));
  const gaps = ticks.slice(1).map(({ at }, i) => (at - ticks[i].at) * height);
  const stride = Math.ceil(LEAST_TICK_SPACING / Math.min(...gaps)) || 1;
  const zero = ticks.findIndex(({ label }) => label === "0");
  const [fromZero, fromFirst] = [Math.max(zero, 0), 0].map((kept) =>
    ticks.filter((_, i) => (i - kept) % stride === 0),
  );
  return fromZero.length > 1 ? fromZero : fromFirst;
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
 * The panels of the lane at a height.
 * @param {Layout} layout
 * @param {number} y
 */
export function panelsAt({ panels }, y) {
  const { rect } = panels.find((own) => y <= own.rect.y + own.rect.height) ?? panels[panels.length - 1];
  return panels.filter((panel) => panel.rect === rect);
}

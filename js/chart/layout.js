// Where the plot, its lanes, its axes and the overview lie on the canvas.
import { sum } from "d3-array";
import { BOTTOM_AXIS_HEIGHT, sideAxisWidth } from "../shared/surface.js";
import { logTicks, numberTicks } from "../shared/ticks.js";
import { KINDS } from "./kinds/index.js";
import { HEADER_HEIGHT, onScreen, placeNames, SCROLL_BAR_WIDTH } from "./lanes.js";
import { isLog, withUnit } from "./scene.js";

/** @import { Margins } from "../shared/composite.js" */
/** @import { Rect, Surface } from "../shared/surface.js" */
/** @import { Tick } from "../shared/ticks.js" */
/** @import { Lane, LaneScale, Name, Screenful } from "./lanes.js" */
/** @import { Drawing, Range, Scale } from "./scene.js" */
/** @import { ChartState } from "./state.js" */
/** @import { ChartView } from "./view.js" */

/**
 * @typedef {object} Panel A y scale and its place. A lane has two, or one, which may have no axis.
 * @property {LaneScale & Pick<Scale, "limits">} scale
 * @property {boolean} hasAxis
 * @property {boolean} log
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
 * @property {boolean} isReversed Whether x grows to the left. mirror.js deals with it.
 * @property {Rect} labelStrip The top of the plot, above the lanes. It has no height while there are no labels.
 * @property {Screenful} screenful
 * @property {PlacedLane[]} lanes
 * @property {Panel[]} panels
 * @property {Rect | null} overview
 * @property {{rect: Rect, series: number[]}[]} colorBars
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
const LABEL_STRIP_HEIGHT = 16;
const LANE_GAP = 4;
const STACKED_STRETCH = 1.2;
const FEW_LANES = 3;
const TICK_SPACING = 45;
const LEAST_TICK_SPACING = 14;

/** @type {(state: ChartState) => number} */
const stripHeight = ({ scene }) => (scene.tools.labels ? LABEL_STRIP_HEIGHT : 0);

/**
 * The height that is left for lanes. Python reckons the same for the first picture.
 * @param {ChartView} view
 */
function heightFor({ surface, state }) {
  const strips = stripHeight(state) + (state.scene.overview ? OVERVIEW_ROOM : 0);
  return Math.max(surface.height - TOP - BOTTOM_AXIS_HEIGHT - strips, 0);
}

/**
 * The height by which lanes are put on screen. Where a stack cannot show all of them anyway, it shows fewer
 * and higher ones.
 * @param {ChartView} view
 */
export function roomFor(view) {
  const [height, needs] = [heightFor(view), view.state.lanes.map((lane) => lane.leastHeight)];
  if (!view.shell.stack || sum(needs) <= height) return height;
  return Math.max(Math.round(height / STACKED_STRETCH), Math.min(height, sum(needs.slice(0, FEW_LANES))));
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
  const [room, headed] = [heightFor(view), hasHeaders(view)];
  const screenful = onScreen(state.lanes, state.choices.top, roomFor(view));
  const shown = state.lanes.slice(screenful.start, screenful.stop);
  const overviewIsAbove = shell.stack !== null && scene.overview !== null;
  const top = surface.snap(TOP + (overviewIsAbove ? OVERVIEW_ROOM : 0));
  const strip = stripHeight(state);
  const rows = shareHeight(surface, shown, top + strip, room, headed);
  const axes = shown.map((lane, i) => axesOf(state, lane, drawing, rows[i].height, headed));

  const [left, right] = /** @type {const} */ (["left", "right"]).map((side) => {
    const sided = axes.flat().filter((axis) => axis.side === side && axis.hasAxis);
    const ticks = sided.flatMap((axis) => axis.ticks);
    const needed = sided.length ? Math.max(8 * Math.ceil(sideAxisWidth(surface.context, ticks) / 8), 48) : 12;
    const labels = Math.max(needed, (headed || sided.length ? view.layout?.margins[side] : 0) ?? 0);
    return { labels, all: labels + (sided.some((axis) => axis.title) ? TITLE_WIDTH : 0) };
  });
  const isPaged = shown.length < state.lanes.length;
  const hasBar = (/** @type {string | null} */ kind) => Boolean(KINDS[kind ?? scene.choices.mode]?.colorBar);
  const barRoom = hasBar(null) || shown.some(({ kind }) => hasBar(kind)) ? COLOR_BAR_ROOM : 0;
  const wanted = { left: left.all, right: right.all + barRoom + (isPaged ? SCROLL_BAR_WIDTH / 2 : 0) };
  const margins = shell.stack?.agree(view, wanted) ?? wanted;
  const x = surface.snap(margins.left);
  const width = Math.max(surface.snap(surface.width - margins.right) - x, 1);

  const lanes = shown.map((lane, i) => {
    const header = { x, width, y: rows[i].y - HEADER_HEIGHT, height: HEADER_HEIGHT };
    const names = headed ? placeNames(surface.context, scene, lane.series, header) : [];
    return { lane, names, rect: { x, width, ...rows[i] } };
  });
  const [y, last] = [headed || strip ? top : rows[0].y, rows[rows.length - 1]];
  const plot = { x, y, width, height: last.y + last.height - y };
  const { height } = (lanes.find(({ lane }) => lane.scales.length) ?? lanes[0]).rect;
  const overviewAt = overviewIsAbove ? 0 : surface.snap(surface.height - OVERVIEW_HEIGHT);
  const colorBar = { x: x + width + right.all, width: 10 };
  // Lanes of numbers share one bar, unless it would lie over another.
  const barred = lanes.filter(({ lane }) => hasBar(lane.kind));
  const bars = barred.some(({ lane }) => lane.kind)
    ? barred.map(({ lane, rect }) => ({ series: lane.series, y: rect.y + 4, height: rect.height - 4 }))
    : [{ series: barred.flatMap(({ lane }) => lane.series), y: y + 16, height: plot.height - 16 }];
  return {
    plot,
    isReversed: state.choices.reversed,
    labelStrip: { ...plot, height: strip },
    screenful,
    lanes,
    panels: axes.flatMap((sides, i) => sides.map((axis) => ({ ...axis, rect: lanes[i].rect }))),
    overview: scene.overview && { x, y: overviewAt, width, height: OVERVIEW_HEIGHT },
    colorBars: bars.map(({ series, ...rest }) => ({ series, rect: { ...colorBar, ...rest } })),
    scrollBar: isPaged ? { ...plot, x: surface.width - SCROLL_BAR_WIDTH, width: SCROLL_BAR_WIDTH } : null,
    margins: { left: left.labels, right: right.labels },
    size: [Math.round(width * surface.ratio), Math.round(height * surface.ratio)],
  };
}

/**
 * Lanes without a y axis keep their least height, and the others share the rest equally, in whole pixels.
 * @type {(surface: Surface, lanes: Lane[], top: number, room: number, headed: boolean) => {y: number, height: number}[]}
 */
const shareHeight = (surface, lanes, top, room, headed) => {
  const bare = lanes.filter(({ scales }) => !scales.length);
  const spare = room - bare.reduce((sum, lane) => sum + lane.leastHeight, 0);
  const stretched = lanes.length - bare.length;
  const [above, below] = headed ? [HEADER_HEIGHT, LANE_GAP] : [TOP_OF_BARE_PLOT, 0];
  let y = top;
  return lanes.map(({ scales, leastHeight }) => {
    const share = !stretched ? room / lanes.length : scales.length ? spare / stretched : leastHeight;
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
  const log = isLog(state.scene, lane.series[0]);
  const hasAxis = lane.scales.length > 0;
  const bare = { key: "", series: lane.series, right: false, isAdded: lane.isAdded };
  return (hasAxis ? lane.scales : [bare]).map((scale) => {
    const { key, series, right } = scale;
    const drawn = drawing.scales.find((other) => other.key === key);
    const range = hasAxis ? (state.pinOf(scale) ?? drawn?.range) : undefined;
    return {
      scale: { ...scale, limits: drawn?.limits ?? [] },
      hasAxis,
      log: log && hasAxis,
      range: range ?? [0, 1],
      ticks: range ? yTicks(range, height, log) : [],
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
  const from = (/** @type {number} */ kept) => ticks.filter((_, i) => (i - kept) % stride === 0);
  return zero > 0 && from(zero).length > 1 ? from(zero) : from(0);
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
  const { rect } = panels.find((panel) => y <= panel.rect.y + panel.rect.height) ?? panels[panels.length - 1];
  return panels.filter((panel) => panel.rect === rect);
}

// Draws a whole chart from what the page holds.

import { Span } from "../shared/span.js";
import { clipped, drawBottomAxis, drawGrid, drawSideAxis, fitText } from "../shared/surface.js";
import { axisTicks } from "../shared/ticks.js";
import { KINDS } from "./kinds/index.js";
import { drawHeader, drawScrollBar } from "./lanes.js";
import * as annotations from "./marks/annotations.js";
import { alongX, mirroredTicks } from "./mirror.js";
import { fractionOf } from "./navigation.js";
import { pictureFor, seriesColors } from "./scene.js";

/** @import { Rect, Surface } from "../shared/surface.js" */
/** @import { Layout, Panel } from "./layout.js" */
/** @import { Drawing, Layer, Picture, Range, Scene } from "./scene.js" */
/** @import { ChartState } from "./state.js" */
/** @import { ChartView } from "./view.js" */

const X_TICK_SPACING = 85;
/** Lanes are set apart by this much of the grid's colour. */
const LANE_TINT = 0.4;
const LINE_WIDTH = 1.5;
/** In a lower lane, in CSS pixels, lines are finer. */
const LOW_LANE = 100;
/** Beyond this many series on one scale, lines are a pixel wide: clearer, and far quicker to draw. */
const FEW_SERIES = 8;

/**
 * @param {ChartView} view
 * @param {Layout} layout
 * @param {Drawing} drawing
 */
export function drawChart({ surface, state, tools }, layout, drawing) {
  const { scene, span, choices } = state;
  const { context } = surface;
  const { plot, panels } = layout;
  const picture = pictureFor(drawing, layout.size);
  const ticks = mirroredTicks(layout, axisTicks(scene.axis, span, plot.width / X_TICK_SPACING));

  for (const { lane, rect } of layout.lanes) {
    if (layout.lanes.length > 1) annotations.tint(surface, rect, surface.shell.theme.grid, LANE_TINT);
    if (lane.scales.length) drawGrid(surface, rect, ticks, "x");
  }
  for (const panel of panels) drawYAxis(surface, panel, layout, seriesColors(scene, surface.shell.theme));
  /** @param {boolean} opaque */
  const drawPanels = (opaque) => {
    for (const { scale, rect, range } of panels) {
      const layers = picture.layers.filter(
        ({ series, kind }) => scale.series.includes(series) && Boolean(KINDS[kind].isOpaque) === opaque,
      );
      const lineWidth =
        scale.series.length > FEW_SERIES ? 1 : surface.ratio * (rect.height < LOW_LANE ? 1.1 : LINE_WIDTH);
      const place = { rect, range, span, covered: Span.decode(drawing.span) };
      drawLayers(surface, scene, { ...picture, layers }, place, { lineWidth, overhang: !choices.span });
    }
  };
  alongX(context, layout, () => {
    drawPanels(true);
    clipped(context, plot, () => {
      annotations.drawIntervals(surface, plot, span, scene.intervals);
      if (choices.selection) annotations.drawBand(surface, plot, span, Span.decode(choices.selection));
      tools.drawUnder(surface, layout);
    });
    drawPanels(false);
    clipped(context, plot, () => {
      annotations.drawIntervalLabels(surface, panels[0].rect, span, scene.intervals);
      annotations.drawHighlights(surface, plot, span.locate(Span.decode(scene.span)), scene.highlights.view);
    });
  });
  clipped(context, plot, () => {
    for (const panel of panels) annotations.drawLimits(surface, panel);
    for (const lane of layout.lanes) drawHeader(surface, scene, lane, picture);
  });
  drawBottomAxis(surface, plot, ticks);
  context.textAlign = "center";
  context.fillText(scene.xLabel, plot.x + plot.width / 2, plot.y + plot.height + 21);
  alongX(context, layout, () => {
    tools.drawOver(surface, layout);
    const overview = drawing.overview ?? scene.overview;
    if (layout.overview && overview) drawOverview(surface, layout.overview, state, overview);
    if (layout.overview) tools.drawOverview(surface, layout.overview);
  });
  if (layout.scrollBar) drawScrollBar(surface, layout.scrollBar, layout, state.lanes.length);
  for (const { rect, series } of layout.colorBars) {
    const layer = picture.layers.find((one) => series.includes(one.series));
    if (layer) drawColorBar(surface, rect, layer, scene);
  }
}

/**
 * @param {Surface} surface
 * @param {Panel} panel
 * @param {Layout} layout
 * @param {string[]} colors
 */
function drawYAxis(surface, { rect, ticks, side, title, scale }, { panels, margins }, colors) {
  const { context } = surface;
  const twoSided = panels.some((panel) => panel.rect === rect && panel.side !== side);
  const color = twoSided && scale.series.length === 1 ? colors[scale.series[0]] : surface.shell.theme.muted;
  if (side === "left" || !twoSided) drawGrid(surface, rect, ticks, "y");
  drawSideAxis(surface, rect, ticks, side, color);
  if (!title) return;
  context.save();
  context.translate(side === "left" ? 8 : rect.x + rect.width + margins.right + 8, rect.y + rect.height / 2);
  context.rotate(-Math.PI / 2);
  context.textAlign = "center";
  context.fillText(fitText(context, title, rect.height), 0, 0);
  context.restore();
}

/**
 * @param {Surface} surface
 * @param {Rect} bar
 * @param {Layer} layer
 * @param {Scene} scene
 */
function drawColorBar(surface, bar, layer, scene) {
  const { context, shell } = surface;
  const scale = KINDS[layer.kind].colorBar?.(layer, bar.height, scene);
  if (!scale) return;
  const gradient = context.createLinearGradient(0, bar.y + bar.height, 0, bar.y);
  for (let i = 0; i <= 16; i++) gradient.addColorStop(i / 16, scale.color(i / 16, shell.theme.dark));
  context.fillStyle = gradient;
  context.fillRect(bar.x, bar.y, bar.width, bar.height);
  drawSideAxis(surface, bar, scale.ticks, "right");
  context.fillText(scale.title, bar.x, bar.y - 13);
}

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
 * @param {{lineWidth: number, overhang: boolean, color?: string}} style The width is in device pixels. With `overhang`, the
 *   markers of the first and the last sample may reach past the sides.
 */
function drawLayers(surface, scene, picture, place, { lineWidth, overhang, color }) {
  const { context, ratio, shell } = surface;
  const { rect, span } = place;
  const colors = seriesColors(scene, shell.theme);
  const style = { columns: picture.width, width: lineWidth, step: scene.step };
  const isShared = picture.layers.some(({ series }) => series !== picture.layers[0].series);
  const alpha = isShared ? SHARED_ALPHA : 1;
  /** @type {Range} */
  const range = place.range ?? [0, 1];
  const common = { surface, scene, rect, span, range, alpha, style };
  const painted = picture.layers.map((layer) => {
    const { paint, overhang: most = 0 } = KINDS[layer.kind];
    const reach = overhang ? most : 0;
    context.fillStyle = context.strokeStyle = color ?? colors[layer.series];
    const painting = { ...common, frame: frameOf(place, layer, ratio), color: context.fillStyle };
    const wider = { ...rect, x: rect.x - reach, width: rect.width + 2 * reach };
    clipped(context, wider, () => paint(layer, painting));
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

/** The window is never drawn narrower than this, so that it can be seen and grabbed at any zoom. */
const LEAST_WINDOW = 6;
const PADDING = 3;

/**
 * The left and right of the window that shows the view within the whole range.
 * @param {Rect} rect
 * @param {ChartState} state
 */
export function overviewWindow(rect, state) {
  const [left, right] = annotations.across(rect, state.extent, state.span);
  const grow = Math.max(LEAST_WINDOW - (right - left), 0) / 2;
  return [left - grow, right + grow];
}

/**
 * It is grey, framed and named, and always has its handles, so that it is not taken for a lane.
 * @param {Surface} surface
 * @param {Rect} rect
 * @param {ChartState} state
 * @param {Picture} picture
 */
function drawOverview(surface, rect, state, picture) {
  const { context, shell, ratio } = surface;
  const { grid, background, ink, muted } = shell.theme;
  const { scene, extent } = state;
  const [left, right] = overviewWindow(rect, state).map((x) => surface.snap(x));
  clipped(context, rect, () => {
    annotations.tint(surface, rect, grid, 0.5);
    const inner = { ...rect, y: rect.y + PADDING, height: rect.height - 2 * PADDING };
    const place = { rect: inner, range: null, span: extent, covered: extent };
    drawLayers(surface, { ...scene, step: false }, picture, place, {
      lineWidth: ratio,
      overhang: false,
      color: muted,
    });
    annotations.drawHighlights(surface, rect, [0, 1], scene.highlights.extent);
    annotations.tint(surface, rect, background, 0.3);
    annotations.tint(surface, { ...rect, width: left - rect.x }, background, 0.6);
    annotations.tint(surface, { ...rect, x: right, width: rect.x + rect.width - right }, background, 0.6);
    Object.assign(context, { strokeStyle: ink, fillStyle: ink, globalAlpha: 0.7, lineWidth: 1 });
    context.strokeRect(left + 0.5, rect.y + 0.5, right - left - 1, rect.height - 1);
    for (const x of [left, right - 4]) context.fillRect(x, rect.y + rect.height / 2 - 7, 4, 14);
    context.globalAlpha = 1;
    const isOfOne = picture.layers.length === 1 && scene.series.length > 1;
    const title = isOfOne ? `Overview of ${scene.series[picture.layers[0].series].label}` : "Overview";
    annotations.drawLabel(surface, fitText(context, title, rect.width / 3), rect.x + 8, rect.y + 8, ink);
  });
}

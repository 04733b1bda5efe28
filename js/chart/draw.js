// Draws a whole chart from what the page holds.
import { drawBottomAxis, drawGrid, drawSideAxis, fitText } from "../shared/axes.js";
import { Span } from "../shared/span.js";
import { clipped } from "../shared/surface.js";
import { axisTicks } from "../shared/ticks.js";
import { seriesColors } from "./colors.js";
import { KINDS } from "./kinds/index.js";
import { drawHeader } from "./lanes/headers.js";
import { drawScrollBar } from "./lanes/scrolling.js";
import {
  drawBand,
  drawHighlights,
  drawIntervalLabels,
  drawIntervals,
  drawLimits,
} from "./marks/annotations.js";
import { drawLayers } from "./marks/layers.js";
import { drawOverview } from "./marks/overview.js";
import { pictureFor } from "./scene.js";

/** @import { Rect, Surface } from "../shared/surface.js" */
/** @import { Layout, Panel } from "./layout.js" */
/** @import { Drawing, Layer } from "./scene.js" */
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
  const ticks = axisTicks(scene.axis, span, plot.width / X_TICK_SPACING);

  for (const { lane, rect } of layout.lanes) {
    Object.assign(context, { fillStyle: surface.shell.theme.grid, globalAlpha: LANE_TINT });
    if (layout.lanes.length > 1) context.fillRect(rect.x, rect.y, rect.width, rect.height);
    context.globalAlpha = 1;
    if (lane.scales.length) drawGrid(surface, rect, ticks, "x");
  }
  for (const panel of panels) drawYAxis(surface, panel, layout, seriesColors(scene, surface.shell.theme));
  clipped(context, plot, () => {
    drawIntervals(surface, plot, span, scene.intervals);
    if (choices.selection) drawBand(surface, plot, span, Span.decode(choices.selection));
    tools.drawUnder(surface, layout);
  });
  for (const { scale, rect, range } of panels) {
    const layers = picture.layers.filter((layer) => scale.series.includes(layer.series));
    const lineWidth =
      scale.series.length > FEW_SERIES ? 1 : surface.ratio * (rect.height < LOW_LANE ? 1.1 : LINE_WIDTH);
    const place = { rect, range, span, covered: Span.decode(drawing.span) };
    drawLayers(surface, scene, { ...picture, layers }, place, { lineWidth, overhang: !choices.span });
  }
  clipped(context, plot, () => {
    for (const panel of panels) drawLimits(surface, panel);
    drawIntervalLabels(surface, panels[0].rect, span, scene.intervals);
    drawHighlights(surface, plot, span.locate(Span.decode(scene.span)), scene.highlights.view);
    for (const lane of layout.lanes) drawHeader(surface, scene, lane, picture);
  });
  drawBottomAxis(surface, plot, ticks);
  context.textAlign = "center";
  context.fillText(scene.xLabel, plot.x + plot.width / 2, plot.y + plot.height + 21);
  tools.drawOver(surface, layout);
  const overview = drawing.overview ?? scene.overview;
  if (layout.overview && overview) drawOverview(surface, layout.overview, state, overview);
  if (layout.overview) tools.drawOverview(surface, layout.overview);
  if (layout.scrollBar) drawScrollBar(surface, layout.scrollBar, layout, state.lanes.length);
  for (const { rect, series } of layout.colorBars) {
    const layer = picture.layers.find((one) => series.includes(one.series));
    if (layer) drawColorBar(surface, rect, layer);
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
 */
function drawColorBar(surface, bar, layer) {
  const { context, shell } = surface;
  const scale = KINDS[layer.kind].colorBar?.(layer, bar.height);
  if (!scale) return;
  const gradient = context.createLinearGradient(0, bar.y + bar.height, 0, bar.y);
  for (let i = 0; i <= 16; i++) gradient.addColorStop(i / 16, scale.color(i / 16, shell.theme.dark));
  context.fillStyle = gradient;
  context.fillRect(bar.x, bar.y, bar.width, bar.height);
  drawSideAxis(surface, bar, scale.ticks, "right");
  context.fillText(scale.title, bar.x, bar.y - 13);
}

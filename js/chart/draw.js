// Draws a whole chart from what the page holds.
import { drawBottomAxis, drawGrid, drawSideAxis, fitText } from "../shared/axes.js";
import { Span } from "../shared/span.js";
import { clipped } from "../shared/surface.js";
import { paletteColor } from "../shared/theme.js";
import { axisTicks, logTicks } from "../shared/ticks.js";
import { withUnit } from "./layout.js";
import {
  drawBand,
  drawIntervalLabels,
  drawIntervals,
  drawLabel,
  drawLimits,
  drawMarks,
} from "./marks/annotations.js";
import { drawLine } from "./marks/line.js";
import { drawOverview } from "./marks/overview.js";
import { densityColor, drawBuckets, drawDensity } from "./marks/raster.js";
import { drawSamples } from "./marks/samples.js";
import { fractionOf } from "./navigation.js";

/** @import { Rect, Surface } from "../shared/surface.js" */
/** @import { Layout, Panel } from "./layout.js" */
/** @import { Picture, Scene } from "./scene.js" */
/** @import { ChartState } from "./state.js" */

const X_TICK_SPACING = 85;
const LINE_WIDTH = 1.5;
/** Beyond this many series, lines are a pixel wide: clearer, and far quicker to draw. */
const FEW_SERIES = 8;

/**
 * @param {Scene} scene
 * @param {import("../shared/theme.js").Theme} theme
 */
export function seriesColors(scene, theme) {
  return scene.series.map(({ color }, i) =>
    color && CSS.supports("color", color) ? color : paletteColor(theme, i),
  );
}

/**
 * The picture that was drawn for this size, or else the nearest.
 * @param {Scene} scene
 * @param {Layout} layout
 */
export function pictureFor({ pictures }, { size }) {
  const miss = (/** @type {Picture} */ { width, height }) =>
    Math.abs(width - size[0]) + Math.abs(height - size[1]);
  return pictures.reduce((best, picture) => (miss(picture) < miss(best) ? picture : best));
}

/**
 * @param {Surface} surface
 * @param {ChartState} state
 * @param {Layout} layout
 */
export function drawChart(surface, state, layout) {
  const { scene, span, choices } = state;
  const { plot, panels } = layout;
  const colors = seriesColors(scene, surface.shell.theme);
  const picture = pictureFor(scene, layout);
  const ticks = axisTicks(scene.axis, span, plot.width / X_TICK_SPACING);

  drawGrid(surface, plot, ticks, "x");
  for (const panel of panels) drawYAxis(surface, panel, layout, colors);
  clipped(surface.context, plot, () => {
    drawIntervals(surface, plot, span, scene.intervals);
    if (choices.selection) drawBand(surface, plot, span, Span.decode(choices.selection));
  });
  for (const panel of panels) drawLayers(surface, state, panel, picture, colors);
  clipped(surface.context, plot, () => {
    for (const panel of panels) drawLimits(surface, panel);
    drawIntervalLabels(surface, plot, span, scene.intervals);
    drawMarks(surface, plot, span.locate(Span.decode(scene.span)), scene.marks.view);
    if (scene.choices.stacked) drawLaneNames(surface, scene, panels);
  });
  drawBottomAxis(surface, plot, ticks);
  surface.context.textAlign = "center";
  surface.context.fillText(scene.xLabel, plot.x + plot.width / 2, plot.y + plot.height + 21);
  if (layout.overview) drawOverview(surface, layout.overview, state, colors);
  const density = picture.layers.find((layer) => layer.kind === "density");
  if (layout.colorBar && density) drawColorBar(surface, layout.colorBar, density.most);
}

/**
 * @param {Surface} surface
 * @param {ChartState} state
 * @param {Panel} panel
 * @param {Picture} picture
 * @param {string[]} colors
 */
function drawLayers(surface, state, panel, picture, colors) {
  const { context, ratio } = surface;
  const { scene, span, choices } = state;
  const { rect, range, scale } = panel;
  // Where the scene's picture lies in the present view: exactly on the panel, unless a gesture has outrun it.
  const [left, right] = span.locate(Span.decode(scene.span));
  const [bottom, top] = scale.range.map((value) => fractionOf(range, value));
  const frame = {
    x: (rect.x + left * rect.width) * ratio,
    y: (rect.y + (1 - top) * rect.height) * ratio,
    width: (right - left) * rect.width * ratio,
    height: (top - bottom) * rect.height * ratio,
  };
  const width = picture.layers.length > 2 * FEW_SERIES ? 1 : LINE_WIDTH * ratio;

  for (const layer of picture.layers) {
    if (layer.scale !== scale.key || ("series" in layer && choices.hidden.includes(layer.series))) continue;
    // Markers on the first and last sample may overhang the plot.
    const overhang = layer.kind === "samples" && !choices.span ? 3 : 0;
    clipped(context, { ...rect, x: rect.x - overhang, width: rect.width + 2 * overhang }, () => {
      if ("series" in layer) context.fillStyle = context.strokeStyle = colors[layer.series];
      if (layer.kind === "samples") return drawSamples(context, layer, panel, span, scene.choices.log);
      context.resetTransform();
      if (scale.series.length > 1 && layer.kind !== "density") context.globalAlpha = 0.85;
      if (layer.kind === "line")
        drawLine(context, layer, frame, { columns: picture.width, width, step: scene.step });
      else if (layer.kind === "buckets") drawBuckets(context, layer, picture, frame, ratio);
      else drawDensity(context, layer, frame, surface.shell.theme.dark);
    });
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
  const twoSided = panels.some((panel) => panel.side !== side);
  const color = twoSided && scale.series.length === 1 ? colors[scale.series[0]] : surface.shell.theme.muted;
  if (side === "left" || !twoSided) drawGrid(surface, rect, ticks, "y");
  drawSideAxis(surface, rect, ticks, side, color);
  context.save();
  context.translate(side === "left" ? 8 : rect.x + rect.width + margins.right + 8, rect.y + rect.height / 2);
  context.rotate(-Math.PI / 2);
  context.textAlign = "center";
  context.fillText(fitText(context, title, rect.height), 0, 0);
  context.restore();
}

/**
 * @param {Surface} surface
 * @param {Scene} scene
 * @param {Panel[]} panels
 */
function drawLaneNames(surface, scene, panels) {
  for (const [i, { rect, scale }] of panels.entries()) {
    if (i) {
      surface.context.fillStyle = surface.shell.theme.grid;
      const above = panels[i - 1].rect;
      surface.context.fillRect(rect.x, surface.snap((above.y + above.height + rect.y) / 2), rect.width, 1);
    }
    if (rect.height < 12 || !scale.series.length) continue;
    const name = fitText(surface.context, withUnit(scene.series[scale.series[0]]), rect.width / 2);
    drawLabel(surface, name, rect.x + 4, rect.y + 7);
  }
}

/**
 * @param {Surface} surface
 * @param {Rect} bar
 * @param {number} most
 */
function drawColorBar(surface, bar, most) {
  const { context, shell } = surface;
  const gradient = context.createLinearGradient(0, bar.y + bar.height, 0, bar.y);
  for (let i = 0; i <= 16; i++) gradient.addColorStop(i / 16, densityColor(i / 16, shell.theme.dark));
  context.fillStyle = gradient;
  context.fillRect(bar.x, bar.y, bar.width, bar.height);
  const ticks = logTicks(0, Math.log10(most), bar.height / 40).filter(
    ({ label }) => !/\.\d*[1-9]/.test(label),
  );
  drawSideAxis(surface, bar, ticks, "right");
  context.fillText("samples", bar.x, bar.y - 13);
}

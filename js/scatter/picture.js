// Paints a scatter with the chart's points and densities, and its axes and key.
import { interpolateViridis } from "d3-scale-chromatic";
import { density } from "../chart/kinds/density.js";
import { paintBuckets } from "../chart/kinds/points.js";
import { packColor, painted, stretch } from "../chart/marks/pixels.js";
import { Span } from "../shared/span.js";
import { clipped, drawBottomAxis, drawGrid, drawSideAxis, fitText } from "../shared/surface.js";
import { paletteColor } from "../shared/theme.js";
import { axisTicks, numberTicks } from "../shared/ticks.js";

/** @import { Axis, WireSpan } from "../shared/span.js" */
/** @import { Rect, Surface } from "../shared/surface.js" */
/** @import { Theme } from "../shared/theme.js" */
/** @import { Tick } from "../shared/ticks.js" */

/**
 * @typedef {[number, number]} Limits
 *
 * @typedef {object} Picture Its cells go column by column from the bottom left.
 * @property {"points" | "density"} kind
 * @property {number} columns
 * @property {number} rows
 * @property {Uint8Array} bits Of points: one for each pixel.
 * @property {Uint8Array | null} levels Of each cell of a density, or of each lit pixel of coloured points.
 * @property {Limits[]} limits
 * @property {string[]} titles
 * @property {"time" | "label" | null} color
 * @property {string[]} classes The labels' names. They have the levels from 2 on.
 * @property {number} timeSteps
 * @property {Axis} axis
 * @property {WireSpan} span
 * @property {number} count The rows in the chart's range.
 */

const MARGIN = { left: 72, right: 124, top: 8, bottom: 40 };
const KEY = { gap: 12, width: 10, line: 16 };
/** Up to this many samples are drawn as larger dots. */
const FEW = 5000;

/** @type {(surface: Surface) => Rect} */
export const plotOf = (surface) => ({
  x: surface.snap(MARGIN.left),
  y: surface.snap(MARGIN.top),
  width: surface.snap(Math.max(surface.width - MARGIN.left - MARGIN.right, 10)),
  height: surface.snap(Math.max(surface.height - MARGIN.top - MARGIN.bottom, 10)),
});

/** @type {(plot: Rect, limits: Limits[], values: number[]) => {x: number, y: number}} */
export const placeOf = (plot, [[left, right], [bottom, top]], [x, y]) => ({
  x: plot.x + (plot.width * (x - left)) / (right - left),
  y: plot.y + (plot.height * (top - y)) / (top - bottom),
});

/** @type {(plot: Rect, limits: Limits[], point: {x: number, y: number}) => number[]} */
export const valuesAt = (plot, [[left, right], [bottom, top]], { x, y }) => [
  left + ((x - plot.x) / plot.width) * (right - left),
  top - ((y - plot.y) / plot.height) * (top - bottom),
];

/**
 * @param {Surface} surface
 * @param {Picture} picture
 * @param {Limits[]} limits The picture is stretched to them, if it was drawn for others.
 */
export function drawPicture(surface, picture, limits) {
  const [{ context, ratio }, plot] = [surface, plotOf(surface)];
  drawAxes(surface, plot, picture.titles, limits);
  const [[left, right], [bottom, top]] = picture.limits;
  const [from, to] = [placeOf(plot, limits, [left, top]), placeOf(plot, limits, [right, bottom])];
  const [x, y, width, height] = [from.x, from.y, to.x - from.x, to.y - from.y].map((length) =>
    Math.round(length * ratio),
  );
  const frame = { x, y, width, height };
  clipped(context, plot, () => {
    if (picture.kind === "points") stretch(context, paintPoints(surface, picture), frame);
    else density.paint(/** @type {any} */ (picture), /** @type {any} */ ({ surface, frame }));
  });
  drawKey(surface, plot, picture);
}

/** @type {(surface: Surface, plot: Rect, titles: string[], limits: Limits[]) => void} */
const drawAxes = (surface, plot, titles, limits) => {
  const { context, shell } = surface;
  const [across, up] = [
    numberTicks(...limits[0], plot.width / 90),
    numberTicks(...limits[1], plot.height / 45),
  ];
  drawGrid(surface, plot, across, "x");
  drawGrid(surface, plot, up, "y");
  drawBottomAxis(surface, plot, across);
  drawSideAxis(surface, plot, up);
  context.save();
  Object.assign(context, { fillStyle: shell.theme.ink, textAlign: "center", textBaseline: "middle" });
  context.fillText(fitText(context, titles[0], plot.width), plot.x + plot.width / 2, surface.height - 8);
  context.rotate(-Math.PI / 2);
  context.fillText(fitText(context, titles[1], plot.height), -plot.y - plot.height / 2, 8);
  context.restore();
};

/** @type {(theme: Theme, at: number) => string} */
const timeColor = ({ dark }, at) => interpolateViridis(dark ? 0.2 + 0.8 * at : 0.92 * at);

/** @type {(theme: Theme, picture: Picture, level: number) => string} */
const colorOf = (theme, { color, timeSteps }, level) => {
  if (color === "time") return timeColor(theme, (level - 0.5) / timeSteps);
  if (color === "label") return level > 1 ? paletteColor(theme, level - 2) : theme.missing;
  return paletteColor(theme, 0);
};

/** @type {(surface: Surface, picture: Picture) => OffscreenCanvas} */
const paintPoints = ({ ratio, shell }, picture) => {
  const { columns, rows, count } = picture;
  const reach = Math.max(Math.round(ratio * (count <= FEW ? 2 : 1)), 1);
  return painted(columns, rows, ({ data }) => {
    for (const [level, bits] of planesOf(picture).entries())
      if (bits)
        paintBuckets(bits, columns, rows, data, packColor(colorOf(shell.theme, picture, level)), reach);
  });
};

/** @type {(picture: Picture) => (Uint8Array | undefined)[]} The lit pixels of each level that has any. */
const planesOf = ({ bits, levels }) => {
  if (!levels) return [bits];
  /** @type {Uint8Array[]} */
  const planes = [];
  for (let byte = 0, lit = 0; byte < bits.length; byte++) {
    for (let rest = bits[byte]; rest; rest &= rest - 1, lit++) {
      planes[levels[lit]] ??= new Uint8Array(bits.length);
      planes[levels[lit]][byte] |= rest & -rest;
    }
  }
  return planes;
};

/** @type {(surface: Surface, plot: Rect, picture: Picture) => void} */
const drawKey = (surface, plot, picture) => {
  const { theme } = surface.shell;
  const rect = { ...plot, x: plot.x + plot.width + KEY.gap, width: KEY.width };
  const any = /** @type {any} */ (picture);
  const bar = picture.kind === "density" && density.colorBar?.(any, rect.height, any);
  if (bar) drawBar(surface, rect, bar.ticks, (at) => bar.color(at, theme.dark));
  else if (picture.color === "time") {
    const ticks = axisTicks(picture.axis, Span.decode(picture.span), rect.height / 45);
    const dated = ticks.map(({ at, label, context }, i) => ({
      at,
      label: context && context !== ticks[i - 1]?.context ? `${label} ${context}` : label,
    }));
    drawBar(surface, rect, dated, (at) => timeColor(theme, at));
  } else if (picture.color === "label") drawClasses(surface, rect, picture);
};

/** @type {(surface: Surface, rect: Rect, ticks: Tick[], color: (at: number) => string) => void} */
const drawBar = (surface, rect, ticks, color) => {
  const ramp = surface.context.createLinearGradient(0, rect.y + rect.height, 0, rect.y);
  for (let stop = 0; stop <= 16; stop++) ramp.addColorStop(stop / 16, color(stop / 16));
  surface.context.fillStyle = ramp;
  surface.context.fillRect(rect.x, rect.y, rect.width, rect.height);
  drawSideAxis(surface, rect, ticks, "right");
};

/** @type {(surface: Surface, rect: Rect, picture: Picture) => void} */
const drawClasses = ({ context, shell: { theme }, width }, { x, y, height }, picture) => {
  const names = ["no label", ...picture.classes].slice(0, height / KEY.line);
  Object.assign(context, { textAlign: "left", textBaseline: "middle" });
  for (const [i, name] of names.entries()) {
    const middle = y + (i + 0.5) * KEY.line;
    context.fillStyle = colorOf(theme, picture, i + 1);
    context.fillRect(x, middle - 4, 8, 8);
    context.fillStyle = theme.ink;
    context.fillText(fitText(context, name, width - x - 13), x + 13, middle);
  }
};

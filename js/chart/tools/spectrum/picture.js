// The picture of a spectrum, with its peaks, the cursor's harmonics and the band that is dragged over.
import { extent, maxIndex, range } from "d3-array";
import { element, Tooltip } from "../../../shared/dom.js";
import { bindGestures } from "../../../shared/gestures.js";
import {
  clipped,
  contains,
  drawBottomAxis,
  drawGrid,
  drawSideAxis,
  Surface,
} from "../../../shared/surface.js";
import { formatValue, logTicks, numberTicks } from "../../../shared/ticks.js";
import {
  densityUnit,
  formatFrequency,
  formatPeriod,
  formatSmall,
  frequencyUnit,
  periodUnit,
} from "../../frequency.js";
import { tint } from "../../marks/annotations.js";
import { fractionOf, zoomAbout } from "../../navigation.js";
import { binsWithin, FrequencyAxis, highestPeaks, peakAt } from "./reading.js";

/** @import { Drag, Point } from "../../../shared/gestures.js" */
/** @import { Rect } from "../../../shared/surface.js" */
/** @import { Range } from "../../scene.js" */
/** @import { Curve, Peak } from "./reading.js" */
/** @import { SpectrumTool } from "./tool.js" */

const [TOP, BOTTOM, LEAST_LEFT] = [18, 36, 56];
const [NAMED_PEAKS, NAME_WIDTH] = [5, 64];
const MAX_HARMONIC = 20;
/** The cursor goes to the highest bin within this many pixels. */
const SNAP = 6;
/** Logarithmic axes reach at most this many powers of ten below the greatest density. */
const DECADES = 12;
const LEAST_BINS = 4;

export class SpectrumPicture {
  node = element("div", { class: "tsvis-tools-picture" });
  /** @type {Range | null} The frequencies that the user has zoomed to. */
  zoomed = null;
  /** @type {Surface | undefined} It is made when it is first needed, as most charts never have one. */
  #surface;
  /** @type {{rect: Rect, axis: FrequencyAxis, curve: Curve} | null} */
  #drawn = null;
  /** @type {Peak | null} */
  #cursor = null;
  #tooltip = new Tooltip(this.node);

  /** @param {SpectrumTool} tool */
  constructor(tool) {
    this.tool = tool;
  }

  invalidate() {
    this.#surface ??= this.#create();
    this.#surface.invalidate();
  }

  #create() {
    const { shell } = this.tool.view;
    const surface = new Surface(shell, this.node, (_, painted) => this.#draw(painted));
    surface.canvas.setAttribute("role", "img");
    surface.canvas.style.cursor = "crosshair";
    const gestures = {
      hover: this.#hover.bind(this),
      drag: this.#drag.bind(this),
      zoom: this.#zoom.bind(this),
      click: () => this.tool.setBand(null),
      doubleClick: () => this.#zoomTo(null),
    };
    bindGestures(surface.canvas, gestures, shell.signal);
    return surface;
  }

  /** @type {(curve: Curve) => Range} */
  #whole({ densities, spacing }) {
    const { isLog, isPeriod } = this.tool.style;
    return [isLog || isPeriod ? spacing : 0, (densities.length - 1) * spacing];
  }

  /** @type {(point: Point) => number} */
  #placeOf({ x }) {
    const rect = this.#drawn?.rect;
    return rect ? Math.min(Math.max((x - rect.x) / rect.width, 0), 1) : 0;
  }

  /** @type {(point: Point, factor: number) => boolean} */
  #zoom(point, factor) {
    if (!this.#drawn || (!this.zoomed && factor > 1)) return false;
    const { axis, curve } = this.#drawn;
    const [low, high] = axis.between(...zoomAbout(this.#placeOf(point), factor));
    const [least, most] = this.#whole(curve);
    if (high - low > LEAST_BINS * curve.spacing)
      this.#zoomTo(low <= least && high >= most ? null : [low, high]);
    return true;
  }

  /** @param {Range | null} frequencies */
  #zoomTo(frequencies) {
    this.zoomed = frequencies;
    this.invalidate();
  }

  /** @type {(start: Point) => Drag | null} */
  #drag(start) {
    const axis = this.#drawn?.axis;
    if (!axis || !this.tool.tools.isLive) return null;
    return { move: (point) => this.tool.setBand(axis.between(this.#placeOf(start), this.#placeOf(point))) };
  }

  /** @param {Point | null} point */
  #hover(point) {
    const [drawn, { axis: x }] = [this.#drawn, this.tool.state.scene];
    this.#cursor = null;
    this.invalidate();
    if (!point || !drawn || !contains(drawn.rect, point)) return this.#tooltip.hide();
    const [{ axis, curve, rect }, place] = [drawn, this.#placeOf(point)];
    const [first, last] = binsWithin(
      curve,
      axis.between(place - SNAP / rect.width, place + SNAP / rect.width),
    );
    const nearest = Math.round(axis.frequencyAt(place) / curve.spacing);
    const bin = first <= last ? first + maxIndex(curve.densities.subarray(first, last + 1)) : nearest;
    this.#cursor = peakAt(curve, bin);
    const { frequency } = this.#cursor;
    const levels = this.tool.drawnCurves.map(({ curve: { densities, spacing }, color, name }) => {
      const density = densities[Math.round(frequency / spacing)];
      const value = `${formatSmall(density, 3)} (${formatValue(10 * Math.log10(density), 3)} dB)`;
      return { label: name, value, color };
    });
    const period = { label: "period", value: formatPeriod(x, frequency) };
    this.#tooltip.show(point, formatFrequency(x, frequency), [period, ...levels]);
  }

  /** @param {Surface} surface */
  #draw(surface) {
    const { tool } = this;
    const [curves, plot] = [tool.drawnCurves, tool.view.layout?.plot];
    const curve = curves.at(-1)?.curve;
    this.#drawn = null;
    if (!curve || !plot) return surface.canvas.setAttribute("aria-label", "No spectrum");
    const [least, most] = this.#whole(curve);
    const [low, high] =
      this.zoomed && this.zoomed[0] < most && this.zoomed[1] > least ? this.zoomed : [least, most];
    const axis = new FrequencyAxis([Math.max(low, least), Math.min(high, most)], tool.style);
    const x = Math.max(plot.x, LEAST_LEFT);
    const rect = { x, y: TOP, width: plot.x + plot.width - x, height: surface.height - TOP - BOTTOM };
    this.#drawn = { rect, axis, curve };
    const levels = this.#levelRange(axis);
    /** @type {(frequency: number) => number} */
    const toX = (frequency) => rect.x + axis.place(frequency) * rect.width;
    /** @type {(density: number) => number} */
    const toY = (density) =>
      rect.y + rect.height * (1 - Math.max(fractionOf(levels, this.#onScale(density)), -1));

    this.#drawAxes(surface, rect, axis, levels, curve);
    clipped(surface.context, rect, () => {
      const band = tool.band?.map(toX).map((edge) => Math.min(Math.max(edge, 0), surface.width));
      if (band)
        tint(surface, { ...rect, x: band[0], width: band[1] - band[0] }, surface.shell.theme.accent, 0.15);
      for (const drawn of curves) drawCurve(surface.context, drawn, axis, toX, toY);
      this.#drawHarmonics(surface, rect, toX);
    });
    const peaks = highestPeaks(curve, axis, NAMED_PEAKS, NAME_WIDTH / rect.width);
    const name = axis.isPeriod ? formatPeriod : formatFrequency;
    const names = peaks.map(({ frequency }) => name(tool.state.scene.axis, frequency));
    const { context, shell } = surface;
    Object.assign(context, { fillStyle: shell.theme.ink, textAlign: "center", textBaseline: "bottom" });
    for (const [i, { frequency, density }] of peaks.entries()) {
      const half = context.measureText(names[i]).width / 2;
      context.fillRect(toX(frequency) - 1.5, toY(density) - 1.5, 3, 3);
      const middle = Math.min(Math.max(toX(frequency), rect.x + half), surface.width - half);
      context.fillText(names[i], middle, toY(density) - 4);
    }
    const about = `Spectrum of ${curve.series}. Peaks: ${names.join(", ") || "none"}`;
    surface.canvas.setAttribute("aria-label", about);
  }

  /** @param {number} density */
  #onScale(density) {
    return this.tool.style.level === "linear" ? density : Math.log10(density);
  }

  /** @type {(axis: FrequencyAxis) => Range} With room above it for the names of the peaks. */
  #levelRange({ frequencies }) {
    const ends = this.tool.drawnCurves.flatMap(({ curve }) => {
      const [first, last] = binsWithin(curve, frequencies);
      return extent(curve.densities.subarray(first, last + 1).filter((density) => density > 0));
    });
    const [least = 1, most = 1] = extent(/** @type {number[]} */ (ends));
    if (this.tool.style.level === "linear") return [0, 1.12 * most];
    const depth = Math.min(Math.max(Math.log10(most / least), 1), DECADES);
    return [Math.log10(most) - 1.02 * depth, Math.log10(most) + 0.12 * depth];
  }

  /** @type {(surface: Surface, rect: Rect, axis: FrequencyAxis, levels: Range, curve: Curve) => void} */
  #drawAxes(surface, rect, axis, [bottom, top], curve) {
    const [{ scene }, { level }, { context }] = [this.tool.state, this.tool.style, surface];
    const [unit, length] = axis.isPeriod
      ? periodUnit(scene.axis, 1 / axis.frequencyAt(0.5))
      : [frequencyUnit(scene.axis), 1];
    const [start, end] = axis.range.map((value) =>
      axis.isLog ? value - Math.log10(length) : value / length,
    );
    const across = (axis.isLog ? logTicks : numberTicks)(start, end, rect.width / 85);
    const factor = level === "dB" ? 10 : 1;
    const up = (level === "log" ? logTicks : numberTicks)(factor * bottom, factor * top, rect.height / 35);
    drawGrid(surface, rect, across, "x");
    drawGrid(surface, rect, up, "y");
    drawSideAxis(surface, rect, up);
    drawBottomAxis(surface, rect, across);
    const density = densityUnit(
      scene.axis,
      scene.series.find(({ label }) => label === curve.series)?.unit ?? "",
    );
    context.fillText(`density (${level === "dB" ? "dB of " : ""}${density})`, rect.x, 4);
    context.textAlign = "center";
    const title = `${axis.isPeriod ? "period" : "frequency"}${unit && ` (${unit})`}`;
    context.fillText(title, rect.x + rect.width / 2, rect.y + rect.height + 21);
  }

  /** @type {(surface: Surface, rect: Rect, toX: (frequency: number) => number) => void} */
  #drawHarmonics({ context, shell }, rect, toX) {
    const frequency = this.#cursor?.frequency;
    if (!frequency) return;
    Object.assign(context, { fillStyle: shell.theme.muted, textAlign: "left", textBaseline: "top" });
    for (const harmonic of range(1, MAX_HARMONIC + 1)) {
      const x = toX(harmonic * frequency);
      context.globalAlpha = harmonic > 1 ? 0.3 : 1;
      context.fillRect(x - 0.5, rect.y, 1, rect.height);
      context.globalAlpha = 1;
      const hasRoom = Math.abs(toX((harmonic + 1) * frequency) - x) > 24;
      if (harmonic > 1 && hasRoom) context.fillText(`${harmonic}×`, x + 3, rect.y + 2);
    }
  }
}

/**
 * Of the bins that share a pixel, only the highest and the lowest are drawn.
 * @param {CanvasRenderingContext2D} context
 * @param {{curve: Curve, color: string}} drawn
 * @param {FrequencyAxis} axis
 * @param {(frequency: number) => number} toX
 * @param {(density: number) => number} toY
 */
function drawCurve(context, { curve, color }, axis, toX, toY) {
  const { densities, spacing } = curve;
  const [first, last] = binsWithin(curve, [axis.frequencies[0] - spacing, axis.frequencies[1] + spacing]);
  context.beginPath();
  for (let bin = first; bin <= last; ) {
    const x = toX(bin * spacing);
    let [least, most] = [densities[bin], densities[bin]];
    while (++bin <= last && Math.abs(toX(bin * spacing) - x) < 0.5)
      [least, most] = [Math.min(least, densities[bin]), Math.max(most, densities[bin])];
    context.lineTo(x, toY(most));
    context.lineTo(x, toY(least));
  }
  Object.assign(context, { strokeStyle: color, lineWidth: 1, lineJoin: "round" });
  context.stroke();
}

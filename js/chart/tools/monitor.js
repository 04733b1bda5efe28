import { Span } from "../../shared/span.js";
import { clipped, contains, fitText } from "../../shared/surface.js";
import { paletteColor } from "../../shared/theme.js";
import { across } from "../marks/annotations.js";
import { fractionOf } from "../navigation.js";
import { dragged, gripAt } from "./edges.js";
import { drawHandles, fillBands, TICK_HEIGHT } from "./marks.js";
import { ChartTool } from "./tool.js";

/** @import { Drag, Point } from "../../shared/gestures.js" */
/** @import { WireSpan } from "../../shared/span.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Layout, Panel } from "../layout.js" */
/** @import { Grip } from "./edges.js" */
/** @import { Bands } from "./listing.js" */
/** @import { Hook } from "./tool.js" */

/**
 * @typedef {object} SeriesBands
 * @property {string} origin
 * @property {Float64Array} x
 * @property {{label: string, values: Float64Array}[]} series For each x: low, expected and high.
 *
 * @typedef {object} MonitorMarks
 * @property {string} label Of the series that holds the score.
 * @property {WireSpan[]} stretches The normal ones, unless they are too many to move each.
 * @property {WireSpan} around The view and more.
 * @property {Bands} normal Over that.
 * @property {Bands} alarms
 * @property {Bands} extent The alarms in all the data.
 * @property {SeriesBands | null} bands
 */

const [ALARM_HUE, NORMAL_HUE] = [1, 2];
const STRIP_HEIGHT = 14;
const WHOLE = Float32Array.of(0, 1);

/**
 * Shades a monitor's normal stretches and moves them, marks its alarms, and draws each series' band.
 * @extends {ChartTool<MonitorMarks>}
 */
export class MonitorTool extends ChartTool {
  name = "monitor";
  /** @type {{number: number, span: Span} | null} A stretch at its new place, until Python has answered. */
  #draft = null;

  /** @type {Hook<"drawUnder">} */
  drawUnder(surface, layout) {
    const { piece } = this;
    if (!piece) return;
    const [{ theme }, ends] = [surface.shell, this.state.span.locate(Span.decode(piece.around))];
    const [lane, color] = [this.#panelOf(layout, piece.label), paletteColor(theme, ALARM_HUE)];
    clipped(surface.context, layout.plot, () => {
      fillBands(surface, layout.plot, piece.normal, ends, paletteColor(theme, NORMAL_HUE), 0.09);
      if (!lane) return;
      fillBands(surface, lane.rect, piece.alarms, ends, color, 0.16);
      fillBands(surface, { ...lane.rect, height: TICK_HEIGHT }, piece.alarms, ends, color);
    });
    const { bands } = piece;
    if (!bands) return;
    for (const { label, values } of bands.series) {
      const panel = this.#panelOf(layout, label);
      if (panel) clipped(surface.context, panel.rect, () => this.#drawBand(surface, panel, bands, values));
    }
  }

  /** @type {Hook<"drawOver">} */
  drawOver(surface, layout) {
    const [{ context, shell }, strip] = [surface, this.#strip(layout)];
    if (!strip) return;
    const color = paletteColor(shell.theme, NORMAL_HUE);
    for (const span of this.#stretches()) {
      fillBands(surface, strip, WHOLE, this.state.span.locate(span), color, 0.2);
      const [left, right] = across(strip, this.state.span, span);
      const [textAt, middle] = [Math.max(left, strip.x) + 7, strip.y + strip.height / 2];
      Object.assign(context, { fillStyle: shell.theme.ink, textAlign: "left", textBaseline: "middle" });
      if (right - textAt > 24) context.fillText(fitText(context, "Normal", right - textAt), textAt, middle);
      if (this.tools.isLive) drawHandles(surface, [left, right], middle, color);
    }
  }

  /** @type {Hook<"drawOverview">} */
  drawOverview(surface, rect) {
    const color = paletteColor(surface.shell.theme, ALARM_HUE);
    if (this.piece) fillBands(surface, { ...rect, height: TICK_HEIGHT }, this.piece.extent, [0, 1], color);
  }

  /** @type {Hook<"targetAt">} */
  targetAt(layout, point) {
    const strip = this.#strip(layout);
    if (!strip || !contains(strip, point) || !this.tools.isLive) return null;
    for (const [number, span] of this.#stretches().entries()) {
      const grip = gripAt(across(strip, this.state.span, span), point.x);
      if (!grip) continue;
      return {
        cursor: grip === "both" ? "move" : "ew-resize",
        name: "Normal running. Drag it or its ends, or click to select it",
        click: () => this.state.choose({ selection: span.toJSON() }),
        drag: () => this.#drag(number, span, grip, point),
      };
    }
    return null;
  }

  #stretches() {
    const spans = this.piece?.stretches.map((span) => Span.decode(span)) ?? [];
    return spans.map((span, number) => (number === this.#draft?.number ? this.#draft.span : span));
  }

  /** @type {(layout: Layout, label: string) => Panel | undefined} */
  #panelOf({ panels }, label) {
    const { series } = this.state.scene;
    return panels.find(({ scale }) => scale.series.some((index) => series[index].label === label));
  }

  /**
   * Where the stretches are taken hold of: along the foot of the score's lane.
   * @type {(layout: Layout) => Rect | null}
   */
  #strip(layout) {
    const rect = this.piece && this.#panelOf(layout, this.piece.label)?.rect;
    return rect ? { ...rect, y: rect.y + rect.height - STRIP_HEIGHT, height: STRIP_HEIGHT } : null;
  }

  /** @type {(surface: Surface, panel: Panel, bands: SeriesBands, values: Float64Array) => void} */
  #drawBand({ context, shell }, { rect, range, log }, { x, origin }, values) {
    const base = BigInt(origin);
    /** @type {(i: number, line: number) => void} */
    const lineTo = (i, line) => {
      const value = values[3 * i + line];
      const up = fractionOf(range, log ? Math.log10(Math.max(value, Number.MIN_VALUE)) : value);
      const along = this.state.span.fraction(x[i], base);
      context.lineTo(rect.x + along * rect.width, rect.y + (1 - Math.min(Math.max(up, -9), 9)) * rect.height);
    };
    context.save();
    Object.assign(context, { fillStyle: shell.theme.muted, strokeStyle: shell.theme.ink, globalAlpha: 0.16 });
    context.beginPath();
    for (let i = 0; i < x.length; i++) lineTo(i, 0);
    for (let i = x.length - 1; i >= 0; i--) lineTo(i, 2);
    context.fill();
    Object.assign(context, { lineWidth: 1, globalAlpha: 0.55 });
    context.setLineDash([3, 2]);
    context.beginPath();
    for (let i = 0; i < x.length; i++) lineTo(i, 1);
    context.stroke();
    context.restore();
  }

  /** @type {(number: number, span: Span, grip: Grip, start: Point) => Drag} */
  #drag(number, span, grip, start) {
    const { tools } = this;
    /** @param {Span | null} moved */
    const show = (moved) => {
      this.#draft = moved && { number, span: moved };
      tools.changed();
    };
    return {
      move: (point) => show(dragged(tools, span, grip, start, point)),
      end: () => {
        if (this.#draft) tools.ask("move-normal", this.#draft);
        tools.inTurn(async () => show(null));
      },
      cancel: () => show(null),
    };
  }
}

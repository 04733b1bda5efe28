import { fractionOf } from "../navigation.js";

/** @import { Span } from "../../shared/span.js" */
/** @import { Panel } from "../layout.js" */
/** @import { SamplesLayer } from "../scene.js" */

/** On a line, markers appear once they have this many CSS pixels each. */
const ROOM_ON_LINE = 8;

/**
 * Where each sample lies on the canvas, in CSS pixels; NaN for one that cannot be shown.
 * @param {Pick<SamplesLayer, "origin" | "x" | "values">} layer
 * @param {Pick<Panel, "rect" | "range">} panel
 * @param {Span} span
 * @param {boolean} log
 */
export function placeSamples({ origin, x, values }, { rect, range }, span, log) {
  const start = BigInt(origin);
  return Array.from(values, (value, i) => {
    const up = fractionOf(range, log ? Math.log10(value) : value);
    return {
      x: rect.x + span.fraction(x[i], start) * rect.width,
      y: Number.isFinite(up) ? rect.y + (1 - up) * rect.height : Number.NaN,
    };
  });
}

/**
 * @param {CanvasRenderingContext2D} context In CSS pixels.
 * @param {SamplesLayer} layer
 * @param {Pick<Panel, "rect" | "range">} panel
 * @param {Span} span
 * @param {boolean} log
 */
export function drawSamples(context, layer, panel, span, log) {
  const room = panel.rect.width / layer.x.length;
  if (layer.onLine && room < ROOM_ON_LINE) return;
  const radius = Math.min(Math.max(1.2 + room / 6, 1.4), 2.75);
  for (const { x, y } of placeSamples(layer, panel, span, log)) {
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fill();
  }
}

// The tabs of labels. All in CSS pixels.
import { fitText } from "../../../shared/axes.js";
import { paletteColor } from "../../../shared/theme.js";
import { across } from "../../marks/annotations.js";
import { drawHandles, outline } from "../marks.js";

/** @import { Span } from "../../../shared/span.js" */
/** @import { Rect, Surface } from "../../../shared/surface.js" */
/** @import { Layout } from "../../layout.js" */
/** @import { Label } from "./tool.js" */

const TAB_HEIGHT = 15;
/** A tab covers a third of a low lane, and the highest samples must show through it. */
const TAB_ALPHA = 0.3;
const TAB_RULE = 2;

/**
 * Where labels have their tabs, by which they are moved: along the top of the first lane of numbers.
 * @param {Layout} layout
 * @returns {Rect}
 */
export function tabStrip({ panels }) {
  const { rect } = panels.find(({ hasAxis }) => hasAxis) ?? panels[0];
  return { ...rect, height: Math.min(TAB_HEIGHT, rect.height) };
}

/**
 * @param {Surface} surface
 * @param {Layout} layout
 * @param {Span} view
 * @param {Label[]} labels
 * @param {number | null} active
 */
export function drawTabs(surface, layout, view, labels, active) {
  const { context, shell } = surface;
  const strip = tabStrip(layout);
  for (const { id, span, hue, name } of labels) {
    const color = paletteColor(shell.theme, hue);
    const [left, right] = across(strip, view, span).map((x) => surface.snap(x));
    const width = Math.max(right - left, 2);
    Object.assign(context, { fillStyle: color, globalAlpha: TAB_ALPHA });
    context.fillRect(left, strip.y, width, strip.height);
    context.globalAlpha = 1;
    context.fillRect(left, strip.y, width, TAB_RULE);
    const textAt = Math.max(left, strip.x) + 5;
    if (name && right - textAt > 16) {
      Object.assign(context, { fillStyle: shell.theme.ink, textAlign: "left", textBaseline: "middle" });
      context.fillText(fitText(context, name, right - textAt - 4), textAt, strip.y + strip.height / 2 + 1.5);
    }
    if (id !== active) continue;
    outline(surface, layout.plot, view, span, color);
    drawHandles(surface, [left, right], strip.y + strip.height / 2, shell.theme.ink);
  }
}

import { fitText } from "../shared/axes.js";
import { element } from "../shared/dom.js";
import { seriesColors } from "./draw.js";
import { withUnit } from "./layout.js";

/** @import { ChartView } from "./view.js" */

const LINE = 20;
const PADDING = 8;

/**
 * Downloads the view as it stands, with its title and legend, and without the overview.
 * @param {ChartView} view
 */
export function savePng({ state, surface, shell, layout }) {
  const { scene, choices } = state;
  const { theme } = shell;
  const colors = seriesColors(scene, theme);
  const canvas = element("canvas");
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

  context.font = theme.font;
  const named = scene.series.length > 1 && !choices.stacked ? [...scene.series.keys()] : [];
  let [x, line] = [PADDING, 0];
  const entries = named
    .filter((index) => !choices.hidden.includes(index))
    .map((index) => {
      const text = fitText(context, withUnit(scene.series[index]), 220);
      const width = context.measureText(text).width + 26;
      if (x + width > surface.width) [x, line] = [PADDING, line + 1];
      x += width;
      return { text, color: colors[index], x: x - width, line };
    });

  const top = PADDING + (scene.title ? LINE : 0);
  const height = layout?.overview?.y ?? surface.height;
  canvas.width = surface.canvas.width;
  canvas.height = Math.round(
    (top + height + (entries.length ? line + 1 : 0) * LINE + PADDING) * surface.ratio,
  );
  context.fillStyle = theme.background;
  context.fillRect(0, 0, canvas.width, canvas.height);
  const size = /** @type {const} */ ([canvas.width, Math.round(height * surface.ratio)]);
  context.drawImage(surface.canvas, 0, 0, ...size, 0, Math.round(top * surface.ratio), ...size);

  context.scale(surface.ratio, surface.ratio);
  Object.assign(context, {
    font: theme.font.replace("11px", "600 13px"),
    fillStyle: theme.ink,
    textBaseline: "middle",
  });
  context.fillText(scene.title, PADDING, PADDING + LINE / 2);
  context.font = theme.font;
  for (const entry of entries) {
    const y = top + height + (entry.line + 0.5) * LINE;
    context.fillStyle = entry.color;
    context.fillRect(entry.x, y - 4, 9, 9);
    context.fillStyle = theme.ink;
    context.fillText(entry.text, entry.x + 14, y);
  }
  element("a", { href: canvas.toDataURL("image/png"), download: `${scene.title || "chart"}.png` }).click();
}

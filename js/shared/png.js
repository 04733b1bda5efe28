import { element } from "./dom.js";
import { fitText } from "./surface.js";

/** @import { Theme } from "./theme.js" */

/**
 * @typedef {object} Still What a widget's PNG shows.
 * @property {HTMLElement} node Its canvases are drawn as they lie over it.
 * @property {number} [height] How much of it, from the top, in CSS pixels.
 * @property {HTMLElement} [panels] Its canvases are drawn below, without the room around them.
 * @property {{label: string, color: string}[]} [legend]
 */

const LINE = 20;
const PADDING = 8;
const WIDEST_ENTRY = 220;

/**
 * A picture as it stands, with its title above and its legend below.
 * @param {Still} still
 * @param {{title: string, theme: Theme}} about
 */
export function drawStill({ node, height = node.clientHeight, panels, legend = [] }, { title, theme }) {
  const canvas = element("canvas");
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.font = theme.font;
  const entries = flow(context, legend, node.clientWidth);
  const top = PADDING + (title ? LINE : 0);
  const legendHeight = LINE * (1 + (entries.at(-1)?.line ?? -1));
  const below = shownCanvases(panels);
  const boxes = below.map((layer) => layer.getBoundingClientRect());
  const belowTop = Math.min(...boxes.map(({ y }) => y));
  const foot = top + height + Math.max(0, ...boxes.map(({ bottom }) => bottom - belowTop));
  canvas.width = pixels(node.clientWidth);
  canvas.height = pixels(foot + legendHeight + PADDING);

  context.fillStyle = theme.background;
  context.fillRect(0, 0, canvas.width, canvas.height);
  const origin = node.getBoundingClientRect();
  paste(context, shownCanvases(node), origin.x, origin.y - top);
  context.fillRect(0, pixels(top + height), canvas.width, canvas.height);
  paste(context, below, origin.x, belowTop - top - height);

  context.scale(devicePixelRatio, devicePixelRatio);
  context.textBaseline = "middle";
  context.font = theme.font.replace("11px", "600 13px");
  context.fillStyle = theme.ink;
  context.fillText(title, PADDING, PADDING + LINE / 2);
  context.font = theme.font;
  for (const { text, color, x, line } of entries) {
    const y = foot + (line + 0.5) * LINE;
    context.fillStyle = color;
    context.fillRect(x, y - 4, 9, 9);
    context.fillStyle = theme.ink;
    context.fillText(text, x + 14, y);
  }
  return canvas;
}

/**
 * Draws canvases as they lie in the page. One whose parent has a background hides what is under it.
 * @type {(context: CanvasRenderingContext2D, layers: HTMLCanvasElement[], left: number, top: number) => void}
 */
const paste = (context, layers, left, top) => {
  for (const layer of layers) {
    const { x, y } = layer.getBoundingClientRect();
    const at = /** @type {const} */ ([pixels(x - left), pixels(y - top)]);
    context.save();
    context.fillStyle = getComputedStyle(layer.parentElement ?? layer).backgroundColor;
    context.fillRect(...at, layer.width, layer.height);
    context.restore();
    context.drawImage(layer, ...at);
  }
};

/** @param {HTMLElement} [node] */
const shownCanvases = (node) =>
  [...(node?.querySelectorAll("canvas") ?? [])].filter((layer) => layer.width && layer.clientWidth);

/** @param {number} length */
const pixels = (length) => Math.round(length * devicePixelRatio);

/**
 * Sets the legend's entries in lines.
 * @param {CanvasRenderingContext2D} context
 * @param {{label: string, color: string}[]} legend
 * @param {number} width
 */
function flow(context, legend, width) {
  let [x, line] = [PADDING, 0];
  return legend.map(({ label, color }) => {
    const text = fitText(context, label, WIDEST_ENTRY);
    const length = context.measureText(text).width + 26;
    if (x + length > width) [x, line] = [PADDING, line + 1];
    x += length;
    return { text, color, x: x - length, line };
  });
}

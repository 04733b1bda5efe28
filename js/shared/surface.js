// The canvas, and quiet axes on it: labels and faint grid lines, with no box.
import { element } from "./dom.js";

/** @import { Tick } from "./ticks.js" */

/** @typedef {{x: number, y: number, width: number, height: number}} Rect In CSS pixels. */

/**
 * A canvas that fills its parent, has one pixel per device pixel, and draws at most once a frame. It does
 * not draw while it has no size or is off screen, and catches up when it is next seen.
 */
export class Surface {
  canvas = element("canvas", { class: "tsvis-canvas" });
  context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
  /** In CSS pixels; 0 until the canvas is first laid out. */
  width = 0;
  height = 0;
  /** Device pixels per CSS pixel. */
  ratio = 1;
  visible = false;
  #frame = 0;
  #stale = true;
  #drawn = false;

  /**
   * @param {import("./shell.js").Shell} shell
   * @param {HTMLElement} parent Must be positioned, and have a height of its own.
   * @param {(context: CanvasRenderingContext2D, surface: Surface) => void} draw Gets a cleared context
   *   that is scaled to CSS pixels.
   * @param {() => void} [onChange] Called when the size or the visibility has changed.
   */
  constructor(shell, parent, draw, onChange = () => {}) {
    this.shell = shell;
    this.draw = draw;
    this.onChange = onChange;
    parent.append(this.canvas);

    const sizes = new ResizeObserver(() => this.#measure());
    sizes.observe(this.canvas);
    const sightings = new IntersectionObserver((entries) => {
      this.visible = entries[entries.length - 1].isIntersecting;
      this.onChange();
      if (this.#stale) this.invalidate();
    });
    sightings.observe(this.canvas);
    this.#watchRatio();
    shell.on("theme", () => this.invalidate(), shell.signal);
    shell.signal.addEventListener("abort", () => {
      sizes.disconnect();
      sightings.disconnect();
      cancelAnimationFrame(this.#frame);
    });
  }

  /** Asks for a redraw in the next frame. */
  invalidate() {
    this.#stale = true;
    // The first picture is drawn even off screen, so that printing and screenshots find one.
    if (this.#frame || !this.width || (this.#drawn && !this.visible) || this.shell.signal.aborted) return;
    this.#frame = requestAnimationFrame(() => this.drawNow());
  }

  /** Redraws at once, for callers that are already inside an animation frame. */
  drawNow() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    if (!this.width) return;
    this.#stale = false;
    this.#drawn = true;
    this.context.reset();
    this.context.scale(this.ratio, this.ratio);
    this.context.font = this.shell.theme.font;
    try {
      this.draw(this.context, this);
    } catch (error) {
      this.shell.showError(error);
    }
  }

  /**
   * The nearest length in CSS pixels that is a whole number of device pixels.
   * @param {number} length
   */
  snap(length) {
    return Math.round(length * this.ratio) / this.ratio;
  }

  #measure() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const same = width === this.width && height === this.height && devicePixelRatio === this.ratio;
    if (!width || !height || same) return;
    Object.assign(this, { width, height, ratio: devicePixelRatio });
    this.canvas.width = Math.round(width * this.ratio);
    this.canvas.height = Math.round(height * this.ratio);
    this.shell.refreshTheme(); // JupyterLab renders before it attaches
    this.onChange();
    this.drawNow(); // resizing cleared the canvas
  }

  #watchRatio() {
    const onChange = () => {
      this.#measure();
      this.#watchRatio();
    };
    const query = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    query.addEventListener("change", onChange, { once: true, signal: this.shell.signal });
  }
}

/**
 * @param {Rect} rect
 * @param {{x: number, y: number}} point
 */
export function contains(rect, { x, y }) {
  return x >= rect.x && x <= rect.x + rect.width && y >= rect.y && y <= rect.y + rect.height;
}

/**
 * Runs `draw` with the context clipped to a rectangle, and restores the context afterwards.
 * @param {CanvasRenderingContext2D} context
 * @param {Rect} rect
 * @param {() => void} draw
 */
export function clipped(context, { x, y, width, height }, draw) {
  context.save();
  context.beginPath();
  context.rect(x, y, width, height);
  context.clip();
  draw();
  context.restore();
}

/** The room that `drawBottomAxis` needs: a line of labels and a line of context. */
export const BOTTOM_AXIS_HEIGHT = 34;
const LABEL_GAP = 6;

/**
 * @param {Surface} surface
 * @param {Rect} plot
 * @param {Tick[]} ticks
 * @param {"x" | "y"} along
 */
export function drawGrid(surface, plot, ticks, along) {
  const { context, ratio } = surface;
  context.fillStyle = surface.shell.theme.grid;
  for (const { at } of ticks) {
    if (along === "x")
      context.fillRect(surface.snap(plot.x + at * plot.width), plot.y, 1 / ratio, plot.height);
    else context.fillRect(plot.x, surface.snap(plot.y + (1 - at) * plot.height), plot.width, 1 / ratio);
  }
}

/**
 * Labels below a plot. One that would touch its neighbour or leave the canvas is left out.
 * @param {Surface} surface
 * @param {Rect} plot
 * @param {Tick[]} ticks
 */
export function drawBottomAxis(surface, plot, ticks) {
  const { context, ratio } = surface;
  const top = plot.y + plot.height;
  Object.assign(context, { fillStyle: surface.shell.theme.muted, textAlign: "left", textBaseline: "top" });
  context.fillRect(plot.x, top, plot.width, 1 / ratio);
  const free = [0, 0];
  /** @type {(text: string, x: number, line: number) => boolean} */
  const write = (text, x, line) => {
    const { width } = context.measureText(text);
    const left = line ? Math.max(Math.min(x - width / 2, surface.width - width), 0) : x - width / 2;
    if (left < free[line] || left + width > surface.width) return false;
    context.fillText(text, left, top + 7 + 14 * line);
    free[line] = left + width + LABEL_GAP;
    return true;
  };
  let shown;
  for (const tick of ticks) {
    const x = surface.snap(plot.x + tick.at * plot.width);
    context.fillRect(x, top, 1 / ratio, 4);
    if (write(tick.label, x, 0) && tick.context && tick.context !== shown && write(tick.context, x, 1)) {
      shown = tick.context;
    }
  }
}

/**
 * @param {Surface} surface
 * @param {Rect} plot
 * @param {Tick[]} ticks
 * @param {"left" | "right"} [side]
 * @param {string} [color]
 */
export function drawSideAxis(surface, plot, ticks, side = "left", color = surface.shell.theme.muted) {
  const { context } = surface;
  const left = side === "left";
  Object.assign(context, { fillStyle: color, textAlign: left ? "right" : "left", textBaseline: "middle" });
  const x = left ? plot.x - LABEL_GAP : plot.x + plot.width + LABEL_GAP;
  for (const { at, label } of ticks) context.fillText(label, x, plot.y + (1 - at) * plot.height);
}

/**
 * The room that `drawSideAxis` needs.
 * @param {CanvasRenderingContext2D} context
 * @param {Tick[]} ticks
 */
export function sideAxisWidth(context, ticks) {
  return Math.max(0, ...ticks.map(({ label }) => context.measureText(label).width)) + LABEL_GAP + 2;
}

/**
 * The text, cut short with an ellipsis if it is wider than `width`.
 * @param {CanvasRenderingContext2D} context
 * @param {string} text
 * @param {number} width
 */
export function fitText(context, text, width) {
  if (context.measureText(text).width <= width) return text;
  const letters = [...text].slice(0, Math.max(width, 0) / 2);
  while (letters.length && context.measureText(`${letters.join("")}…`).width > width) letters.pop();
  return `${letters.join("")}…`;
}

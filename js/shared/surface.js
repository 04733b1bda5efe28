import { element } from "./dom.js";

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

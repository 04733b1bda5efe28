import { element } from "../shared/dom.js";
import { Surface } from "../shared/surface.js";

/** @import { Shell } from "../shared/shell.js" */

/** A picture, and over it a second canvas for what follows the pointer, which is cheap to redraw. */
export class Panel {
  #timer = 0;
  #restedAt = 0;

  /**
   * @param {Shell} shell
   * @param {string} name Its class is `tsvis-pca-${name}`.
   * @param {string} label
   * @param {{picture: () => void, overlay: () => void, changed?: () => void}} draw
   */
  constructor(shell, name, label, draw) {
    this.node = element("div", { class: `tsvis-pca-${name}`, role: "group", "aria-label": label });
    const drawBoth = () => {
      draw.picture();
      this.overlay.drawNow();
    };
    this.picture = new Surface(shell, this.node, drawBoth, draw.changed);
    /** @type {Surface} */
    this.overlay = new Surface(shell, this.node, () => this.picture.width && draw.overlay());
    shell.signal.addEventListener("abort", () => clearTimeout(this.#timer));
  }

  /** Redraws, but only a few times a second, which leaves a fast stream's frames to the map. */
  invalidateSoon() {
    const redraw = () => {
      this.#timer = 0;
      this.#restedAt = performance.now() + 200;
      this.picture.invalidate();
    };
    const delay = this.#restedAt - performance.now();
    if (delay > 0) this.#timer ||= setTimeout(redraw, delay);
    else redraw();
  }
}

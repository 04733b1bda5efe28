import { element } from "../shared/dom.js";
import { Surface } from "../shared/surface.js";

/** @import { Shell } from "../shared/shell.js" */
/** @import { State } from "./state.js" */

/** A picture, and over it a second canvas for what follows the pointer, which is cheap to redraw. */
export class Panel {
  #timer = 0;
  #restedAt = 0;
  /** Clearing a canvas that is already empty would still have the browser compose it again. */
  #overlaid = false;

  /**
   * @param {Shell} shell
   * @param {string} name Its class is `tsvis-pca-${name}`.
   * @param {string} label
   * @param {{picture: () => void, overlay: () => boolean, changed?: () => void}} draw `overlay` returns
   *   whether it drew anything that has to move with the picture.
   */
  constructor(shell, name, label, draw) {
    this.node = element("div", { class: `tsvis-pca-${name}`, role: "group", "aria-label": label });
    const drawBoth = () => {
      draw.picture();
      if (this.#overlaid) this.overlay.drawNow();
    };
    this.picture = new Surface(shell, this.node, drawBoth, draw.changed);
    /** @type {Surface} */
    this.overlay = new Surface(shell, this.node, () => {
      this.#overlaid = this.picture.width > 0 && draw.overlay();
    });
    shell.signal.addEventListener("abort", () => clearTimeout(this.#timer));
  }

  /** @type {(state: State, signal: AbortSignal) => void} For the panels beside the map. */
  redrawWith(state, signal) {
    for (const event of ["data", "range"]) state.on(event, () => this.#invalidateSoon(), signal);
    for (const event of ["selection", "options"]) state.on(event, () => this.picture.invalidate(), signal);
    state.on("hover", () => this.overlay.invalidate(), signal);
  }

  /** Redraws, but only a few times a second, which leaves a fast stream's frames to the map. */
  #invalidateSoon() {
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

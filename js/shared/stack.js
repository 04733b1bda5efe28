import { Emitter } from "./emitter.js";

/** @typedef {{left: number, right: number}} Margins Beside a plot, in CSS pixels. */

/** Views that lie one above the other on one time axis. Emits "margins" when they must lay out again. */
export class Stack extends Emitter {
  /** @type {Map<object, Margins>} */
  #wanted = new Map();
  /** @type {Margins} */
  #agreed = { left: 0, right: 0 };

  /**
   * Takes what one view needs, and returns what all of them use, so that their plots line up.
   * @param {object} view
   * @param {Margins} margins
   */
  agree(view, margins) {
    this.#wanted.set(view, margins);
    const widest = (/** @type {keyof Margins} */ side) =>
      Math.ceil(Math.max(...[...this.#wanted.values()].map((own) => own[side])));
    const [left, right] = [widest("left"), widest("right")];
    if (left !== this.#agreed.left || right !== this.#agreed.right) {
      this.#agreed = { left, right };
      queueMicrotask(() => this.emit("margins")); // later, since the caller is in the middle of drawing
    }
    return this.#agreed;
  }
}

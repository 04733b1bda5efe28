// What the map and the plots beside it are drawn on, and free-hand selection in them.

import { extent } from "d3-array";
import { element } from "../shared/dom.js";
import { drawOutline, Lasso } from "../shared/lasso.js";
import { Surface } from "../shared/surface.js";

/** @import { Shell } from "../shared/shell.js" */
/** @import { State } from "./state.js" */
/** @import { Drag, Point } from "../shared/gestures.js" */

/** A picture, and over it a second canvas for what follows the pointer, which is cheap to redraw. */
export class Panel {
  #timer = 0;
  #restedAt = 0;
  /** Clearing a canvas that is already empty would still have the browser compose it again. */
  #overlaid = false;
  /** @type {Lasso} */
  #lasso = new Lasso(() => this.overlay.invalidate());

  /**
   * @param {State} state
   * @param {Shell} shell
   * @param {"map" | "matrix" | "lines"} name Its class is `tsvis-pca-${name}`.
   * @param {string} label
   * @param {{picture: () => void, overlay: (row: number) => void, changed?: () => void}} draw `overlay` marks
   *   the record that is pointed at.
   */
  constructor(state, shell, name, label, draw) {
    this.node = element("div", { class: `tsvis-pca-${name}`, role: "group", "aria-label": label });
    const drawBoth = () => {
      draw.picture();
      if (this.#overlaid) this.overlay.drawNow();
    };
    this.picture = new Surface(shell, this.node, drawBoth, draw.changed);
    /** @type {Surface} */
    this.overlay = new Surface(shell, this.node, () => {
      const row = name === "map" ? state.pointed : state.hovered;
      this.#overlaid = this.picture.width > 0 && row >= 0;
      if (this.#overlaid) draw.overlay(row);
      if (this.#lasso.points.length) drawOutline(this.overlay, this.#lasso.points, name !== "lines");
    });
    const { signal } = shell;
    signal.addEventListener("abort", () => clearTimeout(this.#timer));
    state.on("hover", () => this.overlay.invalidate(), signal);
    state.on("selection", () => this.overlay.invalidate(), signal);
    if (name === "map") return; // which times its own frames
    for (const event of ["data", "range"]) state.on(event, () => this.#invalidateSoon(), signal);
    for (const event of ["selection", "options"]) state.on(event, () => this.picture.invalidate(), signal);
  }

  /** @param {{left: number, right: number, top: number, bottom: number}} margin */
  inside({ left, right, top, bottom }) {
    const width = Math.max(this.picture.width - left - right, 1);
    const height = Math.max(this.picture.height - top - bottom, 1);
    return { x: left, y: top, width, height };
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

  /**
   * @param {Point} start
   * @param {(points: Point[]) => void} onEnd
   * @returns {Drag}
   */
  lasso(start, onEnd) {
    return this.#lasso.drag(start, onEnd);
  }
}

/**
 * A test for being inside a polygon, by the even-odd rule. Edges are sorted into rows of pixels first, so
 * that each of many points meets only the few beside it.
 * @param {Point[]} polygon
 * @returns {(x: number, y: number) => boolean}
 */
export function insideOf(polygon) {
  const [top = 0, bottom = 0] = extent(polygon, ({ y }) => Math.floor(y));
  /** @type {[Point, Point][][]} */
  const rows = Array.from({ length: bottom - top + 1 }, () => []);
  for (const [i, a] of polygon.entries()) {
    const b = polygon[(i + 1) % polygon.length];
    for (let y = Math.floor(Math.min(a.y, b.y)); y <= Math.max(a.y, b.y); y++) rows[y - top].push([a, b]);
  }
  return (x, y) => {
    if (!(y >= top && y < bottom + 1)) return false;
    let inside = false;
    for (const edge of rows[Math.floor(y) - top]) {
      const a = edge[0];
      const b = edge[1];
      if (a.y > y !== b.y > y && x < a.x + ((b.x - a.x) * (y - a.y)) / (b.y - a.y)) inside = !inside;
    }
    return inside;
  };
}

/** @type {(event: MouseEvent) => {add: boolean}} Control, or Command, adds to the selection. */
export const selectionMode = (event) => ({ add: event.ctrlKey || event.metaKey });

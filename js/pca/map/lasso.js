// Free-hand selection: the gesture, its outline, and which points it encloses.
import { extent } from "d3-array";

/** @import { Drag, Point } from "../../shared/gestures.js" */
/** @import { Surface } from "../../shared/surface.js" */

export class Lasso {
  /** @type {Point[]} */
  #points = [];

  /**
   * @param {Surface} surface Its drawing must call `draw`.
   * @param {boolean} [closed]
   */
  constructor(surface, closed = true) {
    this.surface = surface;
    this.closed = closed;
  }

  /**
   * @param {Point} start
   * @param {(points: Point[]) => void} onEnd
   * @returns {Drag}
   */
  drag(start, onEnd) {
    const points = [start];
    const show = (/** @type {Point[]} */ outline) => {
      this.#points = outline;
      this.surface.invalidate();
    };
    return {
      move: (point) => {
        points.push(point);
        show(points);
      },
      end: () => {
        show([]);
        onEnd(points);
      },
      cancel: () => show([]),
    };
  }

  draw() {
    if (!this.#points.length) return;
    const { context, shell } = this.surface;
    context.beginPath();
    for (const { x, y } of this.#points) context.lineTo(x, y);
    Object.assign(context, { strokeStyle: shell.theme.ink, fillStyle: shell.theme.grid, lineWidth: 1.25 });
    if (this.closed) context.fill("evenodd");
    context.stroke();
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

// Free-hand selection.

/** @import { Drag, Point } from "./gestures.js" */
/** @import { Surface } from "./surface.js" */

export class Lasso {
  /** @type {Point[]} Empty unless it is being drawn. */
  points = [];

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
  }

  /** @type {(start: Point, onEnd: (points: Point[]) => void) => Drag} */
  drag(start, onEnd) {
    const points = [start];
    const show = (/** @type {Point[]} */ outline) => {
      this.points = outline;
      this.onChange();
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
}

/** @type {(surface: Surface, points: Point[], closed?: boolean) => void} */
export const drawOutline = ({ context, shell }, points, closed = true) => {
  context.beginPath();
  for (const { x, y } of points) context.lineTo(x, y);
  Object.assign(context, { strokeStyle: shell.theme.ink, fillStyle: shell.theme.grid, lineWidth: 1.25 });
  if (closed) context.fill("evenodd");
  context.stroke();
};

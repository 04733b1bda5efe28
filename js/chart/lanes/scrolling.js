// Moving through lanes that do not all fit: the scroll bar, and whole pages.

/** @import { Drag, Point } from "../../shared/gestures.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Layout } from "../layout.js" */
/** @import { ChartState } from "../state.js" */

export const SCROLL_BAR_WIDTH = 14;
const THUMB_WIDTH = 6;
const LEAST_THUMB = 24;

/**
 * @param {Surface} surface
 * @param {Rect} bar
 * @param {Layout} layout
 * @param {number} count Of all the lanes.
 */
export function drawScrollBar({ context, shell }, bar, layout, count) {
  const thumb = thumbOf(bar, layout, count);
  /** @type {(color: string, y: number, height: number) => void} */
  const fill = (color, y, height) => {
    context.fillStyle = color;
    context.beginPath();
    context.roundRect(bar.x + bar.width - THUMB_WIDTH - 2, y, THUMB_WIDTH, height, THUMB_WIDTH / 2);
    context.fill();
  };
  fill(shell.theme.grid, bar.y, bar.height);
  fill(shell.theme.missing, thumb.y, thumb.height);
}

/**
 * Drags the thumb. A press beside it brings it there first.
 * @type {(state: ChartState, bar: Rect, layout: Layout, start: Point) => Drag}
 */
export const dragScrollBar = (state, bar, layout, start) => {
  const thumb = thumbOf(bar, layout, state.lanes.length);
  const isOnThumb = start.y >= thumb.y && start.y <= thumb.y + thumb.height;
  const grabbed = isOnThumb ? start.y - thumb.y : thumb.height / 2;
  const spare = state.lanes.length - layout.lanes.length;
  return {
    move({ y }) {
      const along = (y - grabbed - bar.y) / (bar.height - thumb.height);
      state.scrollTo(along >= 1 ? state.lanes.length : Math.round(along * spare));
    },
  };
};

/**
 * Shows the lanes that follow those on screen, or those that come before them.
 * @param {ChartState} state
 * @param {1 | -1} direction
 */
export function turnPage(state, direction) {
  const { lanes, screenful, room } = state;
  if (direction > 0) return state.scrollTo(screenful.stop < lanes.length ? screenful.stop : screenful.start);
  let top = screenful.start;
  for (let used = 0; top > 0 && used + lanes[top - 1].leastHeight <= room; ) used += lanes[--top].leastHeight;
  state.scrollTo(Math.min(top, screenful.start - 1));
}

/** @type {(bar: Rect, layout: Layout, count: number) => {y: number, height: number}} */
const thumbOf = (bar, { screenful: { start, stop } }, count) => {
  const height = Math.min(Math.max((bar.height * (stop - start)) / count, LEAST_THUMB), bar.height - 1);
  return { y: bar.y + ((bar.height - height) * start) / (count - (stop - start)), height };
};

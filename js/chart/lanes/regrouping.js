// Dragging a series' name onto another lane, or between two.
import { element } from "../../shared/dom.js";
import { contains } from "../../shared/surface.js";
import { canShareLane } from "../colors.js";
import { regrouped } from "./arrangement.js";

/** @import { Drag, Point } from "../../shared/gestures.js" */
/** @import { Rect } from "../../shared/surface.js" */
/** @import { Layout } from "../layout.js" */
/** @import { ChartView } from "../view.js" */
/** @import { Name } from "./headers.js" */

/** This share of a lane's height, at its top and at its foot, stands for the gap beside it. */
const EDGE = 0.2;

/**
 * @param {Layout} layout
 * @param {Point} point
 */
export function nameAt(layout, point) {
  return layout.lanes
    .flatMap(({ lane, names }) => (lane.isAdded ? [] : names))
    .find(({ rect }) => contains(rect, point));
}

/** @type {(view: ChartView, layout: Layout, name: Name) => Drag} */
export const dragName = ({ state, shell }, layout, name) => {
  const { scene } = state;
  const marker = element("div", { class: "tsvis-chart-box" });
  const ghost = element("div", { class: "tsvis-chart-ghost" }, name.text);
  shell.body.append(marker, ghost);

  /** @type {(point: Point) => {group: number, join: boolean, rect: Rect}} */
  const targetAt = ({ y }) => {
    const placed =
      layout.lanes.find(({ rect }) => y < rect.y + rect.height) ?? layout.lanes[layout.lanes.length - 1];
    const { lane, rect } = placed;
    const top = placed.names[0].rect.y;
    const along = (y - top) / (rect.y + rect.height - top);
    const canShare = [name.series, ...lane.series].every((index) => canShareLane(scene.series[index]));
    if (canShare && Math.abs(along - 0.5) < 0.5 - EDGE) return { group: lane.group, join: true, rect };
    const line = { ...rect, y: along < 0.5 ? top - 1 : rect.y + rect.height, height: 3 };
    return { group: lane.group + (along < 0.5 ? 0 : 1), join: false, rect: line };
  };
  const cancel = () => {
    marker.remove();
    ghost.remove();
  };
  return {
    move(point) {
      const { x, y, width, height } = targetAt(point).rect;
      Object.assign(marker.style, {
        left: `${x}px`,
        top: `${y}px`,
        width: `${width}px`,
        height: `${height}px`,
      });
      Object.assign(ghost.style, { left: `${point.x + 10}px`, top: `${point.y - 10}px` });
    },
    end(point) {
      cancel();
      if (!contains(name.rect, point)) state.arrange(regrouped(scene, name.series, targetAt(point)));
    },
    cancel,
  };
};

// What the pointer can take hold of: labels by their tabs, a threshold, and the selection's edges.
import { Span } from "../../shared/span.js";
import { contains } from "../../shared/surface.js";
import { across } from "../marks/annotations.js";
import { gripAt, moved, REACH, snapped } from "./edges.js";
import { NEW } from "./editor.js";
import { tabStrip } from "./marks/intervals.js";
import { dragThreshold, thresholdsOf } from "./threshold.js";

/** @import { Drag, Point } from "../../shared/gestures.js" */
/** @import { Layout } from "../layout.js" */
/** @import { Grip } from "./edges.js" */
/** @import { Tools } from "./index.js" */

/** @typedef {{cursor: string, drag: () => Drag | null, label?: number, name?: string | null}} Target */

/**
 * @param {Tools} tools
 * @param {Layout} layout
 * @param {Point} point
 * @returns {Target | null}
 */
export function targetAt(tools, layout, point) {
  if (!contains(layout.plot, point)) return null;
  return labelAt(tools, layout, point) ?? edgeAt(tools, layout, point) ?? thresholdAt(tools, layout, point);
}

/** @type {typeof targetAt} */
const labelAt = (tools, layout, point) => {
  const { editor, state, scene } = tools;
  if (!scene.labels || !contains(tabStrip(layout), point)) return null;
  const labels = editor.labels
    .reverse()
    .sort((a, b) => +(b.id === editor.active) - +(a.id === editor.active));
  for (const { id, span, name } of labels) {
    const grip = gripAt(across(layout.plot, state.span, span), point.x);
    if (!grip) continue;
    if (scene.saved) return { cursor: "pointer", label: id, name, drag: () => null };
    const drag = () => dragLabel(tools, id, mover(tools, layout, point, span, grip));
    return { cursor: grip === "both" ? "move" : "ew-resize", label: id, name, drag };
  }
  if (scene.saved) return null;
  const { from, origin } = state.span.slice((point.x - layout.plot.x) / layout.plot.width, 1);
  const start = snapped(from, origin, tools.snaps);
  const drag = () =>
    dragLabel(tools, NEW, mover(tools, layout, point, new Span(start, start, origin), "end"));
  return { cursor: "copy", drag };
};

/** @type {typeof targetAt} */
const edgeAt = (tools, layout, point) => {
  const { state } = tools;
  const span = state.choices.selection && Span.decode(state.choices.selection);
  const grip = span && gripAt(across(layout.plot, state.span, span), point.x);
  if (!span || !grip || grip === "both") return null;
  const to = mover(tools, layout, point, span, grip);
  return {
    cursor: "ew-resize",
    drag: () => ({ move: (at) => state.choose({ selection: to(at).toJSON() }) }),
  };
};

/** @type {typeof targetAt} */
const thresholdAt = (tools, layout, point) => {
  const near = thresholdsOf(tools, layout).find(({ y }) => Math.abs(y - point.y) <= REACH + 1);
  return near && !tools.scene.saved ? { cursor: "ns-resize", drag: () => dragThreshold(tools, near) } : null;
};

/** @type {(tools: Tools, layout: Layout, start: Point, span: Span, grip: Grip) => (point: Point) => Span} */
const mover = (tools, { plot }, start, span, grip) => {
  const perPixel = tools.state.span.length / plot.width;
  return ({ x }) => {
    const inside = Math.min(Math.max(x, plot.x - REACH), plot.x + plot.width + REACH);
    return moved(span, grip, (inside - start.x) * perPixel, tools.snaps);
  };
};

/** @type {(tools: Tools, id: number, to: (point: Point) => Span) => Drag} */
const dragLabel = ({ editor }, id, to) => {
  editor.activate(id);
  return {
    move: (point) => editor.show({ id, span: to(point) }),
    end: () => editor.commit(id === NEW),
    cancel: () => editor.show(null),
  };
};

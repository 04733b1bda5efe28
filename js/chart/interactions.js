// What the pointer and the keys do.
import { element } from "../shared/dom.js";
import { bindGestures } from "../shared/gestures.js";
import { contains } from "../shared/surface.js";
import { overviewWindow } from "./draw.js";
import { dragName, dragScrollBar, nameAt, placeBox, turnPage } from "./lanes.js";
import { fractionsAt, panelsAt } from "./layout.js";
import { mirroredPoint, mirroredRect, seen } from "./mirror.js";
import { moveRange, zoomAbout } from "./navigation.js";

/** @import { Drag, Point } from "../shared/gestures.js" */
/** @import { Rect } from "../shared/surface.js" */
/** @import { Layout, Panel } from "./layout.js" */
/** @import { Range } from "./scene.js" */
/** @import { ChartState } from "./state.js" */
/** @import { ChartView } from "./view.js" */

/** A box flatter or narrower than this, in CSS pixels, leaves that axis alone. */
const LEAST_BOX = 16;
const HANDLE_REACH = 5;
const KEY_PAN = 0.15;
const KEY_ZOOM = 0.7;
const CONTINUOUS = { continuous: true };

/** @type {(a: number, b: number) => Range} */
const ordered = (a, b) => (a < b ? [a, b] : [b, a]);
/** @type {(value: number) => number} */
const clamp = (value) => Math.min(Math.max(value, 0), 1);

/** @param {ChartView} view */
export function bindPointer(view) {
  const { state, surface } = view;
  bindGestures(
    surface.canvas,
    {
      place: (point) => mirroredPoint(view.layout, point),
      hover(point) {
        view.hover.moveTo(view.tools.hover(point) ? null : point);
        view.prefetcher.onPointer(point && view.layout && fractionsAt(view.layout.plot, point).x);
        if (point && view.layout) surface.canvas.style.cursor = cursorAt(view, view.layout, point);
      },
      zoom: (point, factor) => view.layout !== null && zoom(state, view.layout, point, factor),
      drag: (start, event) => view.layout && startDrag(view, view.layout, start, event),
      click(point) {
        const { layout } = view;
        if (!layout || view.tools.click(point)) return;
        const bar = dragBar(state, layout, point);
        if (bar) bar.move(point, point);
        else if (view.tool === "select" && state.choices.selection) state.choose({ selection: null });
        else view.hover.moveTo(point); // a finger cannot hover
      },
      doubleClick: () => state.reset(),
    },
    view.shell.signal,
  );
  surface.canvas.addEventListener("pointerup", () => state.flush());
}

/** @param {ChartView} view */
export function bindKeys(view) {
  const { state } = view;
  /** @type {(by: number) => () => void} */
  const pan = (right) => () => {
    const by = state.choices.reversed ? -right : right;
    state.move({ span: state.spanFor([by, 1 + by]), follow: false }, CONTINUOUS);
  };
  /** @type {(factor: number) => () => void} */
  const zoomX = (factor) => () => state.move({ span: state.spanFor(zoomAbout(0.5, factor)) }, CONTINUOUS);
  /** @type {(by: number, factor: number) => (event: KeyboardEvent) => void} */
  const moveY = (by, factor) => (event) => {
    const part = event.shiftKey ? zoomAbout(0.5, factor) : /** @type {Range} */ ([by, 1 + by]);
    state.move({ pins: pinned(state, view.layout?.panels ?? [], part) }, CONTINUOUS);
  };
  view.shell.bindKeys({
    ArrowLeft: pan(-KEY_PAN),
    ArrowRight: pan(KEY_PAN),
    ArrowUp: moveY(KEY_PAN, KEY_ZOOM),
    ArrowDown: moveY(-KEY_PAN, 1 / KEY_ZOOM),
    "+": zoomX(KEY_ZOOM),
    "=": zoomX(KEY_ZOOM),
    "-": zoomX(1 / KEY_ZOOM),
    0: () => state.reset(),
    Home: () => state.reset(),
    PageUp: () => turnPage(state, -1),
    PageDown: () => turnPage(state, 1),
    Backspace: () => state.undo(),
    "Control+z": () => state.undo(),
    s: () => state.choose({ selection: state.span.toJSON() }),
    Escape: () => state.choose({ selection: null }),
  });
}

/**
 * The panel whose y axis is at a point, if any is.
 * @param {Layout} layout
 * @param {Point} point
 */
function axisAt(layout, point) {
  const [{ plot }, { x, y }] = [layout, seen(point)];
  const side = x < plot.x ? "left" : x > plot.x + plot.width ? "right" : null;
  if (y < plot.y || y > plot.y + plot.height) return undefined;
  return panelsAt(layout, y).find((panel) => panel.side === side && panel.hasAxis);
}

/** @type {(state: ChartState, panels: Panel[], part: Range) => Record<string, Range>} */
const pinned = (state, panels, part) => {
  const moved = panels
    .filter(({ hasAxis }) => hasAxis)
    .map(({ scale, range, log }) => [scale.key, moveRange(range, part, log)]);
  return { ...state.choices.pins, ...Object.fromEntries(moved) };
};

/** @type {(view: ChartView, layout: Layout, point: Point) => string} */
const cursorAt = ({ state, tool, tools }, layout, point) => {
  const ofTools = tools.cursor(point);
  if (ofTools) return ofTools;
  if (layout.scrollBar && contains(layout.scrollBar, seen(point))) return "default";
  if (nameAt(layout, point) && state.scene.series.length > 1) return "move";
  if (layout.overview && contains(layout.overview, point)) {
    return handleAt(state, layout.overview, point) < 0 ? "pointer" : "ew-resize";
  }
  if (axisAt(layout, point)) return "ns-resize";
  return contains(layout.plot, point) && tool !== "pan" ? "crosshair" : "grab";
};

/** @type {(state: ChartState, layout: Layout, point: Point, factor: number) => boolean} */
const zoom = (state, layout, point, factor) => {
  if (layout.scrollBar && contains(layout.scrollBar, seen(point))) {
    const { start } = state.screenful;
    state.scrollTo(start + Math.sign(factor - 1));
    return state.screenful.start !== start;
  }
  const panel = axisAt(layout, point);
  if (panel) {
    const pin = state.pinOf(panel.scale);
    const current = { ...panel, range: pin ?? panel.range }; // wheel events can outrun frames
    const part = zoomAbout(fractionsAt(panel.rect, point).y, factor);
    return state.move({ pins: pinned(state, [current], part) }, CONTINUOUS);
  }
  const inOverview = layout.overview && contains(layout.overview, point);
  const at = state.choices.follow ? 1 : inOverview ? 0.5 : clamp(fractionsAt(layout.plot, point).x);
  return state.move({ span: state.spanFor(zoomAbout(at, factor)) }, CONTINUOUS);
};

/** @type {(view: ChartView, layout: Layout, start: Point, event: PointerEvent) => Drag} */
const startDrag = (view, layout, start, event) => {
  const { state } = view;
  const shift = event.shiftKey;
  const taken = (shift ? null : view.tools.drag(start)) ?? dragBar(state, layout, start);
  if (taken) return taken;
  const name = nameAt(layout, start);
  if (name && !shift && state.scene.series.length > 1) return dragName(view, layout, name);
  const axis = axisAt(layout, start);
  if (axis) return dragPan(state, null, [axis], start);
  if (!contains(layout.plot, start)) return dragPan(state, layout.plot, [], start);
  const panels = panelsAt(layout, start.y);
  if (shift || view.tool === "select")
    return dragRectangle(view, layout.plot, start, true, (x) => {
      state.choose({ selection: x && view.tools.snap(state.span.slice(...x)).toJSON() });
    });
  if (view.tool === "zoom")
    return dragRectangle(view, panels[0].rect, start, !panels[0].hasAxis, (x, y) => {
      const across = x && { span: state.spanFor(x), follow: false };
      state.move({ ...across, ...(y && { pins: pinned(state, panels, y) }) });
    });
  const fixed = panels.filter(({ scale }) => scale.key in state.choices.pins);
  return dragPan(state, layout.plot, fixed, start);
};

/**
 * A drag of the overview or of the scroll bar, if it starts on either.
 * @type {(state: ChartState, layout: Layout, start: Point) => Drag | null}
 */
const dragBar = (state, layout, start) => {
  const { overview, scrollBar } = layout;
  if (overview && contains(overview, start)) return dragOverview(state, overview, start);
  return scrollBar && contains(scrollBar, seen(start))
    ? dragScrollBar(state, scrollBar, layout, start)
    : null;
};

/** @type {(state: ChartState, plot: Rect | null, panels: Panel[], start: Point) => Drag} */
const dragPan = (state, plot, panels, start) => {
  const { span } = state;
  return {
    move({ x, y }) {
      const right = plot ? (start.x - x) / plot.width : 0;
      const up = panels.length && (y - start.y) / panels[0].rect.height;
      const across = plot && { span: state.spanFor([right, 1 + right], span), follow: false };
      const pins = panels.length ? { pins: pinned(state, panels, [up, 1 + up]) } : {};
      state.move({ ...across, ...pins }, CONTINUOUS);
    },
  };
};

/**
 * Shows a rectangle while dragging, and calls `onEnd` with the fractions of `rect` that it covers.
 * @param {ChartView} view
 * @param {Rect} rect
 * @param {Point} start
 * @param {boolean} xOnly
 * @param {(x: Range | null, y: Range | null) => void} onEnd Null for an axis along which it is too small.
 * @returns {Drag}
 */
function dragRectangle(view, rect, start, xOnly, onEnd) {
  const box = element("div", { class: "tsvis-chart-box" });
  view.shell.body.append(box);
  /** @type {(point: Point) => [Range | null, Range | null]} */
  const parts = (point) => {
    const [from, to] = [fractionsAt(rect, start), fractionsAt(rect, point)];
    const tall = !xOnly && Math.abs(point.y - start.y) >= LEAST_BOX;
    const wide = Math.abs(point.x - start.x) >= (tall ? LEAST_BOX : 1) && clamp(from.x) !== clamp(to.x);
    const along = (/** @type {"x" | "y"} */ axis) => ordered(clamp(from[axis]), clamp(to[axis]));
    return [wide ? along("x") : null, tall ? along("y") : null];
  };
  return {
    move(point) {
      const [[left, right], [bottom, top]] = parts(point).map((part) => part ?? [0, 1]);
      const [x, y] = [rect.x + left * rect.width, rect.y + (1 - top) * rect.height];
      const covered = { x, y, width: (right - left) * rect.width, height: (top - bottom) * rect.height };
      if (view.layout) placeBox(box, mirroredRect(view.layout, covered));
    },
    end(point) {
      box.remove();
      onEnd(...parts(point));
    },
    cancel: () => box.remove(),
  };
}

/**
 * Which end of the overview's window is at a point: 0, 1, or -1 for neither.
 * @type {(state: ChartState, rect: Rect, point: Point) => number}
 */
const handleAt = (state, rect, { x }) => {
  const ends = overviewWindow(rect, state);
  const roomy = ends[1] - ends[0] > 4 * HANDLE_REACH;
  return roomy ? ends.findIndex((end) => Math.abs(end - x) <= HANDLE_REACH) : -1;
};

/**
 * Drags one end of the window or all of it. While there is no window, draws one.
 * @type {(state: ChartState, rect: Rect, start: Point) => Drag}
 */
const dragOverview = (state, rect, start) => {
  const { extent, span } = state;
  const [ends, handle, whole] = [extent.locate(span), handleAt(state, rect, start), !state.choices.span];
  const [left, right] = overviewWindow(rect, state);
  const inside = start.x >= left && start.x <= right;
  const grabbed = inside ? fractionsAt(rect, start).x : (ends[0] + ends[1]) / 2;
  return {
    move(point) {
      const at = fractionsAt(rect, point).x;
      if (handle < 0 && !whole) {
        const by = ((at - grabbed) * extent.length) / span.length;
        state.move({ span: state.spanFor([by, 1 + by], span), follow: false }, CONTINUOUS);
      } else if (Math.abs(clamp(at) - (handle < 0 ? grabbed : ends[1 - handle])) * rect.width >= 1) {
        const part = ordered(handle < 0 ? grabbed : ends[1 - handle], clamp(at));
        state.move({ span: state.spanFor(part, extent), follow: false }, CONTINUOUS);
      }
    },
  };
};

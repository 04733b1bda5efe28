// Mouse, pen and touch, as hovers, drags and zooms.

/**
 * @typedef {{x: number, y: number, seen?: Point}} Point In CSS pixels, within the element. If that is not
 *   where it is on the screen, `seen` is.
 *
 * @typedef {object} Drag
 * @property {(point: Point, previous: Point) => void} move
 * @property {(point: Point) => void} [end]
 * @property {() => void} [cancel] The browser took the pointer, or a second finger came down.
 *
 * @typedef {object} Gestures
 * @property {(point: Point | null) => void} [hover] Gets null when the pointer leaves or starts to drag.
 * @property {(start: Point, event: PointerEvent) => Drag | null} [drag]
 * @property {(point: Point, factor: number) => boolean} [zoom] A factor below 1 zooms in. Returns false if
 *   nothing changed, which lets the page scroll.
 * @property {(point: Point, event: PointerEvent) => void} [click]
 * @property {(point: Point) => void} [doubleClick]
 * @property {(point: Point) => Point} [place] Changes each point before the others get it.
 */

const DRAG_THRESHOLD = 3;
const ZOOM_PER_PIXEL = 0.002;
/** Wheel events this close together are one motion of the hand. */
const WHEEL_PAUSE_MS = 350;

/**
 * @param {HTMLElement} node
 * @param {Gestures} gestures
 * @param {AbortSignal} signal
 */
export function bindGestures(node, gestures, signal) {
  /** @type {(event: MouseEvent) => Point} */
  const locate = (event) => {
    const { left, top } = node.getBoundingClientRect();
    const point = { x: event.clientX - left, y: event.clientY - top };
    return gestures.place?.(point) ?? point;
  };
  if (gestures.zoom) bindWheel(node, gestures.zoom, locate, signal);
  node.addEventListener("dblclick", (event) => gestures.doubleClick?.(locate(event)));
  /** @type {Map<number, Point>} */
  const pressed = new Map();
  /** @type {Drag | null | undefined} Undefined until a press has moved far enough to be a drag. */
  let drag;

  node.addEventListener("mousedown", (event) => {
    // JupyterLab would take Shift with a press for a selection of cells, and the browser for one of text.
    if (!event.shiftKey) return;
    event.stopPropagation();
    event.preventDefault(); // which also keeps the focus from coming here
    /** @type {HTMLElement | null} */ (node.closest("[tabindex]"))?.focus({ preventScroll: true });
  });
  node.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    node.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, locate(event));
    drag?.cancel?.();
    drag = pressed.size > 1 ? null : undefined;
  });
  node.addEventListener("pointermove", (event) => {
    const [point, previous] = [locate(event), pressed.get(event.pointerId)];
    if (!previous) return gestures.hover?.(point);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      // Scaling about the other finger keeps both on the data that they came down on.
      gestures.zoom?.(other, Math.max(distance(previous, other), 1) / Math.max(distance(point, other), 1));
    } else if (drag === undefined) {
      if (distance(point, previous) < DRAG_THRESHOLD) return;
      gestures.hover?.(null);
      drag = gestures.drag?.(previous, event) ?? null;
    }
    pressed.set(event.pointerId, point);
    drag?.move(point, previous);
  });
  node.addEventListener("pointerup", (event) => {
    if (!pressed.delete(event.pointerId)) return;
    if (drag === undefined) gestures.click?.(locate(event), event);
    drag?.end?.(locate(event));
    drag = null;
  });
  node.addEventListener("pointercancel", (event) => {
    pressed.delete(event.pointerId);
    drag?.cancel?.();
    drag = null;
  });
  node.addEventListener("pointerleave", () => gestures.hover?.(null));
}

/**
 * The wheel zooms, unless the notebook is being scrolled past: the widget then came to the pointer, rather
 * than the pointer to the widget. With Control (or a pinch on a touch pad) it always zooms.
 * @param {HTMLElement} node
 * @param {NonNullable<Gestures["zoom"]>} zoom
 * @param {(event: MouseEvent) => Point} locate
 * @param {AbortSignal} signal
 */
function bindWheel(node, zoom, locate, signal) {
  /** @type {Point | null} Where the pointer was on the screen when the wheel last scrolled the page. */
  let scrolledAt = null;
  let zoomedAt = -Infinity;
  /** @type {(event: MouseEvent) => Point} */
  const onScreen = (event) => ({ x: event.clientX, y: event.clientY });

  const onPageWheel = (/** @type {WheelEvent} */ event) => {
    if (!event.composedPath().includes(node)) scrolledAt = onScreen(event);
  };
  addEventListener("wheel", onPageWheel, { capture: true, passive: true, signal });
  node.addEventListener("pointerdown", () => (scrolledAt = null));
  node.addEventListener("pointermove", (event) => {
    if (scrolledAt && distance(scrolledAt, onScreen(event)) > 4 * DRAG_THRESHOLD) scrolledAt = null;
  });

  const onWheel = (/** @type {WheelEvent} */ event) => {
    if (scrolledAt && !event.ctrlKey) return;
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    const changed = zoom(locate(event), Math.exp(Math.max(-1, Math.min(1, pixels * ZOOM_PER_PIXEL))));
    // A motion that zoomed all the way out ends there, rather than flinging the page.
    if (changed || event.ctrlKey || event.timeStamp - zoomedAt < WHEEL_PAUSE_MS) event.preventDefault();
    if (changed) zoomedAt = event.timeStamp;
  };
  node.addEventListener("wheel", onWheel, { passive: false });
}

/** @type {(a: Point, b: Point) => number} */
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

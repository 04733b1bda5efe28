// Brushes, strokes and the axes' names: how records and features are picked in the parallel coordinates.
import { setPressed } from "../../shared/controls.js";
import { element } from "../../shared/dom.js";
import { bindGestures } from "../../shared/gestures.js";
import { selectionMode } from "../map/lasso.js";
import { brushed, crossed, fractionOf, valueAt } from "./features.js";
import { pickForMatrix } from "./matrix.js";

/** @import { Drag, Point } from "../../shared/gestures.js" */
/** @import { ParallelPanel } from "./parallel.js" */

const REACH = 7;
/** The share of an axis that a brush made with the keys covers, and moves by. */
const KEY_BRUSH = 0.2;
const HINT = "Click to put in the matrix. Up and Down move a brush along the axis, and Delete removes it.";

export class ParallelControls {
  /** @type {string[] | null} */
  #listed = null;

  /** @param {ParallelPanel} view */
  constructor(view) {
    this.view = view;
    const { state, shell, panel } = view;
    const { canvas } = panel.overlay;
    bindGestures(
      canvas,
      {
        hover: (point) =>
          (canvas.style.cursor = point && this.#axisAt(point) >= 0 ? "ns-resize" : "crosshair"),
        drag: (start, event) => this.#drag(start, event),
        click: (point) => this.#removeBrush(this.#axisAt(point)),
      },
      shell.signal,
    );
    canvas.addEventListener("wheel", (event) => (view.names.scrollLeft += event.deltaX), { passive: true });
    for (const event of ["data", "options"]) state.on(event, () => this.#showNames(), shell.signal);
    this.#showNames();
  }

  #showNames() {
    const { state, names } = this.view;
    if (this.#listed !== state.features) {
      names.replaceChildren(...state.features.map((name, feature) => this.#nameButton(name, feature)));
      this.#listed = state.features;
    }
    for (const [feature, node] of names.querySelectorAll("button").entries()) {
      setPressed(node, state.has("matrix_features", feature));
      node.classList.toggle("tsvis-pca-off", state.has("disabled_features", feature));
    }
  }

  /** @type {(name: string, feature: number) => HTMLElement} */
  #nameButton(name, feature) {
    const { state } = this.view;
    // One stop for the Tab key, however many features there are. Left and Right go between them.
    const attributes = { type: "button", title: `${name}\n${HINT}`, tabindex: feature ? -1 : 0 };
    const node = element("button", attributes, element("span", {}, name));
    node.addEventListener("click", () => pickForMatrix(state, feature));
    const focus = (/** @type {Element | null} */ other) => other instanceof HTMLElement && other.focus();
    /** @type {Record<string, () => void>} */
    const keys = {
      ArrowLeft: () => focus(node.previousElementSibling),
      ArrowRight: () => focus(node.nextElementSibling),
      ArrowUp: () => this.#moveBrush(feature, KEY_BRUSH),
      ArrowDown: () => this.#moveBrush(feature, -KEY_BRUSH),
      Delete: () => this.#removeBrush(feature),
      Backspace: () => this.#removeBrush(feature),
    };
    node.addEventListener("keydown", (event) => {
      if (!Object.hasOwn(keys, event.key)) return;
      event.preventDefault();
      event.stopPropagation();
      keys[event.key]();
    });
    return node;
  }

  /**
   * A pixel as a number of axes from the first, and a fraction of their height.
   * @param {Point} point
   */
  #locate({ x, y }) {
    const { plot, spacing, first } = this.view.geometry;
    return { x: (x - first) / spacing, y: 1 - (y - plot.y) / plot.height };
  }

  /** @param {Point} point */
  #axisAt(point) {
    const { spacing, visible } = this.view.geometry;
    const { x } = this.#locate(point);
    return visible.find((feature) => Math.abs(feature - x) * spacing <= Math.min(REACH, spacing / 4)) ?? -1;
  }

  /** @type {(start: Point, event: PointerEvent) => Drag} */
  #drag(start, event) {
    const { view } = this;
    const feature = this.#axisAt(start);
    if (feature < 0) {
      const mode = selectionMode(event);
      return view.stroke.drag(start, (points) => {
        const { records, shown } = view.state;
        const stroke = points.map((point) => this.#locate(point));
        view.state.select(crossed(records, shown, stroke, view.rangeFor.bind(view)), mode);
      });
    }
    /** @type {(point: Point, draft: boolean) => void} */
    const brushTo = (point, draft) => {
      // A brush takes in the whole of each pixel that it touches, so one of no height still selects.
      const half = 0.5 / view.geometry.plot.height;
      const ends = [start, point].map((end) => Math.min(Math.max(this.#locate(end).y, 0), 1));
      this.#setBrush(feature, Math.min(...ends) - half, Math.max(...ends) + half, draft);
    };
    return {
      move: (point) => brushTo(point, true),
      end: (point) => brushTo(point, false),
      cancel: () => this.#removeBrush(feature),
    };
  }

  /** @type {(feature: number, step: number) => void} A new brush starts at the end that the key points to. */
  #moveBrush(feature, step) {
    const range = this.view.rangeFor(feature);
    const ends = this.view.state.brushes.get(feature)?.map((value) => fractionOf(value, range));
    const [low, high] = ends ?? (step > 0 ? [1 - KEY_BRUSH, 1] : [0, KEY_BRUSH]);
    const shift = Math.min(Math.max(step, -low), 1 - high);
    this.#setBrush(feature, low + shift - 1e-9, high + shift + 1e-9, false);
  }

  /** @type {(feature: number, low: number, high: number, draft: boolean) => void} */
  #setBrush(feature, low, high, draft) {
    const range = this.view.rangeFor(feature);
    this.view.state.brushes.set(feature, [valueAt(low, range), valueAt(high, range)]);
    this.#selectBrushed(draft);
  }

  /** @param {number} feature With no brush there, a click clears the selection. */
  #removeBrush(feature) {
    if (this.view.state.brushes.delete(feature)) this.#selectBrushed(false);
    else this.view.state.select([]);
  }

  /** @param {boolean} draft */
  #selectBrushed(draft) {
    const { state } = this.view;
    state.select(brushed(state.records, state.shown, state.brushes), { brushed: true, draft });
  }
}

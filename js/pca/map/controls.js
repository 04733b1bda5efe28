// How the pointer and the keys move about the map and pick records from it.
import { bindGestures } from "../../shared/gestures.js";
import { contains } from "../../shared/surface.js";
import { formatValue } from "../../shared/ticks.js";
import { Tooltip } from "../../shared/tooltip.js";
import { recordColor } from "../colors.js";
import { describeColor } from "../footer.js";
import { insideOf, selectionMode } from "../panel.js";
import { boundsOf } from "../placement.js";
import { fit, panned, zoomed } from "./camera.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Lens } from "./camera.js" */
/** @import { MapPanel } from "./map.js" */

const REACH = 12;
const KEY_PAN = 40;
const KEY_ZOOM = 1.4;
/** The wheel zooms out until the records are this many times smaller than the view; then the page scrolls. */
const MOST_REDUCTION = 4;

export class MapControls {
  /** @type {"pan" | "lasso"} What a drag does. Shift gives the other. */
  tool = "pan";

  /** @param {MapPanel} map */
  constructor(map) {
    this.map = map;
    const { state, shell, panel } = map;
    this.tooltip = new Tooltip(panel.node);
    bindGestures(
      panel.overlay.canvas,
      {
        hover: (point) => this.#hover(point),
        drag: (start, event) => this.#drag(start, event),
        zoom: (point, factor) => this.#zoom(point, factor),
        click: (point, event) => this.#click(point, event),
        doubleClick: () => map.reset(),
      },
      shell.signal,
    );
    state.on("data", () => this.#describe(), shell.signal);
    /** @type {(x: number, y: number) => () => void} */
    const pan = (x, y) => () => map.look(panned(map.lens.camera, { x, y }, { x: 0, y: 0 }));
    const zoom = (/** @type {number} */ factor) => () => this.#zoom(map.lens.centre, factor);
    shell.bindKeys({
      ArrowLeft: pan(-KEY_PAN, 0),
      ArrowRight: pan(KEY_PAN, 0),
      ArrowUp: pan(0, -KEY_PAN),
      ArrowDown: pan(0, KEY_PAN),
      "+": zoom(1 / KEY_ZOOM),
      "=": zoom(1 / KEY_ZOOM),
      "-": zoom(KEY_ZOOM),
      0: () => map.reset(),
      a: () => state.select(this.#rowsWhere((x, y) => contains(map.plot, { x, y }))),
      Escape: () => state.select([]),
    });
  }

  /** @type {Point} */
  #pointer = { x: 0, y: 0 };

  /** @param {Point | null} point */
  #hover(point) {
    this.#pointer = point ?? this.#pointer;
    this.map.state.hover(point && !this.#minimapAt(point) ? this.#nearest(point) : -1);
    this.tooltip.node.hidden = !point;
    this.#describe();
  }

  #describe() {
    const { state, shell } = this.map;
    const { records, scene, placement, hovered: row } = state;
    if (row < 0 || this.tooltip.node.hidden) return this.tooltip.hide();
    const estimate = placement.estimate[row];
    const values = records.values.subarray(row * records.features, (row + 1) * records.features);
    const off = state.get("disabled_features");
    const known = values.filter((value, feature) => !Number.isNaN(value) && !off.includes(feature)).length;
    const color = recordColor(shell.theme, state.coloring, placement.colors[row]);
    this.tooltip.show(this.#pointer, records.id(row), [
      ...scene.colorings.map((coloring) => ({
        ...describeColor(state, coloring, row),
        color: coloring === state.coloring ? color : undefined,
      })),
      {
        label: "Position",
        value: `${formatValue(placement.x[row], 3)}, ${formatValue(placement.y[row], 3)}`,
      },
      { label: "Features known", value: `${known} of ${records.features - off.length}` },
      ...(estimate < 0
        ? []
        : [{ label: "Uncertainty", value: scene.estimates.uncertainty[estimate].toFixed(2) }]),
    ]);
  }

  /** @type {(start: Point, event: PointerEvent) => import("../../shared/gestures.js").Drag} */
  #drag(start, event) {
    const { map } = this;
    const minimap = this.#minimapAt(start);
    if (minimap) return { move: (point) => this.#lookAt(minimap, point) };
    if ((this.tool === "lasso") === event.shiftKey)
      return { move: (point, previous) => map.look(panned(map.lens.camera, previous, point)) };
    const mode = selectionMode(event);
    return map.panel.lasso(start, (outline) => map.state.select(this.#rowsWhere(insideOf(outline)), mode));
  }

  /** @type {(point: Point, event: PointerEvent) => void} */
  #click(point, event) {
    const minimap = this.#minimapAt(point);
    if (minimap) return this.#lookAt(minimap, point);
    const row = this.#nearest(point);
    this.map.state.select(row < 0 ? [] : [row], selectionMode(event));
  }

  /** @type {(point: Point, factor: number) => boolean} */
  #zoom(point, factor) {
    const { state, lens, plot } = this.map;
    const bounds = boundsOf(state.placement, state.shown);
    if (!bounds || (factor >= 1 && lens.camera.unit >= MOST_REDUCTION * fit(bounds, plot).unit)) return false;
    this.map.look(zoomed(lens.camera, plot, point, factor));
    return true;
  }

  /** @param {Point} point */
  #minimapAt(point) {
    const { minimap } = this.map;
    return minimap && contains(minimap.plot, point) ? minimap : null;
  }

  /** @type {(minimap: Lens, point: Point) => void} */
  #lookAt(minimap, point) {
    this.map.look({ ...panned(minimap.camera, point, minimap.centre), unit: this.map.lens.camera.unit });
  }

  /** @param {(x: number, y: number) => boolean} test Of a pixel. */
  #rowsWhere(test) {
    const { state, lens, picture } = this.map;
    return state.shown.filter((row) => test(lens.x(picture.x[row]), lens.y(picture.y[row])));
  }

  /** @param {Point} point */
  #nearest(point) {
    const { state, lens, picture } = this.map;
    let [nearest, least] = [-1, REACH ** 2];
    for (const row of state.shown) {
      const distance = (lens.x(picture.x[row]) - point.x) ** 2 + (lens.y(picture.y[row]) - point.y) ** 2;
      if (distance <= least) [nearest, least] = [row, distance];
    }
    return nearest;
  }
}

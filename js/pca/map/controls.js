// How the pointer and the keys move about the map and pick records from it.

import { Tooltip } from "../../shared/dom.js";
import { bindGestures } from "../../shared/gestures.js";
import { contains } from "../../shared/surface.js";
import { formatValue } from "../../shared/ticks.js";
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

/** @param {MapPanel} map Its node's `data-tool`, "pan" or "lasso", is what a drag does. Shift gives the other. */
export function bindMapControls(map) {
  let pointer = { x: 0, y: 0 };
  const { state, shell, panel } = map;
  const tooltip = new Tooltip(panel.node);
  bindGestures(
    panel.overlay.canvas,
    { hover, drag, zoom, click, doubleClick: () => map.reset() },
    shell.signal,
  );
  state.on("data", describe, shell.signal);
  /** @type {(x: number, y: number) => () => void} */
  const pan = (x, y) => () => map.look(panned(map.lens.camera, { x, y }, { x: 0, y: 0 }));
  const zoomBy = (/** @type {number} */ factor) => () => zoom(map.lens.centre, factor);
  shell.bindKeys({
    ArrowLeft: pan(-KEY_PAN, 0),
    ArrowRight: pan(KEY_PAN, 0),
    ArrowUp: pan(0, -KEY_PAN),
    ArrowDown: pan(0, KEY_PAN),
    "+": zoomBy(1 / KEY_ZOOM),
    "=": zoomBy(1 / KEY_ZOOM),
    "-": zoomBy(KEY_ZOOM),
    0: () => map.reset(),
    a: () => state.select(rowsWhere((x, y) => contains(map.plot, { x, y }))),
    Escape: () => state.select([]),
  });

  /** @param {Point | null} point */
  function hover(point) {
    pointer = point ?? pointer;
    state.hover(point && !minimapAt(point) ? nearest(point) : -1);
    tooltip.node.hidden = !point;
    describe();
  }

  function describe() {
    const { records, scene, placement, hovered: row } = state;
    if (row < 0 || tooltip.node.hidden) return tooltip.hide();
    const [estimate, { uncertainty }] = [placement.estimate[row], scene.estimates];
    const values = records.values.subarray(row * records.features, (row + 1) * records.features);
    const off = state.get("disabled_features");
    const known = values.filter((value, feature) => !Number.isNaN(value) && !off.includes(feature)).length;
    const color = recordColor(shell.theme, state.coloring, placement.colors[row]);
    /** @type {import("../../shared/dom.js").TooltipRow[]} */
    const lines = scene.colorings.map((coloring) => ({
      ...describeColor(state, coloring, row),
      color: coloring === state.coloring ? color : undefined,
    }));
    const position = [placement.x[row], placement.y[row]].map((value) => formatValue(value, 3));
    lines.push({ label: "Position", value: position.join(", ") });
    lines.push({ label: "Features known", value: `${known} of ${records.features - off.length}` });
    if (estimate >= 0) lines.push({ label: "Uncertainty", value: uncertainty[estimate].toFixed(2) });
    tooltip.show(pointer, records.id(row), lines);
  }

  /** @type {(start: Point, event: PointerEvent) => import("../../shared/gestures.js").Drag} */
  function drag(start, event) {
    const minimap = minimapAt(start);
    if (minimap) return { move: (point) => lookAt(minimap, point) };
    if ((panel.node.dataset.tool === "lasso") === event.shiftKey)
      return { move: (point, previous) => map.look(panned(map.lens.camera, previous, point)) };
    const mode = selectionMode(event);
    return panel.lasso(start, (outline) => state.select(rowsWhere(insideOf(outline)), mode));
  }

  /** @type {(point: Point, event: PointerEvent) => void} */
  function click(point, event) {
    const minimap = minimapAt(point);
    if (minimap) return lookAt(minimap, point);
    const row = nearest(point);
    state.select(row < 0 ? [] : [row], selectionMode(event));
  }

  /** @type {(point: Point, factor: number) => boolean} */
  function zoom(point, factor) {
    const { lens, plot } = map;
    const bounds = boundsOf(state.placement, state.shown);
    if (!bounds || (factor >= 1 && lens.camera.unit >= MOST_REDUCTION * fit(bounds, plot).unit)) return false;
    map.look(zoomed(lens.camera, plot, point, factor));
    return true;
  }

  /** @param {Point} point */
  function minimapAt(point) {
    return map.minimap && contains(map.minimap.plot, point) ? map.minimap : null;
  }

  /** @type {(minimap: Lens, point: Point) => void} */
  function lookAt(minimap, point) {
    map.look({ ...panned(minimap.camera, point, minimap.centre), unit: map.lens.camera.unit });
  }

  /** @param {(x: number, y: number) => boolean} test Of a pixel. */
  function rowsWhere(test) {
    const { lens, picture } = map;
    return state.shown.filter((row) => test(lens.x(picture.x[row]), lens.y(picture.y[row])));
  }

  /** @param {Point} point */
  function nearest(point) {
    const { lens, picture } = map;
    let [found, least] = [-1, REACH ** 2];
    for (const row of state.shown) {
      const distance = (lens.x(picture.x[row]) - point.x) ** 2 + (lens.y(picture.y[row]) - point.y) ** 2;
      if (distance <= least) [found, least] = [row, distance];
    }
    return found;
  }
}

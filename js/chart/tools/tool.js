/** @import { Drag, Point } from "../../shared/gestures.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Toolbar } from "../../shared/toolbar.js" */
/** @import { Layout } from "../layout.js" */
/** @import { Cursor } from "./cursor.js" */
/** @import { Tools } from "./index.js" */

/**
 * @typedef {object} Target What the pointer can take hold of.
 * @property {string} cursor
 * @property {() => Drag} [drag]
 * @property {() => void} [click]
 * @property {string | null} [name] For the tooltip.
 *
 * @typedef {object} Hooks A tool has those that it needs.
 * @property {Cursor} [cursor] Its place in the listing that Python gives for it.
 * @property {unknown} [busy] Whether it waits for Python, other than through `tools.inTurn`.
 * @property {() => void} [update] The scene, the view or a choice has changed.
 * @property {(bar: Toolbar) => Node} [panel] Its section under the chart.
 * @property {(bar: Toolbar, panel: string) => Node[]} [buttons] For the panel of the tool with that name.
 * @property {(surface: Surface, layout: Layout) => void} [drawUnder] Under the series.
 * @property {(surface: Surface, layout: Layout) => void} [drawOver]
 * @property {(surface: Surface, rect: Rect) => void} [drawOverview]
 * @property {(layout: Layout, point: Point) => Target | null} [targetAt]
 * @property {(point: Point | null) => Target | null} [hover] At a point that is no tool's target.
 * @property {(target: Target | null) => void} [clicked] Anywhere in the chart.
 * @property {(event: KeyboardEvent) => (() => void) | null} [keyAction] Null leaves the key to others.
 */

/**
 * @template {keyof Hooks} Name
 * @typedef {Required<Hooks>[Name]} Hook
 */

/**
 * The page's half of a `ChartTool` of chart/tools/tool.py. It may have any of the `Hooks`.
 * @template Piece
 */
export class ChartTool {
  /** The same as in Python. */
  name = "";

  /** @param {Tools} tools */
  constructor(tools) {
    this.tools = tools;
    this.view = tools.view;
    this.state = tools.state;
  }

  /** @returns {Piece | null} What Python has described for it. */
  get piece() {
    return this.state.scene.tools[this.name];
  }
}

import { element, setText } from "../../shared/dom.js";

/** @import { Binding } from "../../shared/choices.js" */
/** @import { Drag, Point } from "../../shared/gestures.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Behaviour, Toolbar } from "../../shared/toolbar.js" */
/** @import { Layout } from "../layout.js" */
/** @import { Tools } from "./index.js" */
/** @import { Cursor } from "./listing.js" */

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
 *   The button that opens the tool is for "tools", the row that is always there.
 * @property {(surface: Surface, layout: Layout) => void} [drawUnder] Under the series.
 * @property {(surface: Surface, layout: Layout) => void} [drawOver]
 * @property {(surface: Surface, rect: Rect) => void} [drawOverview]
 * @property {(layout: Layout, point: Point) => Target | null} [targetAt]
 * @property {(point: Point | null) => Target | null} [hover] At a point that is no tool's target.
 * @property {() => void} [clicked] Anywhere in the chart.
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

/**
 * A line of controls that wraps.
 * @param {Node[]} controls
 */
export function line(...controls) {
  return element("div", { class: "tsvis-tools-line" }, ...controls);
}

/**
 * Controls that come and go together.
 * @type {(bar: Toolbar, shown: () => unknown, ...controls: Node[]) => Node}
 */
export const controls = (bar, shown, ...nodes) =>
  bar.custom(element("span", { class: "tsvis-tools-controls" }, ...nodes), () => {}, { shown });

/**
 * @param {Toolbar} bar
 * @param {() => string} text There is nothing while it is empty.
 * @param {"title" | "note" | "problem"} kind
 */
export function words(bar, text, kind = "note") {
  const node = element("span", {
    class: `tsvis-tools-${kind}`,
    ...(kind === "problem" && { role: "alert" }),
  });
  return bar.custom(node, () => setText(node, text()), { shown: text });
}

/**
 * A part that is there, and is kept up to date, only while it has something to show.
 * @param {Toolbar} bar
 * @param {string} name
 * @param {() => unknown} shown
 * @param {Node[]} parts
 */
export function section(bar, name, shown, ...parts) {
  const node = element("div", { class: "tsvis-tools-section", role: "group", "aria-label": name }, ...parts);
  return bar.custom(node, () => {}, { shown });
}

/**
 * A box for text, which takes effect with Enter or when it is left.
 * @param {Toolbar} bar
 * @param {{name: string, size: number, placeholder?: () => string}} options
 * @param {Binding<string>} binding
 * @param {Behaviour} [behaviour]
 */
export function textBox(bar, { name, size, placeholder }, { get, set }, behaviour = {}) {
  const input = element("input", { class: "tsvis-input", "aria-label": name, title: behaviour.hint ?? name });
  input.style.width = `${size}ch`;
  /** @type {string | null} */
  let shown = null;
  input.addEventListener("change", () => {
    shown = input.value;
    set(input.value);
  });
  const update = () => {
    if (placeholder && input.placeholder !== placeholder()) input.placeholder = placeholder();
    if (get() === shown || (input.matches(":focus") && input.value !== shown)) return; // the user is typing
    input.value = shown = get();
  };
  return bar.custom(input, update, behaviour);
}

/**
 * A box for a number. It stands for null while it is empty.
 * @param {Toolbar} bar
 * @param {Tools} tools
 * @param {Parameters<typeof textBox>[1]} options
 * @param {Binding<number | null>} binding
 */
export function numberBox(bar, tools, options, { get, set }) {
  const take = (/** @type {string} */ text) => {
    const value = Number(text.replace("−", "-"));
    if (Number.isFinite(value)) return set(text.trim() ? value : null);
    tools.refuse(`${options.name} must be a number, not “${text}”.`);
  };
  return textBox(bar, options, { get: () => String(get() ?? ""), set: take });
}

/**
 * Controls with the words that go with them.
 * @type {(bar: Toolbar, parts: (Node | string)[], behaviour?: Behaviour) => Node}
 */
export const field = (bar, parts, behaviour) =>
  bar.custom(element("span", { class: "tsvis-field" }, ...parts), () => {}, behaviour);

/**
 * @param {Toolbar} bar
 * @param {string} name What a screen reader says in place of the symbol.
 * @param {string} symbol
 * @param {() => void} act
 * @param {Behaviour} [behaviour]
 */
export function symbolButton(bar, name, symbol, act, behaviour = {}) {
  const node = bar.button(symbol, act, { hint: name, ...behaviour });
  node.setAttribute("aria-label", name);
  return node;
}

/**
 * Builds a node's children again only when what they show has changed.
 * @param {Toolbar} bar
 * @param {HTMLElement} node
 * @param {() => unknown[]} inputs
 * @param {() => Node[]} build
 * @param {Behaviour} [behaviour]
 */
export function rebuilt(bar, node, inputs, build, behaviour) {
  /** @type {unknown[] | null} */
  let known = null;
  const update = () => {
    const now = inputs();
    if (known?.every((value, i) => value === now[i])) return;
    known = now;
    node.replaceChildren(...build());
  };
  return bar.custom(node, update, behaviour);
}

/**
 * Names a series, and offers the others on screen. To choose one is to point at it.
 * @type {(bar: Toolbar, tools: Tools, name: string, get: () => string, onChoose?: () => void) => HTMLElement}
 */
export const seriesChooser = (bar, tools, name, get, onChoose) => {
  const labels = () => [...new Set([...tools.shown.map(({ label }) => label), get()])];
  const set = (/** @type {string} */ label) => {
    tools.series = label;
    onChoose?.();
  };
  return bar.select(name, () => labels().map((label) => ({ value: label, label })), { get, set });
};

import { element, Tooltip } from "../../shared/dom.js";
import { Span } from "../../shared/span.js";
import { clipped, contains } from "../../shared/surface.js";
import { Toolbar } from "../../shared/toolbar.js";
import { nameAt } from "../lanes.js";
import { mirroredPoint } from "../mirror.js";
import { isText } from "../scene.js";
import { AddedLaneTool } from "./added.js";
import { DeriveTool } from "./derive/tool.js";
import { snapped, snapsFor } from "./edges.js";
import { ExcludeTool } from "./exclude.js";
import { LabelTool } from "./labels/tool.js";
import { stepAction } from "./listing.js";
import { MeasureTool } from "./measure.js";
import { MonitorTool } from "./monitor.js";
import { OverlayTool } from "./overlay.js";
import { PerIntervalTool } from "./per/tool.js";
import { ScatterTool } from "./scatter.js";
import { SearchTool } from "./search/tool.js";
import { SpectrumTool } from "./spectrum/tool.js";
import { line, section, seriesChooser, symbolButton, words } from "./tool.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Layout } from "../layout.js" */
/** @import { ChartView } from "../view.js" */
/** @import { ChartTool, Hooks } from "./tool.js" */

/** In the order of their panels. Later ones are drawn over earlier ones, and get the pointer first. */
const TOOLS = [
  MonitorTool,
  AddedLaneTool,
  ExcludeTool,
  MeasureTool,
  SearchTool,
  LabelTool,
  OverlayTool,
  DeriveTool,
  SpectrumTool,
  PerIntervalTool,
  ScatterTool,
];

/** An interval that the user goes to takes up between these shares of the view, or else the third. */
const [LEAST_SHOWN, MOST_SHOWN, USUALLY_SHOWN] = [0.01, 0.8, 0.25];

/** The tools of one view of a chart, and what they share. The view calls the methods from `update` on. */
export class Tools {
  /** What Python has said is wrong with the last request. */
  problem = "";
  /** @type {string | null} */
  #series = null;
  /** @type {(() => void) | null} It waits for the lane of that series to be drawn. */
  #onShown = null;
  /** @type {(ChartTool<unknown> & Hooks)[]} */
  #all;
  /** @type {Toolbar | undefined} It updates the panels, which are not even built until a tool is in use. */
  #bar;
  /** It updates the row of tools. */
  #rowBar;
  #node = element("div", { class: "tsvis-tools" });
  #waiting = 0;
  /** @type {Promise<unknown>} */
  #lastTask = Promise.resolve();

  /** @param {ChartView} view */
  constructor(view) {
    const { shell, surface } = view;
    this.view = view;
    this.state = view.state;
    this.tooltip = new Tooltip(shell.body);
    this.#all = TOOLS.map((Tool) => new Tool(this));
    shell.root.addEventListener("keydown", (event) => this.#onKey(event), { capture: true });
    surface.canvas.addEventListener("pointerdown", ({ offsetX: x, offsetY: y }) => {
      // A press with Shift does not move the focus by itself, and a key often follows the selection that it makes.
      shell.root.focus({ preventScroll: true });
      this.#pointAt(mirroredPoint(view.layout, { x, y }));
    });
    this.#rowBar = this.#buildRow();
  }

  /** @returns {boolean} False in a saved page, where nothing can be searched or edited. */
  get isLive() {
    return !this.state.scene.tools.saved;
  }

  get selection() {
    const { selection } = this.state.choices;
    return selection && Span.decode(selection);
  }

  get snaps() {
    const { scene, span } = this.state;
    return snapsFor(scene.tools.snaps, scene.axis, span.length / (this.view.layout?.plot.width ?? 1));
  }

  /** The series on screen. */
  get shown() {
    const { shown, scene } = this.state;
    return shown.flatMap((lane) => (lane.isAdded ? [] : lane.series.map((i) => scene.series[i])));
  }

  /**
   * The label of the series that was last pointed at, in its lane or in the row of tools, on screen or not.
   * Until then it is the first on screen. A tool reads it when it opens, and names it in its panel.
   */
  get series() {
    if (this.#series !== null && this.#laneOf(this.#series) >= 0) return this.#series;
    const { shown } = this;
    return (shown.find((series) => !isText(series)) ?? shown[0])?.label ?? "";
  }

  set series(label) {
    this.#series = label;
    this.changed();
  }

  /** @param {() => void} act For a tool that needs the scale of `series`, whose lane may be paged away. */
  whenShown(act) {
    const { series } = this;
    if (this.shown.some(({ label }) => label === series)) return act();
    this.state.scrollTo(this.#laneOf(series));
    this.#onShown = act;
  }

  /** @param {string} sentence What is wrong with what the user has typed or asked for. */
  refuse(sentence) {
    this.problem = sentence;
    this.changed();
  }

  changed() {
    const { surface, shell } = this.view;
    // The panels may be in sight while the picture is not, and then nothing else would update them.
    if (!surface.visible) this.update();
    if (this.busy || !surface.visible) shell.setBusy(this.busy || this.state.busy);
    surface.invalidate();
  }

  /**
   * Runs tasks one after another, so that each sees what Python has answered to the one before.
   * @param {() => Promise<unknown>} task
   */
  inTurn(task) {
    this.#waiting++;
    this.#lastTask = this.#lastTask.then(task, task).finally(() => {
      this.#waiting--;
      this.changed();
    });
  }

  /**
   * Python's answer, which comes after the scene that the request led to; or null if Python raised.
   * @type {(name: string, args?: object) => Promise<any>}
   */
  request(name, args = {}) {
    return this.state.connection.request(name, args, { flush: true }).catch(() => null);
  }

  /**
   * Makes a request that Python may refuse with a sentence for the user.
   * @type {(name: string, args: object) => void}
   */
  ask(name, args) {
    this.inTurn(async () => {
      this.problem = (await this.request(name, args))?.problem ?? "";
    });
    this.changed();
  }

  /**
   * What the tools can do with what one of them shows. The panel "tools" is the row that is always there.
   * @type {(bar: Toolbar, panel: string) => Node[]}
   */
  buttons(bar, panel) {
    return this.isLive ? this.#all.flatMap((tool) => tool.buttons?.(bar, panel) ?? []) : [];
  }

  /**
   * Brings an interval to the middle of the view, and zooms only if it would be too large or too small there.
   * @param {Span} span
   */
  show(span) {
    const { state } = this;
    const share = span.length / state.span.length;
    const fits = state.choices.span && (!share || (share >= LEAST_SHOWN && share <= MOST_SHOWN));
    const length = fits ? state.span.length : span.length / USUALLY_SHOWN || state.span.length * LEAST_SHOWN;
    const middle = span.from + span.length / 2;
    const around = new Span(middle - length / 2, middle + length / 2, span.origin);
    state.move({ span: state.spanFor(state.extent.locate(around), state.extent), follow: false });
  }

  update() {
    for (const tool of this.#all) tool.update?.();
    if (this.#onShown && !this.state.busy) {
      queueMicrotask(this.#onShown);
      this.#onShown = null;
    }
    if (this.selection || this.#all.some((tool) => tool.piece)) this.#bar ??= this.#buildPanels();
    this.#rowBar.update();
    this.#bar?.update();
  }

  /** @returns {boolean} */
  get busy() {
    return this.#waiting > 0 || this.#all.some((tool) => tool.busy);
  }

  /** @type {(surface: Surface, layout: Layout) => void} */
  drawUnder(surface, layout) {
    for (const tool of this.#all) tool.drawUnder?.(surface, layout);
  }

  /** @type {(surface: Surface, layout: Layout) => void} */
  drawOver(surface, layout) {
    clipped(surface.context, layout.plot, () => {
      for (const tool of this.#all) tool.drawOver?.(surface, layout);
    });
  }

  /** @type {(surface: Surface, rect: Rect) => void} */
  drawOverview(surface, rect) {
    for (const tool of this.#all) tool.drawOverview?.(surface, rect);
  }

  /** @param {Point} start */
  drag(start) {
    return this.#targetAt(start)?.drag?.() ?? null;
  }

  /** @param {Point} point */
  click(point) {
    const target = this.hover(point);
    for (const tool of this.#all) tool.clicked?.();
    target?.click?.();
    return Boolean(target?.click);
  }

  /** @param {Point} point */
  cursor(point) {
    return this.hover(point)?.cursor;
  }

  /**
   * What the tools have at a point, which takes the place of the chart's tooltip.
   * @param {Point | null} point
   */
  hover(point) {
    const target = point && this.#targetAt(point);
    const hovered = this.#all.map((tool) => tool.hover?.(target ? null : point)).findLast(Boolean);
    if (point && target?.name) this.tooltip.show(point, target.name, []);
    else if (!hovered) this.tooltip.hide();
    return target ?? hovered ?? null;
  }

  /**
   * A span with its ends at samples, where the view shows few.
   * @param {Span} span
   */
  snap({ from, to, origin }) {
    return new Span(snapped(from, origin, this.snaps), snapped(to, origin, this.snaps), origin);
  }

  /** @param {Point} point */
  #targetAt(point) {
    const { layout } = this.view;
    if (!layout || !contains(layout.plot, point)) return null;
    return this.#all.map((tool) => tool.targetAt?.(layout, point)).findLast(Boolean) ?? null;
  }

  /** @param {string} label */
  #laneOf(label) {
    const { lanes, scene } = this.state;
    return lanes.findIndex(({ series }) => series.some((i) => scene.series[i].label === label));
  }

  /** @param {Point} point In a lane of several series, that is the one whose sample the tooltip shows. */
  #pointAt(point) {
    const { layout, hover } = this.view;
    if (!layout || !contains(layout.plot, point) || this.#targetAt(point)?.click) return;
    const lane = layout.lanes.find(({ rect }) => point.y <= rect.y + rect.height)?.lane;
    if (!lane || lane.isAdded || point.y < layout.labelStrip.y + layout.labelStrip.height) return;
    const labelOf = (/** @type {number} */ i) => this.state.scene.series[i]?.label;
    const [labels, named] = [lane.series.map(labelOf), labelOf(nameAt(layout, point)?.series ?? -1)];
    this.series = [named, hover.nearest, this.series].find((label) => labels.includes(label)) ?? labels[0];
  }

  /** @param {KeyboardEvent} event A key that has nothing to act on is left to the chart. */
  #onKey(event) {
    const target = /** @type {HTMLElement} */ (event.target);
    const { key, shiftKey, altKey } = event;
    const withControl = event.ctrlKey || event.metaKey;
    const presses = target.matches("button, summary, tr") && key === "Enter";
    const isForHost =
      altKey || (key === "Enter" && (shiftKey || withControl)) || (key === "s" && withControl);
    if (presses || isForHost || target.closest("input, select, textarea, details")) return;
    const cursors = this.#all.map((tool) => tool.cursor);
    const act = stepAction(cursors, event) ?? this.#all.map((tool) => tool.keyAction?.(event)).find(Boolean);
    if (!act) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    act();
  }

  #buildRow() {
    const { footer, root, signal } = this.view.shell;
    const bar = new Toolbar(signal);
    const chooser = seriesChooser(bar, this, "Series for the tools", () => this.series);
    const field = element(
      "label",
      { class: "tsvis-field", title: "Or click a series" },
      "Tools for",
      chooser,
    );
    const row = section(
      bar,
      "Tools",
      () => this.isLive && this.series,
      line(field, ...this.buttons(bar, "tools")),
    );
    // The panels are there before a button acts, and show what it has done at once.
    row.addEventListener("click", () => (this.#bar ??= this.#buildPanels()), { capture: true });
    row.addEventListener("click", () => this.update());
    this.#node.append(row);
    keepDoubleClicksApart(this.#node, row);
    // A button that a press hides or disables would take the focus away with it, and so the keys.
    this.#node.addEventListener("click", ({ target, detail }) => {
      const isByPointer = detail > 0;
      if (isByPointer && /** @type {Element} */ (target).closest("button:focus"))
        root.focus({ preventScroll: true });
    });
    footer.append(this.#node);
    bar.update();
    return bar;
  }

  #buildPanels() {
    const bar = new Toolbar(this.view.shell.signal);
    const problem = () => this.problem;
    const dismiss = symbolButton(bar, "Dismiss", "×", () => (this.problem = ""));
    this.#node.append(
      section(bar, "Problem", problem, line(words(bar, problem, "problem"), dismiss)),
      ...this.#all.flatMap((tool) => tool.panel?.(bar) ?? []),
    );
    return bar;
  }
}

/**
 * The second click of a double click presses no button that the first has brought under the pointer, and does
 * not open a tool again. The same button elsewhere, such as "Next hit", can be pressed as fast as one likes.
 * @type {(node: HTMLElement, row: Node) => void}
 */
const keepDoubleClicksApart = (node, row) => {
  /** @type {Element | null} */
  let first = null;
  const check = (/** @type {MouseEvent} */ event) => {
    const pressed = /** @type {Element} */ (event.target).closest("button");
    if (event.detail < 2) first = pressed;
    else if (first && (pressed !== first || row.contains(first))) {
      event.preventDefault();
      event.stopPropagation();
    }
  };
  node.addEventListener("mousedown", check, { capture: true });
  node.addEventListener("click", check, { capture: true });
};

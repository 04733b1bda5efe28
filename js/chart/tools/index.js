import { element, Tooltip } from "../../shared/dom.js";
import { Span } from "../../shared/span.js";
import { clipped, contains } from "../../shared/surface.js";
import { Toolbar } from "../../shared/toolbar.js";
import { isText } from "../scene.js";
import { AddedLaneTool } from "./added.js";
import { DeriveTool } from "./derive/tool.js";
import { snapped, snapsFor } from "./edges.js";
import { ExcludeTool } from "./exclude.js";
import { LabelTool } from "./labels/tool.js";
import { stepAction } from "./listing.js";
import { MeasureTool } from "./measure.js";
import { OverlayTool } from "./overlay/tool.js";
import { SearchTool } from "./search/tool.js";
import { SpectrumTool } from "./spectrum/tool.js";
import { line, section, symbolButton, words } from "./tool.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Layout } from "../layout.js" */
/** @import { ChartView } from "../view.js" */
/** @import { ChartTool, Hooks } from "./tool.js" */

/** In the order of their panels. Later ones are drawn over earlier ones, and get the pointer first. */
const TOOLS = [
  AddedLaneTool,
  ExcludeTool,
  MeasureTool,
  SearchTool,
  LabelTool,
  OverlayTool,
  DeriveTool,
  SpectrumTool,
];

/** An interval that the user goes to takes up between these shares of the view, or else the third. */
const [LEAST_SHOWN, MOST_SHOWN, USUALLY_SHOWN] = [0.01, 0.8, 0.25];

/** The tools of one view of a chart, and what they share. The view calls the methods from `update` on. */
export class Tools {
  /** What Python has said is wrong with the last request. */
  problem = "";
  /** @type {string | null} */
  #series = null;
  /** @type {(ChartTool<unknown> & Hooks)[]} */
  #all;
  /** @type {Toolbar | undefined} It updates the panels, which are not even built until a tool is in use. */
  #bar;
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
    // A press with Shift does not move the focus by itself, and a key often follows the selection that it makes.
    surface.canvas.addEventListener("pointerdown", () => shell.root.focus({ preventScroll: true }));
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

  /** The label of the series that the selection's tools act on. */
  get series() {
    const { shown } = this;
    const chosen = shown.find(({ label }) => label === this.#series);
    return (chosen ?? shown.find((series) => !isText(series)) ?? shown[0])?.label ?? "";
  }

  set series(label) {
    this.#series = label;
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
   * What the tools can do with what one of them shows.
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
    if (this.selection || this.#all.some((tool) => tool.piece)) this.#bar ??= this.#buildPanels();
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

  /** @param {KeyboardEvent} event A key that has nothing to act on is left to the chart. */
  #onKey(event) {
    const target = /** @type {HTMLElement} */ (event.target);
    const presses = target.matches("button, summary") && event.key === "Enter";
    if (presses || target.matches("input, select") || event.altKey) return;
    const cursors = this.#all.map((tool) => tool.cursor);
    const act = stepAction(cursors, event) ?? this.#all.map((tool) => tool.keyAction?.(event)).find(Boolean);
    if (!act) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    act();
  }

  #buildPanels() {
    const { footer, root, signal } = this.view.shell;
    const bar = new Toolbar(signal);
    const problem = () => this.problem;
    const dismiss = symbolButton(bar, "Dismiss", "×", () => (this.problem = ""));
    const node = element(
      "div",
      { class: "tsvis-tools" },
      section(bar, "Problem", problem, line(words(bar, problem, "problem"), dismiss)),
      ...this.#all.flatMap((tool) => tool.panel?.(bar) ?? []),
    );
    // A button that a press hides or disables would take the focus away with it, and so the keys.
    node.addEventListener("click", ({ target, detail }) => {
      const isByPointer = detail > 0;
      if (isByPointer && /** @type {Element} */ (target).closest("button"))
        root.focus({ preventScroll: true });
    });
    footer.append(node);
    return bar;
  }
}

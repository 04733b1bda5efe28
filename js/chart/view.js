import { rollups, sum } from "d3-array";
import { Surface } from "../shared/surface.js";
import { formatCount } from "../shared/ticks.js";
import { drawChart } from "./draw.js";
import { Hover } from "./hover.js";
import { bindKeys, bindPointer } from "./interactions.js";
import { KINDS } from "./kinds/index.js";
import { layOut, roomFor } from "./layout.js";
import { isSameSpan } from "./navigation.js";
import { pictureFor, withUnit } from "./scene.js";
import { Drawings } from "./sheets/drawings.js";
import { Prefetcher } from "./sheets/prefetcher.js";
import { addControls } from "./toolbar.js";
import { Tools } from "./tools/index.js";

/** @import { Layout } from "./layout.js" */
/** @import { Drawing, Picture, Scene } from "./scene.js" */

/** One place where a chart is displayed. */
export class ChartView {
  /** @type {Layout | null} Null until the view has a size. */
  layout = null;
  /** @type {"pan" | "zoom" | "select"} What a drag does. */
  tool = "pan";
  #drawings;

  /**
   * @param {import("./state.js").ChartState} state
   * @param {import("../shared/shell.js").Shell} shell
   */
  constructor(state, shell) {
    this.state = state;
    this.shell = shell;
    /** @type {Drawing} What was last drawn. */
    this.drawing = state.scene;
    this.surface = new Surface(shell, shell.body, () => this.#draw());
    this.surface.canvas.setAttribute("role", "img");
    this.#drawings = new Drawings(state);
    this.prefetcher = new Prefetcher(this);
    this.hover = new Hover(this);
    addControls(this);
    /** @type {Tools} */
    this.tools = new Tools(this);
    bindPointer(this);
    bindKeys(this);
    state.on("change", () => this.#onChange(), shell.signal);
    state.sheets.on("change", () => this.drawing.rough && this.surface.invalidate(), shell.signal);
    shell.stack?.on("margins", () => this.surface.invalidate(), shell.signal);
    shell.signal.addEventListener("abort", () => state.report(this, null));
  }

  /**
   * A move along x needs nothing of Python if its picture is sharp from what the page holds.
   * @param {boolean} sharp
   */
  #isBusy(sharp) {
    const { state } = this;
    return (state.busy && (!sharp || state.isRestyling)) || state.scene.pending || this.tools.busy;
  }

  #onChange() {
    const { state, surface, layout } = this;
    const isHeld = layout !== null && !this.drawing.rough && this.#drawings.isHeld(layout.size);
    if (!isHeld) state.flush();
    // Off screen nothing is painted, so there is nothing to wait for.
    const awaitsFrame = (surface.visible || !layout) && !isHeld;
    this.shell.setBusy(awaitsFrame || this.#isBusy(isHeld));
    if (!surface.visible) {
      this.drawing = layout && state.sheets.saved ? this.#drawings.best(layout.size) : state.scene;
      this.#describe();
    }
    surface.invalidate();
  }

  #draw() {
    const { state, layout: before } = this;
    this.drawing = before ? this.#drawings.best(before.size) : state.scene;
    this.layout = layOut(this, this.drawing);
    state.report(this, { size: this.layout.size, room: roomFor(this) });
    if (String(this.layout.size) !== String(before?.size))
      this.drawing = this.#drawings.best(this.layout.size);
    drawChart(this, this.layout, this.drawing);
    this.#describe();
    this.shell.setBusy(this.#isBusy(!this.drawing.rough));
    if (this.drawing.rough) state.flush();
    else state.onDrawn();
    this.hover.refresh();
    this.prefetcher.onDraw();
  }

  #describe() {
    const { scene, shown } = this.state;
    this.shell.toolbar.update();
    this.tools.update();
    if (!this.layout) return;
    const isOfView = isSameSpan(this.drawing.span, this.state.span.toJSON());
    this.shell.setStatus(describe(scene, this.drawing, pictureFor(this.drawing, this.layout.size), isOfView));
    const names = shown
      .map(({ series }) => series.map((index) => withUnit(scene.series[index])).join(", "))
      .join("; ");
    if (this.surface.canvas.getAttribute("aria-label") !== names)
      this.surface.canvas.setAttribute("aria-label", names);
  }
}

/** @type {WeakMap<Picture, string>} */
const known = new WeakMap();

/**
 * What is in view, what was drawn for it, and how far from the truth that can be.
 * @param {Scene} scene
 * @param {Drawing} drawing
 * @param {Picture} picture
 * @param {boolean} isOfView Whether it has the span that is in view.
 */
function describe(scene, drawing, picture, isOfView) {
  if (drawing.rough && scene.series.length)
    return isOfView ? `${aboutSamples(drawing)} · a rough picture` : "A rough picture";
  // In round numbers, so that the line does not change, and the page need not be laid out, in every frame.
  if (drawing.estimated) return `${aboutSamples(drawing)} · within √2 px`;
  if (known.has(picture)) return String(known.get(picture));
  if (!scene.series.length) return "No data yet";
  const tallies = Object.entries(KINDS).flatMap(([name, { tally }]) =>
    tally ? picture.layers.filter(({ kind }) => kind === name).map(tally) : [],
  );
  const bound = tallies.findLast((tally) => tally.bound)?.bound ?? "exact";
  const drawn = rollups(
    tallies,
    (same) => sum(same, ({ count }) => count),
    ({ noun }) => noun,
  );
  const amounts = drawn.flatMap(([noun, count]) => (count ? [counted(count, noun)] : []));
  const parts = [
    `${counted(drawing.samples, "sample")} in view`,
    amounts.length && `${amounts.join(" and ")} drawn`,
    amounts.length && (drawing.bound || bound),
    drawing.masked && `${formatCount(drawing.masked)} not positive, so masked`,
    scene.skipped && `${counted(scene.skipped, "row")} without x skipped`,
  ];
  const text = parts.filter(Boolean).join(" · ");
  known.set(picture, text);
  return text;
}

/** @type {(drawing: Drawing) => string} */
const aboutSamples = ({ samples }) => `about ${counted(Number(samples.toPrecision(2)), "sample")} in view`;

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

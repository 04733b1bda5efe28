import { Surface } from "../shared/surface.js";
import { drawChart } from "./draw.js";
import { Hover } from "./hover/hover.js";
import { bindKeys, bindPointer } from "./interactions.js";
import { layOut, roomFor } from "./layout.js";
import { pictureFor, withUnit } from "./scene.js";
import { describe } from "./status.js";
import { addControls } from "./toolbar.js";

/** @import { Layout } from "./layout.js" */
/** @import { Drawing } from "./scene.js" */

/** One place where a chart is displayed. */
export class ChartView {
  /** @type {Layout | null} Null until the view has a size. */
  layout = null;
  /** @type {"pan" | "zoom" | "select"} What a drag does. */
  tool = "pan";
  /** @type {any} */
  tools = null;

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
    this.hover = new Hover(this);
    addControls(this);
    bindPointer(this);
    bindKeys(this);
    state.on("change", () => this.#onChange(), shell.signal);
    shell.stack?.on("margins", () => this.surface.invalidate(), shell.signal);
    shell.signal.addEventListener("abort", () => state.report(this, null));
  }

  get #busy() {
    return this.state.busy || Boolean(this.tools?.busy);
  }

  #onChange() {
    // Off screen nothing is painted, so there is nothing to wait for.
    this.shell.setBusy(this.surface.visible || !this.layout || this.#busy);
    if (!this.surface.visible) {
      this.drawing = this.state.scene;
      this.#describe();
    }
    this.surface.invalidate();
  }

  #draw() {
    const { state } = this;
    this.drawing = state.scene;
    this.layout = layOut(this, this.drawing);
    state.report(this, { size: this.layout.size, room: roomFor(this) });
    drawChart(this, this.layout, this.drawing);
    this.#describe();
    this.shell.setBusy(this.#busy);
    this.hover.refresh();
  }

  #describe() {
    const { scene, lanes, screenful } = this.state;
    this.shell.toolbar.update();
    this.tools?.update();
    if (!this.layout) return;
    this.shell.setStatus(describe(scene, this.drawing, pictureFor(this.drawing, this.layout.size)));
    const names = lanes
      .slice(screenful.start, screenful.stop)
      .map(({ series }) => series.map((index) => withUnit(scene.series[index])).join(", "))
      .join("; ");
    if (this.surface.canvas.getAttribute("aria-label") !== names)
      this.surface.canvas.setAttribute("aria-label", names);
  }
}

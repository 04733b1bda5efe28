import { Surface } from "../shared/surface.js";
import { drawChart, pictureFor } from "./draw.js";
import { Hover } from "./hover.js";
import { bindKeys, bindPointer } from "./interactions.js";
import { layOut } from "./layout.js";
import { describe } from "./status.js";
import { addControls } from "./toolbar.js";

/** One place where a chart is displayed. */
export class ChartView {
  /** @type {import("./layout.js").Layout | null} Null until the view has a size. */
  layout = null;
  /** @type {"pan" | "zoom" | "select"} What a drag does. */
  tool = "pan";

  /**
   * @param {import("./state.js").ChartState} state
   * @param {import("../shared/shell.js").Shell} shell
   */
  constructor(state, shell) {
    this.state = state;
    this.shell = shell;
    this.surface = new Surface(shell, shell.body, () => this.#draw());
    this.hover = new Hover(this);
    this.updateControls = addControls(this);
    this.updateControls();
    bindPointer(this);
    bindKeys(this);
    state.on("change", () => this.#onChange(), shell.signal);
    shell.signal.addEventListener("abort", () => state.reportSize(this, null));
  }

  #onChange() {
    // Off screen nothing is painted, so there is nothing to wait for.
    this.shell.setBusy(this.surface.visible || !this.layout || this.state.busy);
    if (!this.surface.visible) this.#describe();
    this.surface.invalidate();
  }

  #draw() {
    const { state, surface } = this;
    this.layout = layOut(surface, state, this.layout);
    state.reportSize(this, this.layout.size);
    drawChart(surface, state, this.layout);
    this.#describe();
    this.shell.setBusy(state.busy);
    if (!state.busy) this.hover.refresh();
  }

  #describe() {
    const { scene } = this.state;
    this.updateControls();
    if (this.layout) this.shell.setStatus(describe(scene, pictureFor(scene, this.layout)));
  }
}

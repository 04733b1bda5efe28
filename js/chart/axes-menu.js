// The menu in which each lane on screen gets its y range and its scale, and x its direction.
import { element, setText } from "../shared/dom.js";
import { Toolbar } from "../shared/toolbar.js";

/** @import { Panel } from "./layout.js" */
/** @import { Range } from "./scene.js" */
/** @import { ChartView } from "./view.js" */

export class AxesMenu {
  #rows = element("div", { class: "tsvis-chart-axes" });
  #problem = element("div", { class: "tsvis-field", role: "status" });
  /** @type {Toolbar | undefined} Of the rows. */
  #bar;
  #listed = "";

  /** @param {ChartView} view */
  constructor(view) {
    const { state, shell } = view;
    const { toolbar } = shell;
    this.view = view;
    const reverse = toolbar.checkbox(
      "Reverse the x axis",
      { get: () => state.choices.reversed, set: (reversed) => state.choose({ reversed }) },
      { shown: () => state.choices.reversed || ["number", "integer"].includes(state.scene.axis.kind) },
    );
    this.node = toolbar.menu("Axes", [this.#rows, this.#problem, reverse], {
      hint: "Set the y range and the scale of each lane",
    });
    toolbar.custom(this.#rows, () => this.#update());
    this.node.addEventListener("toggle", () => this.#update());
  }

  get #panels() {
    return (this.view.layout?.panels ?? []).filter(({ hasAxis, scale }) => hasAxis && scale.series.length);
  }

  #update() {
    if (!this.node.open) return setText(this.#problem, "");
    const listed = JSON.stringify(this.#panels.map((panel) => [panel.scale.key, this.#nameOf(panel)]));
    if (listed !== this.#listed) {
      const bar = new Toolbar(this.view.shell.signal);
      this.#rows.replaceChildren(...this.#panels.flatMap((panel) => this.#row(bar, panel)));
      [this.#bar, this.#listed] = [bar, listed];
    }
    this.#bar?.update();
  }

  /** @param {Panel} panel */
  #nameOf({ scale }) {
    return scale.series.map((index) => this.view.state.scene.series[index]?.label).join(", ");
  }

  /** @type {(bar: Toolbar, first: Panel) => (Node | string)[]} */
  #row(bar, first) {
    const { state } = this.view;
    const [name, { key, isAdded }] = [this.#nameOf(first), first.scale];
    const panel = () => this.#panels.find(({ scale }) => scale.key === key) ?? first;
    const ends = ["Lowest", "Highest"].map((end) =>
      element("input", {
        class: "tsvis-input",
        inputmode: "decimal",
        "aria-label": `${end} value of ${name}`,
      }),
    );
    for (const [at, input] of ends.entries()) {
      input.addEventListener("change", () => this.#pin(panel(), ends));
      let shown = "";
      bar.custom(input, () => {
        const { range, log, scale } = panel();
        const value = log ? 10 ** range[at] : range[at];
        const pinned = state.pinOf(scale) ? String(Number(value.toPrecision(digitsFor(range)))) : "";
        input.placeholder = String(Number(value.toPrecision(digitsFor(range))));
        if (pinned !== shown) input.value = shown = pinned; // only then, or a stream would undo the typing
      });
    }
    const log = bar.checkbox(
      "Log",
      {
        get: () => state.choices.log || state.isLaneLog(first.scale.series[0]),
        set: (on) => state.setLaneLog(first.scale.series[0], on),
      },
      { shown: () => !isAdded && !state.scene.summarised },
    );
    log.querySelector("input")?.setAttribute("aria-label", `Log scale for ${name}`);
    return [element("span", { title: name }, name), ends[0], "to", ends[1], element("span", {}, log)];
  }

  /**
   * An end that is left empty stays where it is. With both empty, the axis fits the view again.
   * @type {(panel: Panel, inputs: HTMLInputElement[]) => void}
   */
  #pin({ scale, range, log }, inputs) {
    const { state } = this.view;
    const texts = inputs.map(({ value }) => value.trim().replace("−", "-"));
    const onScale = (/** @type {number} */ value) => (log ? Math.log10(value) : value);
    const [low, high] = texts.map((text, at) => (text ? onScale(Number(text)) : range[at]));
    const problem = texts.some((text) => !Number.isFinite(Number(text)))
      ? "Type a number, such as 0.5 or 1e-3."
      : !Number.isFinite(low + high)
        ? "A log scale shows only values above zero."
        : low >= high
          ? "The first value must be below the second."
          : "";
    setText(this.#problem, problem);
    if (problem) return;
    const { [scale.key]: _, ...others } = state.choices.pins;
    state.move({ pins: texts.some(Boolean) ? { ...others, [scale.key]: [low, high] } : others });
  }
}

/**
 * Enough to tell a hundred-thousandth of the range.
 * @param {Range} range
 */
const digitsFor = ([low, high]) =>
  Math.min(5 + Math.max(Math.floor(Math.log10(Math.abs(high) / (high - low))), 0), 17);

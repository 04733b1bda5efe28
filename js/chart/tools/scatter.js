import { ScatterView } from "../../scatter/view.js";
import { LatestRequest } from "../../shared/connection.js";
import { element, spacer } from "../../shared/dom.js";
import { isText } from "../scene.js";
import { ChartTool, line, section, symbolButton, words } from "./tool.js";

/** @import { Hook } from "./tool.js" */

/**
 * One series against another, in a panel.
 * @extends {ChartTool<import("../../scatter/view.js").Scatter>}
 */
export class ScatterTool extends ChartTool {
  name = "scatter";
  /** @type {Record<string, unknown>} The choices that Python has yet to answer. */
  #pending = {};
  /** @type {LatestRequest} */
  #request = new LatestRequest(
    this.state.connection,
    "scatter",
    (answer) => {
      if (!this.#request.busy) this.#pending = {};
      if (answer?.problem) this.tools.refuse(answer.problem);
      this.tools.changed();
    },
    { flush: true },
  );

  get busy() {
    return this.#request.busy || this.piece?.isFresh === false;
  }

  /** @type {Hook<"panel">} */
  panel(bar) {
    const { tools } = this;
    const node = element("div", { class: "tsvis-tools-picture tsvis-tools-scatter" });
    const body = element("div");
    /** @type {ScatterView | undefined} It is made when it is first needed, as most charts never have one. */
    let view;
    const open = () => {
      const made = new ScatterView(this.view.shell, node, {
        scatter: () => this.piece,
        chosen: (name) => (name in this.#pending ? this.#pending[name] : this.piece?.choices[name]),
        choose: (choices) => this.#choose(choices),
        lasso: (polygon) => tools.request("lasso", { polygon }),
        changed: () => tools.changed(),
        isLive: tools.isLive,
      });
      const close = symbolButton(bar, "Close the scatter", "×", () => this.#choose(null), {
        shown: () => tools.isLive,
      });
      const title = words(bar, () => "Scatter", "title");
      body.append(
        line(
          title,
          ...made.controls(bar),
          words(bar, () => made.status),
          spacer(),
          close,
        ),
        node,
      );
      return made;
    };
    const update = () => {
      if (this.piece) view ??= open();
      view?.update();
    };
    return section(bar, "Scatter", () => this.piece, bar.custom(body, update));
  }

  /** @type {Hook<"buttons">} */
  buttons(bar, panel) {
    if (panel !== "tools") return [];
    const numbers = () =>
      [...this.tools.shown, ...this.state.scene.series].filter((series) => !isText(series));
    const open = () => {
      const labels = numbers().map(({ label }) => label);
      const y = labels.includes(this.tools.series) ? this.tools.series : labels[0];
      this.#choose({ x: labels.find((label) => label !== y), y, x_limits: null, y_limits: null });
    };
    const shown = () => numbers().some(({ label }, _, [first]) => label !== first.label);
    return [bar.button("Scatter", open, { shown, hint: "Draw one series against another" })];
  }

  /** @param {Record<string, unknown> | null} choices Null closes the panel. */
  #choose(choices) {
    this.#pending = choices ? { ...this.#pending, ...choices } : {};
    this.#request.send({ choices: choices && this.#pending });
    this.tools.changed();
  }
}

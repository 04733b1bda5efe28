import { element } from "../../../shared/dom.js";
import { Toolbar } from "../../../shared/toolbar.js";
import { cyclesPanel } from "./cycles.js";
import { hitsPanel } from "./hits.js";
import { labelsPanel } from "./labels.js";
import { line, section, symbolButton, words } from "./parts.js";
import { selectionPanel } from "./selection.js";

/** @import { Tools } from "../index.js" */

/** The panels under the chart. None is even built until there is a selection, a hit, a label or an overlay. */
export class Panels {
  /** @type {{bar: Toolbar, focusName: () => void} | undefined} */
  #built;

  /** @param {Tools} tools */
  constructor(tools) {
    this.tools = tools;
  }

  update() {
    const { scene, state } = this.tools;
    if (state.choices.selection || scene.hits || scene.labels || scene.overlay) this.#built ??= this.#build();
    this.#built?.bar.update();
  }

  focusName() {
    this.#built?.focusName();
  }

  #build() {
    const { tools } = this;
    const { footer, root, signal } = tools.view.shell;
    const bar = new Toolbar(signal);
    const labels = labelsPanel(tools, bar);
    const problem = () => tools.searcher.problem || tools.problem;
    const dismiss = () => (tools.searcher.problem = tools.problem = "");
    const node = element(
      "div",
      { class: "tsvis-tools" },
      selectionPanel(tools, bar),
      section(
        bar,
        "Problem",
        problem,
        line(words(bar, problem, "problem"), symbolButton(bar, "Dismiss", "×", dismiss)),
      ),
      hitsPanel(tools, bar),
      labels.node,
      cyclesPanel(tools, bar),
    );
    // A button that a press hides or disables would take the focus away with it, and so the keys.
    node.addEventListener("click", ({ target, detail }) => {
      const isByPointer = detail > 0;
      if (isByPointer && /** @type {Element} */ (target).closest("button"))
        root.focus({ preventScroll: true });
    });
    footer.append(node);
    return { bar, focusName: labels.focusName };
  }
}

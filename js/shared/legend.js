import { setPressed } from "./controls.js";
import { element, swatch } from "./dom.js";

/** Coloured names. A click hides or shows one; a double click, or Shift, shows it alone. */
export class Legend {
  node = element("div", { class: "tsvis-legend", role: "group", "aria-label": "Legend" });
  #key = "";
  /** @type {boolean[]} */
  #shown = [];

  /** @param {(shown: boolean[]) => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
  }

  /** @param {{label: string, color: string, shown: boolean}[]} entries */
  update(entries) {
    this.#shown = entries.map((entry) => entry.shown);
    const key = JSON.stringify(entries.map(({ label, color }) => [label, color]));
    if (key !== this.#key) this.node.replaceChildren(...entries.map((entry, i) => this.#button(entry, i)));
    this.#key = key;
    for (const [i, node] of [...this.node.querySelectorAll("button")].entries())
      setPressed(node, this.#shown[i]);
  }

  /**
   * @param {{label: string, color: string}} entry
   * @param {number} index
   */
  #button({ label, color }, index) {
    const title = `${label}: click to hide or show, double-click to show alone`;
    const node = element("button", { type: "button", title }, swatch(color), element("span", {}, label));
    let before = this.#shown;
    node.addEventListener("click", (event) => {
      if (event.detail < 2) before = this.#shown; // a double click starts with a single one
      const alone = before.every((shown, i) => shown === (i === index));
      const isolate = event.detail === 2 || event.shiftKey;
      this.onChange(before.map((shown, i) => (isolate ? alone || i === index : shown !== (i === index))));
    });
    return node;
  }
}

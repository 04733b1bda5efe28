import { element, swatch } from "./dom.js";

/** @typedef {{label: string, value: string, color?: string}} TooltipRow */

const GAP = 14;

export class Tooltip {
  node = element("div", { class: "tsvis-tooltip", role: "tooltip", hidden: "" });

  /** @param {HTMLElement} parent The tooltip stays inside it. */
  constructor(parent) {
    this.parent = parent;
    parent.append(this.node);
  }

  /**
   * @param {{x: number, y: number}} point Within the parent.
   * @param {string} title
   * @param {TooltipRow[]} rows
   */
  show({ x, y }, title, rows) {
    const cells = rows.flatMap(({ label, value, color }) => [
      element("span", {}, ...(color ? [swatch(color)] : []), label),
      element("span", { class: "tsvis-tooltip-value" }, value),
    ]);
    this.node.replaceChildren(element("strong", {}, title), ...cells);
    this.node.hidden = false;
    const { offsetWidth: width, offsetHeight: height } = this.node;
    const left = x + GAP + width > this.parent.clientWidth ? x - GAP - width : x + GAP;
    const top = Math.min(y + GAP, this.parent.clientHeight - height);
    this.node.style.translate = `${Math.round(Math.max(left, 0))}px ${Math.round(Math.max(top, 0))}px`;
  }

  hide() {
    this.node.hidden = true;
  }
}

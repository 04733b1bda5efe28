// What the reader guessed or doubted, above the views, and the caption below them.
import { button } from "../shared/controls.js";
import { element } from "../shared/dom.js";
import { formatCount } from "../shared/ticks.js";

/** @import { ExplorerView, Remark } from "./types.js" */

/** A longer remark may be cut off until the list is opened. */
const FITTING_LENGTH = 100;
const GRAVE_IN_SIGHT = 3;

/** @param {ExplorerView} view */
export function addRemarks(view) {
  const { connection, shell } = view;
  const node = element("div", { class: "tsvis-explorer-remarks" });
  shell.body.before(node);
  let drawn = "";
  let isOpen = false;
  const update = () => {
    const { remarks, python, caption } = connection.scene;
    shell.setStatus(caption);
    const key = JSON.stringify([remarks, python, isOpen]);
    if (key === drawn) return;
    drawn = key;
    const grave = remarks.filter((remark) => remark.grave).length;
    const inSight = isOpen ? remarks.length : Math.max(Math.min(grave, GRAVE_IN_SIGHT), 1);
    const rows = remarks.slice(0, inSight).map((remark) => row(view, remark));
    if (remarks.some((remark) => remark.treated))
      rows.push(element("div", {}, element("span", {}, "In Python:"), element("code", {}, python)));
    const more = remarks.length - inSight;
    const toggle = () => {
      isOpen = !isOpen;
      update();
      node.querySelector("button")?.focus();
    };
    const opener = button(
      isOpen ? "Less" : more > 0 ? `${formatCount(more)} more` : "More",
      toggle,
      "Show or hide the notes",
    );
    opener.hidden = !isOpen && more <= 0 && rows.every((line) => line.textContent.length <= FITTING_LENGTH);
    opener.setAttribute("aria-expanded", String(isOpen));
    if (node.matches(":focus-within")) shell.root.focus({ preventScroll: true });
    node.replaceChildren(opener, element("div", { role: "note", "data-open": String(isOpen) }, ...rows));
    node.hidden = !remarks.length;
  };
  shell.toolbar.custom(node, update);
}

/** @type {(view: ExplorerView, remark: Remark) => HTMLElement} */
function row(view, { text, code, treated }) {
  const node = element("div", {}, element("span", { title: text }, text));
  const act = () => view.ask("treat", { code, treated: !treated });
  if (code !== null && !view.connection.isSaved)
    node.append(button(treated ? "Keep the values" : "Treat as missing", act));
  return node;
}

// What the reader guessed or doubted, above the views, and the caption below them.
import { button } from "../shared/controls.js";
import { element } from "../shared/dom.js";
import { formatCount, formatValue } from "../shared/ticks.js";

/** @import { Remark } from "./types.js" */
/** @import { ExplorerView } from "./view.js" */

const NAMED_COLUMNS = 3;
/** A longer remark may be cut off until the list is opened. */
const FITTING_LENGTH = 100;
const CODES_IN_SIGHT = 2;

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
    const inSight = isOpen
      ? remarks.length
      : Math.max(Math.min(remarks.filter(isCode).length, CODES_IN_SIGHT), 1);
    const rows = remarks.slice(0, inSight).map((remark) => row(view, remark));
    if (remarks.some((remark) => isCode(remark) && remark.treated))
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
    opener.hidden = !isOpen && more <= 0 && rows.every((own) => own.textContent.length <= FITTING_LENGTH);
    opener.setAttribute("aria-expanded", String(isOpen));
    node.replaceChildren(opener, element("div", { role: "note", "data-open": String(isOpen) }, ...rows));
    node.hidden = !remarks.length;
  };
  shell.toolbar.custom(node, update);
}

/**
 * @param {Remark} remark
 * @returns {remark is Extract<Remark, {code: number}>}
 */
function isCode(remark) {
  return "code" in remark;
}

/** @type {(view: ExplorerView, remark: Remark) => HTMLElement} */
function row(view, remark) {
  if (!isCode(remark)) return element("div", {}, element("span", { title: remark.text }, remark.text));
  const { code, columns, treated } = remark;
  const others = columns.length - NAMED_COLUMNS;
  const where =
    columns.slice(0, NAMED_COLUMNS).join(", ") + (others > 0 ? ` and ${formatCount(others)} more` : "");
  const verdict = treated ? "is treated as missing" : "looks like a code for a missing value";
  const text = element(
    "span",
    { title: columns.join(", ") },
    `${formatValue(code, 15)} in ${where} ${verdict}.`,
  );
  if (view.connection.isSaved) return element("div", {}, text);
  const act = () => view.ask("treat", { code, treated: !treated });
  return element("div", {}, text, button(treated ? "Keep the values" : "Treat as missing", act));
}

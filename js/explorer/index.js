// The explorer's page: its views under one toolbar and on one time axis, with remarks and alarms above them.
import { widget as chart } from "../chart/index.js";
import { widget as pca } from "../pca/index.js";
import { defineComposite } from "../shared/composite.js";
import { button, element } from "../shared/dom.js";
import { formatCount } from "../shared/ticks.js";
import { widget as video } from "../video/index.js";
import { AlarmPanel } from "./alarms.js";

/** @import { Axis } from "../shared/span.js" */
/** @import { Monitoring, MonitorOptions } from "./alarms.js" */

/**
 * What together/explorer.py sends.
 * @typedef {{text: string, grave: boolean, code: number | null, treated: boolean, causes: string[]}} Remark
 *
 * @typedef {object} Scene
 * @property {string} caption
 * @property {Axis} axis
 * @property {Remark[]} remarks
 * @property {Monitoring | null} monitoring
 * @property {MonitorOptions} monitorOptions
 *
 * @typedef {import("../shared/composite.js").CompositeView<Scene>} ExplorerView
 */

/** A longer remark may be cut off until the list is opened. */
const FITTING_LENGTH = 100;
const GRAVE_IN_SIGHT = 3;

export default defineComposite({
  name: "explorer",
  label: "Explorer",
  kinds: [chart, video, pca],
  addControls(view) {
    addRemarks(view);
    new AlarmPanel(view, view.views[0]);
  },
});

/** @param {ExplorerView} view */
function addRemarks(view) {
  const { connection, shell } = view;
  const node = element("div", { class: "tsvis-explorer-remarks" });
  shell.body.before(node);
  let drawn = "";
  let isOpen = false;
  const update = () => {
    const { remarks, caption } = connection.scene;
    shell.setStatus(caption);
    const key = JSON.stringify([remarks, isOpen]);
    if (key === drawn) return;
    drawn = key;
    const grave = remarks.filter((remark) => remark.grave).length;
    const inSight = isOpen ? remarks.length : Math.max(Math.min(grave, GRAVE_IN_SIGHT), 1);
    const rows = remarks.slice(0, inSight).map((remark) => row(view, remark));
    const more = remarks.length - inSight;
    const toggle = () => {
      isOpen = !isOpen;
      update();
      node.querySelector("button")?.focus();
    };
    const label = isOpen ? "Less" : more > 0 ? `${formatCount(more)} more` : "More";
    const opener = button(label, toggle, "Show or hide the notes");
    opener.hidden = !isOpen && more <= 0 && rows.every((line) => line.textContent.length <= FITTING_LENGTH);
    opener.setAttribute("aria-expanded", String(isOpen));
    if (node.matches(":focus-within")) shell.root.focus({ preventScroll: true });
    node.replaceChildren(opener, element("div", { role: "note", "data-open": String(isOpen) }, ...rows));
    node.hidden = !remarks.length;
  };
  shell.toolbar.custom(node, update);
}

/** @type {(view: ExplorerView, remark: Remark) => HTMLElement} */
function row(view, { text, code, treated, causes }) {
  const node = element("div", {}, element("span", { title: text }, text));
  const act = () => view.ask("treat", { code, treated: !treated });
  if (code !== null && !view.connection.isSaved)
    node.append(button(treated ? "Keep the values" : "Treat as missing", act));
  for (const label of view.connection.isSaved ? [] : causes)
    node.append(
      button(`Leave out ${label}`, () => view.ask("leave-out", { label }), "Monitor without this series"),
    );
  return node;
}

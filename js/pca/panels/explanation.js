// Answers "why is this one odd?" for the hovered record, or else the oddest of those that matter most.
// For a selection of several records, it answers "what sets these apart?".
import { greatest } from "d3-array";
import { button, element, setText } from "../../shared/dom.js";
import { formatCount, formatValue } from "../../shared/ticks.js";
import { explain, verdictOf } from "../placement.js";
import { valueFrom } from "./features.js";

/** @import { Shell } from "../../shared/shell.js" */
/** @import { State } from "../state.js" */

const MOST_FEATURES = 4;
const MAP_NAMES = ["T², out on the map", "Q, off the map"];
const MONITOR_NAMES = ["Monitor's T²", "Monitor's Q"];

/** @type {(state: State, shell: Shell) => HTMLElement} */
export function explanation(state, shell) {
  const title = element("strong");
  const table = element("div", { class: "tsvis-pca-reasons" });
  const nextOdd = () => step(state.odd, 1);
  const next = button("Next odd", nextOdd, "Select the next record that is over a control limit (O)");
  const caption = element("div", { class: "tsvis-pca-caption" }, title, next);
  shell.bindKeys({ o: nextOdd, n: () => step(state.shown, 1), p: () => step(state.shown, -1) });
  for (const event of ["data", "selection", "hover", "options"]) state.on(event, show, shell.signal);
  show();
  const about = { class: "tsvis-pca-explanation", role: "group", "aria-label": "Explanation" };
  return element("div", about, caption, table);

  /** @type {(rows: number[], by: 1 | -1) => void} Selects the row after the selected one, or before it. */
  function step(rows, by) {
    const index = state.selected.length === 1 ? rows.indexOf(state.selected[0]) : -1;
    const row = rows.at(index < 0 ? Math.min(by, 0) : (index + by) % rows.length);
    if (row !== undefined) state.select([row]);
  }

  function subject() {
    const { selected, odd, shown, records, placement } = state;
    if (selected.length) return greatest(selected, (row) => placement.oddness[row]);
    return odd.find((row) => !records.finished[row]) ?? odd[0] ?? shown.at(-1);
  }

  function show() {
    next.disabled = !state.odd.length;
    if (!state.has("panels", "explanation")) return;
    const { pointed, records } = state;
    if (pointed < 0 && state.contrast.length) return showContrast();
    const row = pointed >= 0 ? pointed : subject();
    if (row === undefined) {
      setText(title, "No record to explain");
      return table.replaceChildren();
    }
    const verdict = state.placement.oddness[row] > 1 ? "is odd" : "is within limits";
    setText(title, `Record ${records.id(row)} ${verdict}${records.finished[row] ? "" : " so far"}`);
    showReasons(row);
  }

  /** @param {number} row */
  function showReasons(row) {
    const { records, scene, placement, features } = state;
    const { monitored, limits } = scene;
    const { t2, q, parts } = (monitored ? verdictOf : explain)(records, scene, row, placement.estimate[row]);
    const [t2Name, qName] = monitored ? MONITOR_NAMES : MAP_NAMES;
    table.replaceChildren(
      ...statistic(t2Name, t2, limits[0]),
      ...(q > 0 || !monitored ? statistic(qName, q, limits[1]) : []),
      element("hr"),
      ...parts.slice(0, MOST_FEATURES).flatMap((part) => {
        const { feature, value, blame } = part;
        const remark = "z" in part ? sigmas(part.z) : `expected ${format(feature, part.expected)}`;
        const text = `${format(feature, value)} (${remark})`;
        return line(features[feature], text, blame / Math.max(parts[0].blame, 1));
      }),
    );
  }

  function showContrast() {
    const { contrast, selected, scene, features } = state;
    setText(title, `What sets these ${formatCount(selected.length)} apart`);
    const largest = Math.max(Math.abs(contrast[0].difference), 2);
    table.replaceChildren(
      ...contrast.slice(0, MOST_FEATURES + 2).flatMap(({ feature, selected, others, difference }) => {
        const [chosen, rest] = [selected, others].map((mean) =>
          format(feature, valueFrom(scene.origins[feature], mean)),
        );
        const text = `${chosen} vs ${rest} (${sigmas(difference)})`;
        return line(features[feature], text, Math.abs(difference) / largest);
      }),
    );
  }

  /**
   * With enough digits to tell the value from the feature's others, however large their common part.
   * @type {(feature: number, value: number) => string}
   */
  function format(feature, value) {
    const needed = Math.ceil(Math.log10(Math.abs(value) / state.scene.deviation[feature])) + 2;
    return formatValue(value, Number.isFinite(needed) ? Math.min(Math.max(needed, 4), 15) : 6);
  }
}

/** @param {number} score */
function formatScore(score) {
  return score >= 1e6 && score < Infinity ? score.toExponential(1).replace("+", "") : formatValue(score, 3);
}

/** @param {number} z */
function sigmas(z) {
  return `${z < 0 ? "−" : "+"}${formatValue(Math.abs(z), 2)} σ`;
}

/** @type {(name: string, value: number, limit: number) => HTMLElement[]} The limit is half-way along. */
function statistic(name, value, limit) {
  const text = `${formatScore(value < 1e-9 * limit ? 0 : value)} (limit ${formatScore(limit)})`;
  return line(name, text, value / limit / 2, value > limit ? "over" : "under");
}

/** @type {(name: string, text: string, share: number, kind?: string) => HTMLElement[]} */
function line(name, text, share, kind = "share") {
  const bar = element("span", { class: "tsvis-pca-bar", "data-kind": kind });
  bar.style.setProperty("--tsvis-share", `${100 * Math.min(Math.max(share, 0), 1)}%`);
  return [element("span", { title: name }, name), bar, element("span", {}, text)];
}

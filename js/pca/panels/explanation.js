// Answers "why is this one odd?" for the hovered record, or else the oddest of those that matter most.
// For a selection of several records, it answers "what sets these apart?".
import { greatest } from "d3-array";
import { button } from "../../shared/controls.js";
import { element, setText } from "../../shared/dom.js";
import { formatCount, formatValue } from "../../shared/ticks.js";
import { explain, verdictOf } from "../placement.js";

/** @import { Shell } from "../../shared/shell.js" */
/** @import { State } from "../state.js" */

const MOST_FEATURES = 4;

export class Explanation {
  #title = element("strong");
  #table = element("div", { class: "tsvis-pca-reasons" });

  /**
   * @param {State} state
   * @param {Shell} shell
   */
  constructor(state, shell) {
    this.state = state;
    const nextOdd = () => this.#step(state.odd, 1);
    this.next = button("Next odd", nextOdd, "Select the next record that is over a control limit (O)");
    this.node = element(
      "div",
      { class: "tsvis-pca-explanation", role: "group", "aria-label": "Explanation" },
      element("div", { class: "tsvis-pca-caption" }, this.#title, this.next),
      this.#table,
    );
    shell.bindKeys({ o: nextOdd, n: () => this.#step(state.shown, 1), p: () => this.#step(state.shown, -1) });
    for (const event of ["data", "selection", "hover", "options"])
      state.on(event, () => this.#show(), shell.signal);
    this.#show();
  }

  /** @type {(rows: number[], step: 1 | -1) => void} Selects the row after the selected one, or before it. */
  #step(rows, step) {
    const { selected } = this.state;
    const index = selected.length === 1 ? rows.indexOf(selected[0]) : -1;
    const row = rows.at(index < 0 ? Math.min(step, 0) : (index + step) % rows.length);
    if (row !== undefined) this.state.select([row]);
  }

  #subject() {
    const { selected, odd, shown, records, placement } = this.state;
    if (selected.length) return greatest(selected, (row) => placement.oddness[row]);
    return odd.find((row) => !records.finished[row]) ?? odd[0] ?? shown.at(-1);
  }

  #show() {
    const { state } = this;
    this.next.disabled = !state.odd.length;
    if (!state.has("panels", "explanation")) return;
    const { pointed } = state;
    if (pointed < 0 && state.contrast.length) return this.#showContrast();
    const row = pointed >= 0 ? pointed : this.#subject();
    if (row === undefined) {
      setText(this.#title, "No record to explain");
      return this.#table.replaceChildren();
    }
    const verdict = state.placement.oddness[row] > 1 ? "is odd" : "is within limits";
    const { records } = state;
    setText(this.#title, `Record ${records.id(row)} ${verdict}${records.finished[row] ? "" : " so far"}`);
    this.#table.replaceChildren(...(state.scene.monitored ? this.#byMonitor(row) : this.#byMap(row)));
  }

  /** @param {number} row */
  #byMap(row) {
    const { records, scene, placement, features } = this.state;
    const { t2, q, parts } = explain(records, scene, row, placement.estimate[row]);
    return [
      ...statistic("T², out on the map", t2, scene.limits[0]),
      ...statistic("Q, off the map", q, scene.limits[1]),
      element("hr"),
      ...parts.slice(0, MOST_FEATURES).flatMap(({ feature, value, z, blame }) => {
        const text = `${this.#format(feature, value)} (${sigmas(z)})`;
        return line(features[feature], text, blame / Math.max(parts[0].blame, 1), "share");
      }),
    ];
  }

  /** @param {number} row */
  #byMonitor(row) {
    const { records, scene, features } = this.state;
    const { t2, q, reasons } = verdictOf(records, scene, row);
    return [
      ...statistic("Monitor's T²", t2, scene.limits[0]),
      ...(q > 0 ? statistic("Monitor's Q", q, scene.limits[1]) : []),
      element("hr"),
      ...reasons.flatMap(({ feature, value, expected, blame }) => {
        const text = `${this.#format(feature, value)} (expected ${this.#format(feature, expected)})`;
        return line(features[feature], text, blame / Math.max(reasons[0].blame, 1), "share");
      }),
    ];
  }

  #showContrast() {
    const { contrast, selected, scene, features } = this.state;
    setText(this.#title, `What sets these ${formatCount(selected.length)} apart`);
    const largest = Math.max(Math.abs(contrast[0].difference), 2);
    this.#table.replaceChildren(
      ...contrast.slice(0, MOST_FEATURES + 2).flatMap(({ feature, selected, others, difference }) => {
        const [chosen, rest] = [selected, others].map((mean) =>
          this.#format(feature, scene.origins[feature] + mean),
        );
        const text = `${chosen} vs ${rest} (${sigmas(difference)})`;
        return line(features[feature], text, Math.abs(difference) / largest, "share");
      }),
    );
  }

  /**
   * With enough digits to tell the value from the feature's others, however large their common part.
   * @type {(feature: number, value: number) => string}
   */
  #format(feature, value) {
    const needed = Math.ceil(Math.log10(Math.abs(value) / this.state.scene.deviation[feature])) + 2;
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

/** @type {(name: string, text: string, share: number, kind: string) => HTMLElement[]} */
function line(name, text, share, kind) {
  const bar = element("span", { class: "tsvis-pca-bar", "data-kind": kind });
  bar.style.setProperty("--tsvis-share", `${100 * Math.min(Math.max(share, 0), 1)}%`);
  return [element("span", { title: name }, name), bar, element("span", {}, text)];
}

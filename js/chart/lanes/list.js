// The menu of series: search, show and hide, go to a lane, and regroup.
import { button } from "../../shared/controls.js";
import { element, setText, swatch } from "../../shared/dom.js";
import { formatCount } from "../../shared/ticks.js";
import { canShareLane, seriesColors } from "../colors.js";
import { withUnit } from "../scene.js";
import { regrouped } from "./arrangement.js";

/** @import { ChartView } from "../view.js" */

const MAX_ROWS = 200;
const ROW = { class: "tsvis-chart-row" };
const LAYOUTS = [
  { value: "auto", label: "Auto", hint: "Series of like unit and scale share a lane" },
  { value: "false", label: "One plot", hint: "All numbers on one axis" },
  { value: "true", label: "A lane each", hint: "A lane for each series" },
];

export class SeriesList {
  #search = element("input", {
    type: "search",
    class: "tsvis-input",
    placeholder: "Search series",
    "aria-label": "Search series",
  });
  #rows = element("div", { class: "tsvis-chart-rows", role: "list", "aria-label": "Series" });
  #rest = element("div", { class: "tsvis-field" });
  /** @type {unknown[]} What the rows were made from. */
  #listed = [];

  /** @param {ChartView} view */
  constructor({ state, shell }) {
    this.state = state;
    this.shell = shell;
    const { toolbar } = shell;
    const layouts = toolbar.segmented("Lanes", LAYOUTS, {
      get: () => String(state.choices.lanes),
      set: (value) => state.choose({ lanes: value === "auto" ? value : value === "true", pins: {}, top: 0 }),
    });
    const showMatches = toolbar.button(
      () => (this.#search.value ? "Only these" : "Show all"),
      () => this.#showOnly(this.#matches().map(({ series }) => series)),
      { hint: "Show the series that are listed, and hide all others" },
    );
    const controls = [element("div", ROW, this.#search, showMatches), this.#rows, this.#rest];
    this.node = toolbar.menu("Series", [...controls, element("div", ROW, "Lanes", layouts)], {
      hint: "Search the series, show or hide them, and group them in lanes",
      shown: () => state.scene.series.length > 1 || state.choices.hidden.length,
    });
    this.node.classList.add("tsvis-chart-series");
    toolbar.custom(this.#rows, () => this.#update());
    this.node.addEventListener("toggle", () => {
      this.#update();
      if (this.node.open) this.#search.focus({ preventScroll: true });
    });
    this.#search.addEventListener("input", () => toolbar.update());
    this.#search.addEventListener("keydown", ({ key }) => {
      const [first] = key === "Enter" ? this.#matches() : [];
      if (first) this.#goTo(first.series);
    });
  }

  /** In the order of the lanes, those series whose names have every word that is searched for. */
  #matches() {
    const { scene } = this.state;
    const words = this.#search.value.toLowerCase().split(/\s+/);
    return scene.groups
      .flatMap((members, group) => members.map((series) => ({ series, group })))
      .filter(({ series }) =>
        words.every((word) => withUnit(scene.series[series]).toLowerCase().includes(word)),
      );
  }

  #update() {
    if (!this.node.open) return;
    const { scene, choices } = this.state;
    const sources = [JSON.stringify([scene.series, scene.groups]), this.#search.value, this.shell.theme];
    if (sources.some((source, i) => source !== this.#listed[i])) this.#list();
    this.#listed = sources;
    const hidden = new Set(choices.hidden);
    for (const box of this.#rows.querySelectorAll("input")) box.checked = !hidden.has(box.value);
  }

  #list() {
    const matches = this.#matches();
    const rows = matches.slice(0, MAX_ROWS).map(({ series, group }, i) => {
      const row = this.#row(series, group);
      row.classList.toggle("tsvis-chart-first-in-lane", i > 0 && matches[i - 1].group !== group);
      return row;
    });
    // The button that the user has just pressed is about to go, and the keys must still reach the menu.
    if (this.#rows.matches(":focus-within")) this.#search.focus({ preventScroll: true });
    this.#rows.replaceChildren(...rows);
    const more = matches.length - rows.length;
    setText(this.#rest, more ? `${formatCount(more)} more: search to find them` : "No series has that name");
    this.#rest.hidden = !more && rows.length > 0;
  }

  /** @type {(series: number, group: number) => HTMLElement} */
  #row(series, group) {
    const { state } = this;
    const { scene } = state;
    const { label } = scene.series[series];
    const box = element("input", { type: "checkbox", value: label, "aria-label": `Show ${label}` });
    box.addEventListener("change", () => state.choose({ hidden: this.#hiddenWith(label, !box.checked) }));
    const name = button(withUnit(scene.series[series]), () => this.#goTo(series), `Go to ${label}`);
    name.prepend(swatch(seriesColors(scene, this.shell.theme)[series]));
    const only = button("Only", () => this.#showOnly([series]), "Show this series alone");
    return element("div", { ...ROW, role: "listitem" }, box, name, ...this.#regroupers(series, group), only);
  }

  /** @type {(series: number, group: number) => HTMLElement[]} */
  #regroupers(series, group) {
    const { state } = this;
    const { scene } = state;
    /** @type {(to: number, join: boolean) => () => void} */
    const move = (to, join) => () => state.arrange(regrouped(state.scene, series, { group: to, join }));
    if (scene.groups[group].length > 1)
      return [button("Split", move(group + 1, false), "Give it a lane of its own")];
    const canJoin =
      group > 0 && [series, ...scene.groups[group - 1]].every((index) => canShareLane(scene.series[index]));
    return canJoin ? [button("Join", move(group - 1, true), "Put it in the lane above")] : [];
  }

  /** @type {(label: string, hidden: boolean) => string[]} */
  #hiddenWith(label, hidden) {
    const others = this.state.choices.hidden.filter((other) => other !== label);
    return hidden ? [...others, label] : others;
  }

  /** @param {number} series */
  #goTo(series) {
    const { state } = this;
    const { label } = state.scene.series[series];
    if (state.choices.hidden.includes(label)) state.choose({ hidden: this.#hiddenWith(label, false) });
    state.scrollTo(state.lanes.findIndex((lane) => lane.series.includes(series)));
    this.node.open = false;
    this.shell.root.focus({ preventScroll: true });
  }

  /** @param {number[]} wanted */
  #showOnly(wanted) {
    const shown = new Set(wanted);
    const hidden = this.state.scene.series.filter((_, index) => !shown.has(index));
    if (shown.size) this.state.choose({ hidden: hidden.map(({ label }) => label), top: 0 });
  }
}

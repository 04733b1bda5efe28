import { button, element, swatch } from "../shared/dom.js";
import { List } from "../shared/list.js";
import { matchNames } from "../shared/names.js";
import { regrouped } from "./lanes.js";
import { canShareLane, seriesColors, withUnit } from "./scene.js";

/** @typedef {{series: number, group: number, label: string}} Entry */

const ROW = { class: "tsvis-chart-row" };
const LAYOUTS = [
  { value: "auto", label: "Auto", hint: "Series of like unit and scale share a lane" },
  { value: "false", label: "One plot", hint: "All numbers on one axis" },
  { value: "true", label: "A lane each", hint: "A lane for each series" },
];

/** Searches the series, shows or hides them, and groups them in lanes. */
export class SeriesMenu {
  #search = element("input", {
    type: "search",
    class: "tsvis-input",
    placeholder: 'Search: flow, "tag4"',
    title: "Commas separate several names, and quotes ask for the exact name",
    "aria-label": "Search series",
  });
  #list;
  /** @type {Entry[]} The best matches first, and otherwise in the order of the lanes. */
  #found = [];
  /** @type {Set<string>} */
  #hidden = new Set();
  /** @type {unknown[]} What the rows were made from. */
  #listed = [];

  /** @param {import("./view.js").ChartView} view */
  constructor(view) {
    const { state, shell } = view;
    const { toolbar } = shell;
    this.view = view;
    this.state = state;
    this.#list = new List(
      "Series",
      [
        { title: "Show", cell: (entry) => this.#box(entry), value: ({ label }) => +this.#hidden.has(label) },
        { title: "Name", isWide: true, cell: (entry) => this.#name(entry), value: ({ label }) => label },
        {
          title: "Lane",
          isNumber: true,
          cell: ({ group }) => String(group + 1),
          value: ({ group }) => group,
        },
        { title: "", isNumber: true, cell: (entry) => this.#buttons(entry) },
      ],
      { activate: (/** @type {Entry} */ entry) => this.#goTo(entry) },
    );
    const layouts = toolbar.segmented("Lanes", LAYOUTS, {
      get: () => String(state.choices.lanes),
      set: (value) => state.choose({ lanes: value === "auto" ? value : value === "true", pins: {}, top: 0 }),
    });
    const isSearching = () => this.#search.value.trim() !== "";
    const enabled = () => this.#found.length;
    const none = element("div", { class: "tsvis-field" }, "No series has that name");
    toolbar.custom(this.#list.node, () => this.#update(), { shown: enabled });
    const forAll = ["Show", "Hide"].map((verb) =>
      toolbar.button(
        () => `${verb} ${isSearching() ? "these" : "all"}`,
        () => this.#setShown(this.#found, verb === "Show"),
        { hint: `${verb} the series that are listed`, enabled },
      ),
    );
    const only = toolbar.button("Only these", () => this.#showOnly(this.#found), {
      hint: "Show the series that are listed, and hide all others",
      enabled: () => isSearching() && enabled(),
    });
    const controls = [
      element("div", ROW, this.#search, ...forAll, only),
      this.#list.node,
      toolbar.custom(none, () => {}, { shown: () => !enabled() }),
      element("div", ROW, "Lanes", layouts),
    ];
    this.node = toolbar.menu("Series", controls, {
      hint: "Search the series, show or hide them, and group them in lanes",
      shown: () => state.scene.series.length > 1 || state.choices.hidden.length,
    });
    this.node.classList.add("tsvis-chart-series");
    this.node.addEventListener("toggle", () => {
      toolbar.update();
      if (this.node.open) this.#search.focus({ preventScroll: true });
    });
    this.#search.addEventListener("input", () => toolbar.update());
    this.#search.addEventListener("keydown", ({ key, shiftKey, ctrlKey, metaKey }) => {
      if (key === "Enter" && !(shiftKey || ctrlKey || metaKey) && enabled()) this.#goTo(this.#found[0]);
    });
  }

  #update() {
    if (!this.node.open) return;
    const [{ scene, choices }, { shell }] = [this.state, this.view];
    const sources = [scene.series, String(choices.hidden), this.#search.value, shell.theme];
    if (sources.some((source, i) => source !== this.#listed[i])) {
      const all = scene.groups.flatMap((members, group) =>
        members.map((series) => ({ series, group, label: scene.series[series].label })),
      );
      const search = (/** @type {string[]} */ names) => matchNames(names, this.#search.value).found;
      const byName = search(all.map(({ label }) => label));
      const byUnit = search(all.map(({ series }) => withUnit(scene.series[series])));
      this.#found = [...new Set([...byName, ...byUnit])].map((i) => all[i]);
      [this.#listed, this.#hidden] = [sources, new Set(choices.hidden)];
    }
    this.#list.show(this.#found);
  }

  /** @param {Entry} entry */
  #box(entry) {
    const box = element("input", { type: "checkbox", "aria-label": `Show ${entry.label}` });
    box.checked = !this.#hidden.has(entry.label);
    box.addEventListener("change", () => this.#setShown([entry], box.checked));
    return box;
  }

  /** @param {Entry} entry */
  #name({ series }) {
    const { scene } = this.state;
    const dot = swatch(seriesColors(scene, this.view.shell.theme)[series]);
    return element("span", {}, dot, withUnit(scene.series[series]));
  }

  /** @param {Entry} entry */
  #buttons(entry) {
    const only = button("Only", () => this.#showOnly([entry]), "Show this series alone");
    return element("span", {}, ...this.#regroupers(entry), only);
  }

  /** @param {Entry} entry Only the lanes and the series that can be seen count. */
  #regroupers({ series, group }) {
    const { state } = this;
    const at = state.lanes.findIndex((lane) => lane.series.includes(series));
    /** @type {(to: number, join: boolean) => () => void} */
    const move = (to, join) => () => state.arrange(regrouped(state.scene, series, { group: to, join }));
    if (state.lanes[at]?.series.length > 1)
      return [button("Split", move(group + 1, false), "Give it a lane of its own")];
    const above = state.lanes[at - 1]?.group;
    const canJoin =
      above !== undefined &&
      [series, ...state.scene.groups[above]].every((i) => canShareLane(state.scene.series[i]));
    return canJoin ? [button("Join", move(above, true), "Put it in the lane above")] : [];
  }

  /** @type {(entries: Entry[], shown: boolean) => void} */
  #setShown(entries, shown) {
    const labels = new Set(entries.map(({ label }) => label));
    const others = this.state.choices.hidden.filter((label) => !labels.has(label));
    this.state.choose({ hidden: shown ? others : [...others, ...labels] });
  }

  /** @param {Entry[]} entries */
  #showOnly(entries) {
    const shown = new Set(entries.map(({ label }) => label));
    const hidden = this.state.scene.series.map(({ label }) => label).filter((label) => !shown.has(label));
    this.state.choose({ hidden, top: 0 });
  }

  /** @param {Entry} entry */
  #goTo(entry) {
    const { state, view } = this;
    if (this.#hidden.has(entry.label)) this.#setShown([entry], true);
    const at = state.lanes.findIndex((lane) => lane.series.includes(entry.series));
    state.scrollTo(at);
    if (!state.lanes[at].isAdded) view.tools.series = entry.label;
    this.node.open = false;
    view.shell.root.focus({ preventScroll: true });
  }
}

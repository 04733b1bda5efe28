// The chart's controls, its legend, and the menu of series.
import { button, element, Legend, setText, spacer, swatch } from "../shared/dom.js";
import { tellPeers } from "../shared/peers.js";
import { formatCount } from "../shared/ticks.js";
import { AxesMenu } from "./axes-menu.js";
import { regrouped, turnPage } from "./lanes.js";
import { hasHeaders } from "./layout.js";
import { canShareLane, seriesColors, withUnit } from "./scene.js";

/** @import { ChartView } from "./view.js" */

const MODES = [
  { value: "auto", label: "Auto" },
  { value: "line", label: "Line" },
  { value: "points", label: "Points" },
  { value: "density", label: "Density" },
];
/** @type {{value: ChartView["tool"], label: string, hint: string}[]} */
const TOOLS = [
  {
    value: "pan",
    label: "Pan",
    hint: "Drag to pan (arrow keys); the wheel zooms (+ and −), also over an axis",
  },
  { value: "zoom", label: "Zoom", hint: "Drag a box to zoom to it" },
  {
    value: "select",
    label: "Select",
    hint: "Drag to select a range (or Shift-drag; S selects the view, Esc clears)",
  },
];

/**
 * Adds the controls and the legend, which the shell's toolbar keeps up to date.
 * @param {ChartView} view
 */
export function addControls(view) {
  const { state, shell } = view;
  const { toolbar } = shell;
  const { choices } = state.connection;
  const hasAllSamples = () => !state.scene.summarised;
  const tool = toolbar.segmented("Drag tool", TOOLS, {
    get: () => view.tool,
    set: (tool) => Object.assign(view, { tool }),
  });
  const reset = () => {
    state.reset();
    tellPeers(state.connection, "reset", null);
  };
  toolbar.fill(
    toolbar.essential(new SeriesList(view).node),
    toolbar.essential(pager(view)),
    spacer(),
    toolbar.toggle("Spread", choices.bind("spread"), {
      hint: "Where samples crowd, show their mean and one standard deviation inside a lighter envelope",
      shown: () =>
        !state.choices.spread || view.drawing.pictures[0].layers.some((one) => "band" in one && one.band),
    }),
    toolbar.select("Mode", MODES, choices.bind("mode"), { shown: hasAllSamples }),
    toolbar.toggle(
      "Log",
      { get: () => state.choices.log, set: (on) => state.setLog(on) },
      { hint: "Logarithmic y axis", shown: hasAllSamples },
    ),
    new AxesMenu(view).node,
    toolbar.toggle("Follow", choices.bind("follow"), {
      hint: "Keep the view at the newest data",
      shown: () => state.scene.streaming,
    }),
    toolbar.essential(tool),
    toolbar.button("Undo", () => state.undo(), {
      hint: "Go back to the previous view (Backspace)",
      enabled: () => state.canUndo,
    }),
    toolbar.essential(toolbar.button("Reset", reset, { hint: "Show all the data (double-click, or 0)" })),
  );
  addLegend(view);
}

/** @param {ChartView} view */
function pager({ state, shell: { toolbar } }) {
  const text = element("span");
  /** @type {(sign: string, name: string, direction: 1 | -1, enabled: () => boolean) => HTMLElement} */
  const turner = (sign, name, direction, enabled) => {
    const key = direction < 0 ? "Page Up" : "Page Down";
    const hint = `${name} (${key})`;
    const node = toolbar.button(sign, () => turnPage(state, direction), { hint, enabled });
    node.setAttribute("aria-label", name);
    return node;
  };
  const buttons = toolbar.group("Pages of lanes", [
    turner("↑", "Previous lanes", -1, () => state.screenful.start > 0),
    turner("↓", "Next lanes", 1, () => state.screenful.stop < state.lanes.length),
  ]);
  const update = () => {
    const { start, stop } = state.screenful;
    setText(text, `${formatCount(start + 1)}–${formatCount(stop)} of ${formatCount(state.lanes.length)}`);
  };
  const isPaged = () => state.room > 0 && state.screenful.stop - state.screenful.start < state.lanes.length;
  return toolbar.custom(element("span", { class: "tsvis-field" }, buttons, text), update, { shown: isPaged });
}

/**
 * A legend names the series of one plot. Lanes have their names above them.
 * @param {ChartView} view
 */
function addLegend(view) {
  const { state, shell } = view;
  const legend = new Legend((shown) =>
    state.choose({ hidden: state.scene.series.filter((_, i) => !shown[i]).map(({ label }) => label) }),
  );
  shell.footer.append(legend.node);
  const entries = () => {
    const [colors, hidden] = [seriesColors(state.scene, shell.theme), new Set(state.choices.hidden)];
    return state.scene.series.map((series, i) => ({
      label: withUnit(series),
      color: colors[i],
      shown: !hidden.has(series.label),
    }));
  };
  const isNeeded = () => state.scene.series.length > 1 && !hasHeaders(view);
  shell.toolbar.custom(legend.node, () => isNeeded() && legend.update(entries()), { shown: isNeeded });
  shell.still = () => ({
    node: shell.body,
    panels: shell.footer,
    height: shell.stack ? undefined : view.layout?.overview?.y,
    legend: isNeeded() ? entries().filter(({ shown }) => shown) : [],
  });
}

const MAX_ROWS = 200;
const ROW = { class: "tsvis-chart-row" };
const LAYOUTS = [
  { value: "auto", label: "Auto", hint: "Series of like unit and scale share a lane" },
  { value: "false", label: "One plot", hint: "All numbers on one axis" },
  { value: "true", label: "A lane each", hint: "A lane for each series" },
];

class SeriesList {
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

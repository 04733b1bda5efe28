// The search, its progress and its hits.
import { spacer } from "../../../shared/controls.js";
import { element } from "../../../shared/dom.js";
import { counted, isTemporal } from "../format.js";
import { firstCondition } from "../threshold.js";
import { list, stepper } from "./list.js";
import { line, section, symbolButton, textBox, words } from "./parts.js";

/** @import { Toolbar } from "../../../shared/toolbar.js" */
/** @import { Tools } from "../index.js" */
/** @import { Condition, Search } from "../scene.js" */

const KINDS = ["above", "below", "between", "equal"].map((value) => ({
  value,
  label: value === "equal" ? "equal to" : value,
}));

/**
 * @param {Tools} tools
 * @param {Toolbar} bar
 */
export function hitsPanel(tools, bar) {
  const { searcher, cursors, state } = tools;
  const count = () => tools.scene.hits?.count;
  const live = { shown: () => count() && !tools.scene.saved };
  const slow = { shown: () => searcher.share !== null };
  const progress = element("progress", { "aria-label": "Searching" });
  const title = () => (tools.scene.hits && !slow.shown() ? counted(count() ?? 0, "hit") : "Searching");
  const head = line(
    words(bar, title, "title"),
    bar.custom(progress, () => Object.assign(progress, { value: searcher.share ?? 0 }), slow),
    bar.button("Cancel", () => searcher.cancel(), { ...slow, hint: "Stop the search (Escape)" }),
    words(bar, () => (tools.scene.saved && tools.search ? describe(tools.search) : "")),
    conditionControls(tools, bar),
    likenessControls(tools, bar),
    words(bar, () => (tools.scene.hits?.isBehind ? "Newer rows were not searched" : "")),
    spacer(),
    ...stepper(bar, cursors.hits, { noun: "hit", count }),
    bar.button("Overlay", () => tools.comparison.open("hits"), {
      ...live,
      hint: "Lay the hits over each other",
    }),
    bar.button("Label all", () => tools.editor.labelHits(), { ...live, hint: "Turn the hits into labels" }),
    symbolButton(bar, "Clear the hits", "×", () => searcher.start(null), { shown: () => !tools.scene.saved }),
  );
  const rows = list(bar, cursors.hits, () => state.scene.axis);
  return section(bar, "Hits", () => tools.scene.hits || searcher.pending, head, rows);
}

/** @type {(tools: Tools, bar: Toolbar) => Node} */
const conditionControls = (tools, bar) => {
  const { searcher, state } = tools;
  /** @type {(change: Partial<Condition>) => unknown} */
  const search = (change) => tools.condition && searcher.start({ ...tools.condition, ...change });
  const series = () => tools.condition?.series ?? "";
  const states = () => state.scene.series.find(({ label }) => label === series())?.states;
  /** @type {(labels: string[]) => {value: string, label: string}[]} */
  const options = (labels) => [...new Set(labels)].map((label) => ({ value: label, label }));

  const limits = /** @type {const} */ (["above", "below", "equal"]).map((name) => {
    const get = () => String(tools.condition?.[name] ?? "");
    // What is not a number goes to Python as it is, which says what is wrong with it.
    const set = (/** @type {string} */ text) =>
      search({ [name]: text.trim() && Number.isFinite(+text) ? +text : text });
    return textBox(
      bar,
      { name: `Value (${name})`, size: 11 },
      { get, set },
      { shown: () => get() && !states() },
    );
  });
  /** @type {(name: "minDuration" | "merge", label: string, hint: string) => Node} */
  const length = (name, label, hint) => {
    const placeholder = () => (isTemporal(state.scene.axis) ? "0s" : "0");
    const binding = {
      get: () => tools.condition?.[name] ?? "",
      set: (/** @type {string} */ text) => search({ [name]: text }),
    };
    return element(
      "label",
      { class: "tsvis-field" },
      label,
      textBox(bar, { name: label, size: 8, placeholder }, binding, { hint }),
    );
  };
  const controls = [
    bar.select("Series", () => options([...tools.shown.map(({ label }) => label), series()]), {
      get: series,
      set: (label) => searcher.start(firstCondition(tools, label)),
    }),
    bar.select(
      "Condition",
      KINDS,
      {
        get: () => kindOf(tools.condition),
        set: (kind) => searcher.start(firstCondition(tools, series(), kind)),
      },
      { shown: () => !states() },
    ),
    bar.select(
      "State",
      () => options(states() ?? []),
      { get: () => tools.condition?.equal, set: (equal) => search({ equal, above: null, below: null }) },
      { shown: states },
    ),
    ...limits,
    length("minDuration", "at least", "Leave out hits that are shorter than this, such as 5min or 20"),
    length("merge", "merge", "Join hits that are no further apart than this"),
  ];
  const node = element("span", { class: "tsvis-tools-controls" }, ...controls);
  return bar.custom(node, () => {}, { shown: () => tools.condition && !tools.scene.saved });
};

/** @type {(tools: Tools, bar: Toolbar) => Node} */
const likenessControls = (tools, bar) => {
  const likeness = () => (tools.search && "like" in tools.search ? tools.search : null);
  const set = (/** @type {number} */ count) => {
    const search = likeness();
    if (search) tools.searcher.start({ ...search, count });
  };
  const count = bar.number("nearest", () => [1, 100_000], { get: () => likeness()?.count ?? 1, set });
  const note = words(bar, () => `shapes of ${likeness()?.series}, compared sample by sample`);
  const node = element("span", { class: "tsvis-tools-controls" }, count, note);
  return bar.custom(node, () => {}, { shown: () => likeness() && !tools.scene.saved });
};

/** @param {Condition | null} condition */
const kindOf = (condition) => {
  if (!condition || condition.equal !== null) return "equal";
  return condition.below === null ? "above" : condition.above === null ? "below" : "between";
};

/** @param {Search} search */
const describe = (search) => {
  if ("like" in search) return `The nearest shapes of ${search.series}`;
  const limits = { above: search.above, below: search.below, "equal to": search.equal };
  const given = Object.entries(limits).filter(([, value]) => value !== null);
  return `${search.series} ${given.map((limit) => limit.join(" ")).join(" and ")}`;
};

// The search, its progress and its hits.
import { element, spacer } from "../../../shared/dom.js";
import { counted, isTemporal } from "../format.js";
import { list, stepper } from "../listing.js";
import { controls, line, numberBox, section, seriesChooser, symbolButton, textBox, words } from "../tool.js";

/** @import { Toolbar } from "../../../shared/toolbar.js" */
/** @import { Condition, Search, SearchTool } from "./tool.js" */

const KINDS = Object.entries({
  above: "above",
  below: "below",
  between: "between",
  equal: "equal to",
  jump: "jumps by over",
  flat: "is stuck for",
  gap: "pauses for over",
}).map(([value, label]) => ({ value, label }));
const KINDS_OF_STATES = KINDS.filter(({ value }) => ["equal", "flat", "gap"].includes(value));

/** @type {(tool: SearchTool, bar: Toolbar) => Node} */
export const hitsPanel = (tool, bar) => {
  const { cursor, state, tools } = tool;
  const slow = { shown: () => tool.share !== null };
  const progress = element("progress", { "aria-label": "Searching" });
  const title = () => (tool.piece && !slow.shown() ? counted(cursor.count, "hit") : "Searching");
  const head = line(
    words(bar, title, "title"),
    bar.custom(progress, () => Object.assign(progress, { value: tool.share ?? 0 }), slow),
    bar.button("Cancel", () => tool.cancel(), { ...slow, hint: "Stop the search (Escape)" }),
    ...(tools.isLive
      ? [conditionControls(tool, bar), likenessControls(tool, bar)]
      : [words(bar, () => describe(tool.search))]),
    words(bar, () => (tool.piece?.isBehind ? "Newer rows were not searched" : "")),
    bar.button("Find within", () => tool.start({ ...tool.firstCondition(tools.series), within: "hits" }), {
      shown: () => tools.isLive && !tool.condition && cursor.count,
      hint: "Search only these hits",
    }),
    spacer(),
    ...stepper(bar, cursor, "hit"),
    controls(bar, () => cursor.count, ...tools.buttons(bar, tool.name)),
    symbolButton(bar, "Clear the hits", "×", () => tool.start(null), { shown: () => tools.isLive }),
  );
  const rows = list(bar, cursor, () => state.scene.axis);
  return section(bar, "Hits", () => tool.piece || tool.pending, head, rows);
};

/** @type {(tool: SearchTool, bar: Toolbar) => Node} */
const conditionControls = (tool, bar) => {
  const { state, tools } = tool;
  /** @type {(change: Partial<Condition>) => unknown} */
  const search = (change) => tool.condition && tool.start({ ...tool.condition, ...change });
  const series = () => tool.condition?.series ?? "";
  const states = () => state.scene.series.find(({ label }) => label === series())?.states;
  /** @type {(labels: string[]) => {value: string, label: string}[]} */
  const options = (labels) => [...new Set(labels)].map((label) => ({ value: label, label }));

  const limits = /** @type {const} */ (["above", "below", "equal", "jump"]).map((name) => {
    const get = () => /** @type {number | null} */ (tool.condition?.[name] ?? null);
    const set = (/** @type {number | null} */ value) =>
      value === null ? tools.refuse("The search needs a value. Type a number.") : search({ [name]: value });
    const box = numberBox(bar, tools, { name: `Value (${name})`, size: 11 }, { get, set });
    return controls(bar, () => get() !== null && !states(), box);
  });
  /** @type {(name: "minDuration" | "merge", label: string, hint: string) => Node} */
  const length = (name, label, hint) => {
    const placeholder = () => (isTemporal(state.scene.axis) ? "0s" : "0");
    const binding = {
      get: () => tool.condition?.[name] ?? "",
      set: (/** @type {string} */ text) => search({ [name]: text }),
    };
    return element(
      "label",
      { class: "tsvis-field" },
      label,
      textBox(bar, { name: label, size: 8, placeholder }, binding, { hint }),
    );
  };
  /** @type {(name: "gap" | "flat", label: string) => Node} */
  const stepLength = (name, label) => {
    const binding = {
      get: () => tool.condition?.[name] ?? "",
      set: (/** @type {string} */ text) => search({ [name]: text }),
    };
    return textBox(bar, { name: label, size: 8 }, binding, { shown: () => kindOf(tool.condition) === name });
  };
  return controls(
    bar,
    () => tool.condition,
    seriesChooser(bar, tools, "Series", series, () => tool.start(tool.firstCondition(tools.series))),
    bar.select("Condition", () => (states() ? KINDS_OF_STATES : KINDS), {
      get: () => kindOf(tool.condition),
      set: (kind) => tool.start(tool.firstCondition(series(), kind)),
    }),
    bar.select(
      "State",
      () => options(states() ?? []),
      { get: () => tool.condition?.equal, set: (equal) => search({ equal, above: null, below: null }) },
      { shown: () => states() && kindOf(tool.condition) === "equal" },
    ),
    ...limits,
    stepLength("gap", "Length of the pause"),
    stepLength("flat", "Length without change"),
    withinChooser(tool, bar),
    length("minDuration", "at least", "Leave out hits that are shorter than this, such as 5min or 20"),
    length("merge", "merge", "Join hits that are no further apart than this"),
  );
};

/** @type {(tool: SearchTool, bar: Toolbar) => Node} */
const withinChooser = (tool, bar) => {
  const options = () => {
    const { within, outer, withinCount = 0 } = tool.condition ?? {};
    const offered = {
      "": "everywhere",
      same: within === "same" && `within ${outer ? describe(outer) : counted(withinCount, "interval")}`,
      hits: "within these hits",
      labels: tool.state.scene.tools.labels?.count && "within the labels",
      selection: tool.tools.selection && "within the selection",
    };
    return Object.entries(offered).flatMap(([value, label]) => (label ? [{ value, label }] : []));
  };
  return bar.select("Where to search", options, {
    get: () => tool.condition?.within ?? "",
    set: (within) => tool.condition && tool.start({ ...tool.condition, within }),
  });
};

/** @type {(tool: SearchTool, bar: Toolbar) => Node} */
const likenessControls = (tool, bar) => {
  const likeness = () => (tool.search && "like" in tool.search ? tool.search : null);
  const set = (/** @type {number | null} */ count) => {
    const search = likeness();
    if (count === null || !Number.isInteger(count) || count < 1 || count > 100_000)
      tool.tools.refuse("“nearest” needs a whole number from 1 to 100,000.");
    else if (search) tool.start({ ...search, count });
  };
  const box = numberBox(
    bar,
    tool.tools,
    { name: "nearest", size: 8 },
    { get: () => likeness()?.count ?? null, set },
  );
  const count = element("label", { class: "tsvis-field" }, "nearest", box);
  const note = words(bar, () => `shapes of ${likeness()?.series}, compared sample by sample`);
  return controls(bar, likeness, count, note);
};

/** @param {Condition | null} condition */
const kindOf = (condition) => {
  if (!condition) return "equal";
  const named = /** @type {const} */ (["equal", "jump", "gap", "flat"]).find(
    (kind) => condition[kind] !== null,
  );
  if (named) return named;
  return condition.below === null ? "above" : condition.above === null ? "below" : "between";
};

/** @type {(search: Search | null) => string} */
const describe = (search) => {
  if (!search) return "";
  if ("like" in search) return `The nearest shapes of ${search.series}`;
  const values = /** @type {Record<string, unknown>} */ (search);
  const given = KINDS.flatMap(({ value, label }) =>
    values[value] == null ? [] : [`${label} ${values[value]}`],
  );
  return `${search.series} ${given.join(" and ")}${search.outer ? `, within ${describe(search.outer)}` : ""}`;
};

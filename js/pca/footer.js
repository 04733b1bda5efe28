// Below the map: the key to the colours, what can be done with a selection, and the status line.

import { bisectRight, sort, sum } from "d3-array";
import { button, complain, element, Legend, setText, spacer, swatch } from "../shared/dom.js";
import { formatCount, formatPosition, formatValue } from "../shared/ticks.js";
import { rampColor, recordColor, uncertaintyColor } from "./colors.js";
import { markKey } from "./key.js";

/** @import { Shell } from "../shared/shell.js" */
/** @import { State } from "./state.js" */
/** @import { Coloring, Scale } from "./records.js" */

/** @type {(state: State, shell: Shell) => void} */
export function fillFooter(state, shell) {
  const keys = [groupKey, labelKey, colorBar].map((part) => part(state, shell));
  const parts = [...keys, ...[markKey, ramp, actions, remarks].map((part) => part(state, shell))];
  shell.footer.append(...parts.map(({ node }) => node));
  parts.at(-2)?.node.before(spacer());
  const { still } = shell;
  shell.still = () => ({ ...still(), legend: keys.flatMap((key) => key.entries?.() ?? []) });
  const show = () => {
    for (const part of parts) part.show();
    shell.setStatus(status(state));
  };
  for (const event of ["data", "selection", "options"]) state.on(event, show, shell.signal);
  shell.on("theme", show, shell.signal);
  show();
}

/**
 * @typedef {{label: string, color: string}} Entry One line of a PNG's legend.
 * @typedef {(state: State, shell: Shell) => {node: HTMLElement, show: () => void, entries?: () => Entry[]}} Part
 */

/** @type {Part} What sets a selection apart, unless the explanation says so; and how the records were made. */
function remarks(state) {
  const node = element("div", { class: "tsvis-pca-remarks" });
  const show = () => {
    const apart = state.has("panels", "explanation") ? [] : state.contrast.slice(0, 3);
    const names = apart.map(
      ({ feature, difference }) => `${difference < 0 ? "low" : "high"} ${state.features[feature]}`,
    );
    const contrast = names.length && `Set apart by ${names.join(", ")}.`;
    const found = state.found >= 0 && `Found ${state.records.id(state.found)}.`;
    setText(node, [found, contrast, state.scene.note].filter(Boolean).join(" "));
    node.hidden = !node.textContent;
  };
  return { node, show };
}

/** @type {Part} */
function ramp(state, shell) {
  const node = element("span", { class: "tsvis-pca-ramp" });
  const show = () => {
    node.hidden = !state.estimated.length;
    const stops = [0, 0.5, 1].map((uncertainty) => uncertaintyColor(shell.theme, uncertainty));
    node.replaceChildren("Uncertainty 0", gradient(stops), "1");
  };
  return { node, show };
}

/** @type {Part} */
function actions(state, shell) {
  /** @type {(label: string, act: () => void, hint: string) => HTMLElement} */
  const vanishing = (label, act, hint) => {
    const node = button(label, act, hint);
    // Or the focus would go with the button.
    node.addEventListener("click", () => shell.root.focus({ preventScroll: true }));
    return node;
  };
  const label = "Group name";
  const name = element("input", { class: "tsvis-input", placeholder: label, "aria-label": label, size: 10 });
  const group = (/** @type {string} */ label) =>
    state.ask(shell, "group", { keys: state.keysOf(state.selected), label });
  const assign = () => {
    if (name.value.trim()) return group(name.value.trim());
    name.focus();
    complain(name, "Type a name for the group first.");
  };
  name.addEventListener("keydown", (event) => event.key === "Enter" && assign());
  const ungroup = vanishing("Ungroup", () => group(""), "Take the selected records out of their groups");
  const grouping = [
    element("span", {}, name),
    button("Assign", assign, "Put the selected records in this group"),
    ungroup,
  ];
  const others = () => state.shown.filter((row) => !state.isSelected[row]);
  const ofSelection = element(
    "span",
    { class: "tsvis-pca-row", role: "group", "aria-label": "Selection" },
    ...(state.connection.isSaved ? [] : grouping),
    vanishing("Only these", () => state.hide(others()), "Filter out the other records"),
    vanishing("Hide", () => state.hide(state.selected), "Filter out the selected records"),
    vanishing("Deselect", () => state.select([]), "Clear the selection (Escape)"),
  );
  const unfilter = () => {
    state.set("hidden", []);
    state.set("_hidden_groups", []);
  };
  const showAll = vanishing("Show all", unfilter, "Bring back the records that are filtered out");
  const show = () => {
    ofSelection.hidden = !state.selected.length;
    ungroup.hidden = state.selected.every((row) => state.records.groups[row] < 0);
    showAll.hidden = state.shown.length === state.records.count;
  };
  return { node: element("span", { class: "tsvis-pca-row" }, ofSelection, showAll), show };
}

/** @param {State} state */
function status({ scene, records, shown, selected, isSelected, odd, features }) {
  const unseen = sum(isSelected) - selected.length;
  /** @type {(count: number, what: string) => string | false} */
  const some = (count, what) => count > 0 && `${formatCount(count)} ${what}`;
  const absent = Array.from(scene.absent.subarray(0, 3), (feature) => features[feature]).join(", ");
  const more = scene.absent.length > 3 ? ` and ${formatCount(scene.absent.length - 3)} more` : "";
  return [
    `${formatCount(scene.count)} ${scene.count === 1 ? "record" : "records"}`,
    records.count < scene.count && `the newest ${formatCount(records.count)} shown`,
    some(scene.unfinished, "unfinished"),
    some(odd.length, scene.monitored ? "odd by the monitor" : "odd"),
    some(
      selected.length + unseen,
      unseen ? `selected (${formatCount(selected.length)} in sight)` : "selected",
    ),
    some(records.count - shown.length, "filtered out"),
    scene.explained > 0 && `the map holds ${Math.round(100 * scene.explained)}% of the variance`,
    scene.provisional && "provisional until more records finish",
    scene.count > 0 && absent && `no values yet for ${absent}${more}`,
    scene.replay && `step ${formatCount(scene.replay.position)} of ${formatCount(scene.replay.steps)}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

const MOST_ENTRIES = 100;
const STOPS = [0, 0.25, 0.5, 0.75, 1];

/** @type {WeakMap<object, number[]>} The groups or labels that records have, by placement. */
const codesIn = new WeakMap();

/** @type {(state: State, shell: Shell, coloring: "group" | "label") => (Entry & {code: number})[]} */
function classes(state, { theme }, coloring) {
  if (state.coloring !== coloring) return [];
  const { placement } = state;
  // As unsigned numbers, so that the records without one come last.
  const codes = codesIn.get(placement) ?? sort(new Set(placement.colors), (code) => code >>> 0);
  codesIn.set(placement, codes);
  return codes.slice(0, MOST_ENTRIES).map((code) => ({
    code,
    label: nameOf(state, coloring, code) ?? `No ${coloring}`,
    color: recordColor(theme, coloring, code),
  }));
}

/** @type {Part} */
function groupKey(state, shell) {
  const groups = () => {
    const { hiddenGroups } = state;
    return classes(state, shell, "group").map((group) => ({
      ...group,
      shown: !hiddenGroups.has(group.code),
    }));
  };
  const legend = new Legend((shown) => {
    const hidden = groups().flatMap(({ code }, i) => (shown[i] ? [] : [code]));
    state.hideGroups(hidden);
  });
  const entries = () => groups().filter(({ shown }) => shown);
  return { node: legend.node, show: () => legend.update(groups()), entries };
}

/** @type {Part} */
function labelKey(state, shell) {
  const node = element("span", { class: "tsvis-pca-labels", role: "group", "aria-label": "Labels" });
  const entries = () => classes(state, shell, "label");
  const show = () => {
    node.replaceChildren(...entries().map(({ label, color }) => element("span", {}, swatch(color), label)));
    node.hidden = !node.children.length;
  };
  return { node, show, entries };
}

/** @type {Part} */
function colorBar(state, shell) {
  const node = element("span", { class: "tsvis-pca-ramp", role: "group", "aria-label": "Colour bar" });
  const entries = () => {
    const { ramp } = state.scene;
    if (state.coloring !== "color" || !ramp) return [];
    const [low, high] = ramp.range;
    return STOPS.map((share) => ({
      label: formatOn(ramp, low + share * (high - low), high - low),
      color: rampColor(shell.theme, share),
    }));
  };
  const show = () => {
    const stops = entries();
    node.hidden = !stops.length;
    if (node.hidden) return;
    const [low, high] = [0, stops.length - 1].map((i) => element("span", {}, stops[i].label));
    const name = element("strong", {}, state.scene.ramp?.name ?? "");
    node.replaceChildren(name, low, gradient(stops.map(({ color }) => color)), high);
  };
  return { node, show, entries };
}

/** @param {string[]} colors */
function gradient(colors) {
  const bar = element("span", { class: "tsvis-pca-gradient" });
  bar.style.background = `linear-gradient(to right, ${colors.join(", ")})`;
  return bar;
}

/**
 * One record's group, label or colour value, for a tooltip.
 * @type {(state: State, coloring: Coloring, row: number) => {label: string, value: string}}
 */
export function describeColor(state, coloring, row) {
  const { records, scene } = state;
  if (coloring === "color" && scene.ramp) {
    const value = Number.isNaN(records.shades[row]) ? "none" : formatOn(scene.ramp, records.shades[row], 0);
    return { label: scene.ramp.name || "Colour", value };
  }
  if (coloring === "label" && scene.labels) {
    const code = scene.labels.codes[bisectRight(scene.labels.edges, records.times[row])];
    return { label: "Label", value: nameOf(state, "label", code) ?? "none" };
  }
  return { label: "Group", value: nameOf(state, "group", records.groups[row]) ?? "none" };
}

/** @type {(state: State, coloring: "group" | "label", code: number) => string | undefined} */
function nameOf({ records, scene }, coloring, code) {
  return coloring === "group" ? records.labels.get(code) : scene.labels?.names[code];
}

/**
 * A value with as much detail as suits a range of that length. With a length of 0, it is given in full.
 * @type {(scale: Scale, offset: number, length: number) => string}
 */
function formatOn({ axis, origin }, offset, length) {
  if (axis.kind === "number") {
    const needed = length ? Math.ceil(Math.log10(Math.abs(offset) / length)) + 2 : 8;
    return formatValue(offset, Math.min(Math.max(needed, 3), 15));
  }
  const text = formatPosition(axis, offset, BigInt(origin));
  const [minutes, days] = [length / 60e9, length / 86_400e9];
  return axis.kind === "time" && minutes > 30 ? text.slice(0, days > 5 ? 10 : 16) : text;
}

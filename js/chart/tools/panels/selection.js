// The numbers of the selection, and what can be done with it.
import { spacer } from "../../../shared/controls.js";
import { element, swatch } from "../../../shared/dom.js";
import { Span } from "../../../shared/span.js";
import { seriesColors, stateColors } from "../../colors.js";
import { withUnit } from "../../scene.js";
import {
  asTabbed,
  formatEnds,
  formatLength,
  formatStatistic,
  isTemporal,
  rateUnit,
  STATISTICS,
} from "../format.js";
import { firstCondition } from "../threshold.js";
import { line, rebuilt, section, symbolButton, words } from "./parts.js";

/** @import { Toolbar } from "../../../shared/toolbar.js" */
/** @import { Tools } from "../index.js" */
/** @import { Measure, Measures } from "../scene.js" */

const SIMILAR = 10;
const COPIED_MS = 1500;

/**
 * @param {Tools} tools
 * @param {Toolbar} bar
 */
export function selectionPanel(tools, bar) {
  const { state, searcher } = tools;
  const span = () => (state.choices.selection ? Span.decode(state.choices.selection) : new Span(0, 0));
  const live = { shown: () => !tools.scene.saved };
  const options = () => tools.shown.map(({ label }) => ({ value: label, label }));
  const chosen = { get: () => tools.series, set: (/** @type {string} */ label) => (tools.series = label) };
  const findSimilar = () => searcher.start({ series: tools.series, like: span().toJSON(), count: SIMILAR });
  const repeat = () => tools.comparison.open("periods", periodLike(tools, span().length));

  const head = line(
    words(bar, () => formatLength(state.scene.axis, span().length), "title"),
    words(bar, () => formatEnds(state.scene.axis, span()).join(" to ")),
    words(bar, () => (tools.scene.measures?.exact === false ? "About, from a saved summary" : "")),
    spacer(),
    bar.select("Series to search", options, chosen, { shown: () => live.shown() && tools.shown.length > 1 }),
    bar.button("Find similar", findSimilar, { ...live, hint: "Find the nearest shapes in all the data" }),
    bar.button("Find by value", () => searcher.start(firstCondition(tools, tools.series)), {
      ...live,
      hint: "Find where the series is above or below a line, or in a state",
    }),
    bar.button("Overlay", repeat, {
      shown: () => live.shown() && !tools.scene.overlay?.isChart,
      hint: "Lay all periods of about this length over each other",
    }),
    bar.button("Label", () => tools.editor.labelSelection(), {
      ...live,
      hint: "Make it a label (L, or 1 to 9)",
    }),
    copyButton(tools, bar),
    symbolButton(bar, "Clear the selection", "×", () => state.choose({ selection: null })),
  );
  const table = rebuilt(
    bar,
    element("table"),
    () => [JSON.stringify(tools.scene.measures), tools.view.shell.theme, state.scene.series],
    () => (tools.scene.measures ? tableRows(tools, tools.scene.measures) : []),
  );
  const numbers = element("div", { class: "tsvis-tools-numbers" }, table);
  return section(bar, "Selection", () => state.choices.selection, head, numbers);
}

/** @type {(tools: Tools, measures: Measures) => Node[]} */
const tableRows = (tools, { span, rows }) => {
  const [{ scene }, { theme }] = [tools.state, tools.view.shell];
  const { suffix, factor } = rateUnit(scene.axis, span.to - span.from);
  const names = STATISTICS.map(([name, title]) => (name === "slope" ? title + suffix : title));
  const body = rows.map((measure) => {
    const index = scene.series.findIndex(({ label }) => label === measure.label);
    const dot = measure.states ? [] : [swatch(seriesColors(scene, theme)[index])];
    const cells = (measure.states ? STATISTICS.slice(0, 1) : STATISTICS).map(([name]) =>
      element("td", {}, formatStatistic(measure, name, factor)),
    );
    const title = withUnit(scene.series[index]);
    const name = element("th", { scope: "row", title }, ...dot, title);
    return element("tr", {}, name, ...cells, ...(measure.states ? [statesCell(tools, index, measure)] : []));
  });
  return [
    element("tr", {}, element("td"), ...names.map((name) => element("th", { scope: "col" }, name))),
    ...body,
  ];
};

/** @type {(tools: Tools, index: number, measure: Measure) => Node} */
const statesCell = ({ state: { scene }, view }, index, { states }) => {
  const [times, colors] = [states ?? [], stateColors(scene, index, view.shell.theme)];
  const total = times.reduce((sum, time) => sum + time, 0);
  const codes = [...times.keys()].filter((code) => times[code] > 0).sort((a, b) => times[b] - times[a]);
  const entries = codes.map((code) => {
    const spent = `${formatLength(scene.axis, times[code])} (${Math.round((100 * times[code]) / total)}%)`;
    return element("span", {}, swatch(colors[code]), `${scene.series[index].states?.[code]} ${spent}`);
  });
  return element("td", { colspan: STATISTICS.length - 1, class: "tsvis-tools-states" }, ...entries);
};

/** @type {(tools: Tools, bar: Toolbar) => Node} */
const copyButton = (tools, bar) => {
  let isFresh = false;
  const copy = async () => {
    if (!tools.scene.measures) return;
    await copyText(asTabbed(cellsToCopy(tools, tools.scene.measures)), tools.view.shell.root);
    isFresh = true;
    bar.update();
    await new Promise((resolve) => setTimeout(resolve, COPIED_MS));
    isFresh = false;
    bar.update();
  };
  return bar.button(() => (isFresh ? "Copied" : "Copy"), copy, {
    hint: "Copy the numbers, with all their digits",
  });
};

/** @type {(tools: Tools, measures: Measures) => (string | number | null)[][]} */
const cellsToCopy = ({ state: { scene } }, { span, rows }) => {
  const [ends, inTime] = [formatEnds(scene.axis, Span.decode(span)), isTemporal(scene.axis)];
  const names = STATISTICS.map(([name]) => name);
  const states = rows.flatMap(({ label, states }) => {
    const own = scene.series.find((series) => series.label === label)?.states ?? [];
    return (states ?? []).map((time, code) => [label, own[code], inTime ? time / 1e9 : time]);
  });
  return [
    ["series", "start", "end", ...names.map((name) => (name === "slope" && inTime ? "slope per s" : name))],
    ...rows.map((row) => [row.label, ...ends, ...names.map((name) => row[name])]),
    ...(states.length ? [[], ["series", "state", inTime ? "seconds" : "length"], ...states] : []),
  ];
};

/**
 * Pages that are not served securely have only the older way to the clipboard.
 * @type {(text: string, root: HTMLElement) => Promise<void>}
 */
const copyText = async (text, root) => {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    const area = root.appendChild(element("textarea", { style: "position: absolute; opacity: 0" }, text));
    area.select();
    document.execCommand("copy");
    area.remove();
    root.focus({ preventScroll: true });
  }
};

/**
 * The usual period that is nearest to a length, or else the length itself, rounded.
 * @type {(tools: Tools, length: number) => string}
 */
const periodLike = ({ state: { scene } }, length) => {
  if (!isTemporal(scene.axis)) return String(Number(length.toPrecision(4)));
  const usual = { "1min": 60, "1h": 3600, "8h": 28_800, "1D": 86_400, "7D": 604_800, Y: 31_557_600 };
  const near = Object.entries(usual).find(([, seconds]) => Math.abs(Math.log(length / 1e9 / seconds)) < 0.5);
  if (scene.axis.kind === "time" && near) return near[0];
  const units = Object.entries({ D: 86_400e9, h: 3600e9, min: 60e9, s: 1e9, ms: 1e6, us: 1e3 });
  const [unit, size] = units.find(([, own]) => length >= 5 * own) ?? ["ns", 1];
  return `${Math.round(length / size)}${unit}`;
};

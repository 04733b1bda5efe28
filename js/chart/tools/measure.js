import { copyText, element, spacer, swatch } from "../../shared/dom.js";
import { List } from "../../shared/list.js";
import { Span } from "../../shared/span.js";
import { across } from "../marks/annotations.js";
import { seriesColors, stateColors, withUnit } from "../scene.js";
import { dragged, gripAt, nudged } from "./edges.js";
import {
  asTabbed,
  formatEnds,
  formatLength,
  formatStatistic,
  isTemporal,
  rateUnit,
  STATISTICS,
} from "./format.js";
import { drawHandles } from "./marks.js";
import { ChartTool, line, section, symbolButton, words } from "./tool.js";

/** @import { Column } from "../../shared/list.js" */
/** @import { WireSpan } from "../../shared/span.js" */
/** @import { Toolbar } from "../../shared/toolbar.js" */
/** @import { Hook } from "./tool.js" */

/**
 * @typedef {"count" | "min" | "max" | "mean" | "std" | "rms" | "change" | "slope"} Statistic
 * @typedef {Record<Statistic, number | null> & {label: string, states: number[] | null}} Measure
 *   `states` has the time spent in each.
 * @typedef {{span: WireSpan, rows: Measure[], exact: boolean}} Measures
 */

/**
 * Shows the numbers of the selection, and moves its edges.
 * @extends {ChartTool<Measures>}
 */
export class MeasureTool extends ChartTool {
  name = "measures";

  /** @type {Hook<"panel">} */
  panel(bar) {
    const { state, tools } = this;
    const span = () => tools.selection ?? new Span(0, 0);

    const head = line(
      words(bar, () => formatLength(state.scene.axis, span().length), "title"),
      words(bar, () => formatEnds(state.scene.axis, span()).join(" to ")),
      words(bar, () => (this.piece?.exact === false ? "About, from a saved summary" : "")),
      spacer(),
      ...tools.buttons(bar, this.name),
      copyButton(this, bar),
      symbolButton(bar, "Clear the selection", "×", () => state.choose({ selection: null })),
    );
    const point = (/** @type {Measure} */ { label }) => (tools.series = label);
    const list = new List("Numbers of the selection", [], { activate: point });
    /** @type {Measure[]} */
    let rows = [];
    /** @type {unknown[]} */
    let known = [];
    const numbers = bar.custom(list.node, () => {
      const now = [JSON.stringify(this.piece), this.view.shell.theme, state.scene.series];
      if (now.some((value, i) => value !== known[i])) {
        if (this.piece) list.columns = columnsOf(this, this.piece);
        [known, rows] = [now, [...(this.piece?.rows ?? [])]];
      }
      const isChoice = tools.isLive && rows.length > 1;
      list.show(rows, { current: rows.find(({ label }) => isChoice && label === tools.series) });
    });
    return section(bar, "Selection", () => state.choices.selection, head, numbers);
  }

  /** @type {Hook<"drawOver">} */
  drawOver(surface, { plot }) {
    const { selection } = this.tools;
    const edges = selection ? across(plot, this.state.span, selection) : [];
    drawHandles(surface, edges, plot.y + plot.height / 2, surface.shell.theme.ink);
  }

  /** @type {Hook<"targetAt">} */
  targetAt({ plot }, start) {
    const { selection } = this.tools;
    const grip = selection && gripAt(across(plot, this.state.span, selection), start.x);
    if (!selection || !grip || grip === "both") return null;
    return {
      cursor: "ew-resize",
      drag: () => ({ move: (point) => this.#select(dragged(this.tools, selection, grip, start, point)) }),
    };
  }

  /** @type {Hook<"keyAction">} */
  keyAction({ key, ctrlKey, metaKey }) {
    const [{ selection }, direction] = [this.tools, { "[": -1, "]": 1 }[key]];
    if (!selection || !direction || ctrlKey || metaKey) return null;
    return () => this.#select(nudged(this.tools, selection, "end", direction));
  }

  /** @param {Span} span */
  #select(span) {
    this.state.choose({ selection: span.toJSON() });
  }
}

const COPIED_MS = 1500;

/** @type {(tool: MeasureTool, measures: Measures) => Column<Measure>[]} */
const columnsOf = (tool, { span }) => {
  const [{ scene }, { theme }] = [tool.state, tool.view.shell];
  const { suffix, factor } = rateUnit(scene.axis, span.to - span.from);
  const indexOf = (/** @type {Measure} */ row) => scene.series.findIndex(({ label }) => label === row.label);
  const nameOf = (/** @type {Measure} */ row) => {
    const dot = row.states ? [] : [swatch(seriesColors(scene, theme)[indexOf(row)])];
    return element("span", {}, ...dot, withUnit(scene.series[indexOf(row)]));
  };
  /** @type {Column<Measure>[]} */
  const numbers = STATISTICS.map(([name, title], i) => ({
    title: name === "slope" ? title + suffix : title,
    isNumber: true,
    value: (row) => row[name] ?? Number.NaN,
    cell(row) {
      if (!row.states || name === "count") return formatStatistic(row, name, factor);
      return i === 1 ? statesCell(tool, indexOf(row), row) : null;
    },
  }));
  return [{ title: "Series", isWide: true, cell: nameOf, value: ({ label }) => label }, ...numbers];
};

/** @type {(tool: MeasureTool, index: number, measure: Measure) => Node} */
const statesCell = ({ state: { scene }, view }, index, { states }) => {
  const [times, colors] = [states ?? [], stateColors(scene, index, view.shell.theme)];
  const total = times.reduce((sum, time) => sum + time, 0);
  const codes = [...times.keys()].filter((code) => times[code] > 0).sort((a, b) => times[b] - times[a]);
  const entries = codes.map((code) => {
    const spent = `${formatLength(scene.axis, times[code])} (${Math.round((100 * times[code]) / total)}%)`;
    return element("span", {}, swatch(colors[code]), `${scene.series[index].states?.[code]} ${spent}`);
  });
  return element("div", { class: "tsvis-tools-states" }, ...entries);
};

/** @type {(tool: MeasureTool, bar: Toolbar) => Node} */
const copyButton = (tool, bar) => {
  let isFresh = false;
  const copy = async () => {
    if (!tool.piece) return;
    await copyText(asTabbed(cellsToCopy(tool, tool.piece)), tool.view.shell.root);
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

/** @type {(tool: MeasureTool, measures: Measures) => (string | number | null)[][]} */
const cellsToCopy = ({ state: { scene } }, { span, rows }) => {
  const inTime = isTemporal(scene.axis);
  const ends = formatEnds(scene.axis, Span.decode(span)).map((end) =>
    end.replace("−", "-").replaceAll(",", ""),
  );
  const names = STATISTICS.map(([name]) => name);
  const states = rows.flatMap(({ label, states }) => {
    const known = scene.series.find((series) => series.label === label)?.states ?? [];
    return (states ?? []).map((time, code) => [label, known[code], inTime ? time / 1e9 : time]);
  });
  return [
    ["series", "start", "end", ...names.map((name) => (name === "slope" && inTime ? "slope per s" : name))],
    ...rows.map((row) => [row.label, ...ends, ...names.map((name) => row[name])]),
    ...(states.length ? [[], ["series", "state", inTime ? "seconds" : "length"], ...states] : []),
  ];
};

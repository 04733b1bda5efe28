import { LatestRequest } from "../../../shared/connection.js";
import { element, spacer } from "../../../shared/dom.js";
import { List } from "../../../shared/list.js";
import { formatCount } from "../../../shared/ticks.js";
import { isText } from "../../scene.js";
import {
  counted,
  formatEnds,
  formatLength,
  formatStatistic,
  isTemporal,
  rateUnit,
  STATISTICS,
} from "../format.js";
import { intervalAt } from "../listing.js";
import { outline } from "../marks.js";
import { ChartTool, controls, line, section, symbolButton, textBox, words } from "../tool.js";
import { FigurePlot } from "./plot.js";

/** @import { Column } from "../../../shared/list.js" */
/** @import { Toolbar } from "../../../shared/toolbar.js" */
/** @import { Interval, Rows } from "../listing.js" */
/** @import { Statistic } from "../measure.js" */
/** @import { Hook } from "../tool.js" */

/**
 * @typedef {{among: string, period: string, series: string}} Choice
 * @typedef {Choice & {version: number, hasAlarms: boolean}} Piece
 * @typedef {{rows: Rows, figures: Record<Statistic, Float64Array>, total: number, problem?: string}} Table
 * @typedef {Interval & Record<Statistic, number>} Row
 */

/** @type {[string, number][]} With their lengths in seconds. */
const PERIODS = [
  ["W", 604_800],
  ["1D", 86_400],
  ["8h", 28_800],
  ["1h", 3600],
  ["1min", 60],
  ["1s", 1],
];
const LEAST_PERIODS = 6;

/**
 * A table with the statistics of each hit, label, alarm or period, and a plot of one of them over time.
 * @extends {ChartTool<Piece>}
 */
export class PerIntervalTool extends ChartTool {
  name = "per";
  /** @type {Row[]} In the order of their starts. */
  rows = [];
  /** @type {Row | undefined} The last that the user went to. */
  current;
  /** @type {Statistic} */
  figure = "mean";
  #total = 0;
  #problem = "";
  /** @type {number | undefined} */
  #version;
  #request = new LatestRequest(this.state.connection, "per-rows", (table) => this.#take(table));

  get busy() {
    return this.#request.busy;
  }

  /** What a slope is shown for. */
  get rate() {
    return rateUnit(this.state.scene.axis, this.rows[0]?.span.length ?? 0);
  }

  update() {
    if (this.piece?.version === this.#version) return;
    this.#version = this.piece?.version;
    if (this.piece) this.#request.send({});
    else this.#take(null);
  }

  /** @param {Row} row */
  visit(row) {
    this.current = row;
    this.tools.show(row.span);
    this.tools.changed();
  }

  /** @type {Hook<"panel">} */
  panel(bar) {
    const { tools } = this;
    const noun = () => this.piece?.among.slice(0, -1) ?? "";
    const figures = STATISTICS.map(([value, label]) => ({ value, label: `Plot: ${label}` }));
    const plotted = (/** @type {Statistic} */ figure) => {
      this.figure = figure;
      tools.changed();
    };
    const head = line(
      words(bar, () => counted(this.#total, noun()), "title"),
      tools.isLive ? this.#choosers(bar) : words(bar, () => `of ${this.piece?.series}`),
      words(bar, () =>
        this.rows.length < this.#total ? `The first ${formatCount(this.rows.length)} are listed` : "",
      ),
      words(bar, () => this.#problem, "problem"),
      spacer(),
      bar.select("Figure to plot", figures, { get: () => this.figure, set: plotted }),
      symbolButton(bar, "Close the table", "×", () => tools.ask("per", { choice: null }), {
        shown: () => tools.isLive,
      }),
    );
    const list = new List("Statistics for each interval", this.#columns(), {
      activate: (row) => this.visit(row),
    });
    const plot = new FigurePlot(this);
    /** @type {Row[]} */
    let listed = [];
    const show = () => {
      if (listed !== this.rows) list.columns = this.#columns();
      listed = this.rows;
      list.show(this.rows, { current: this.current });
      plot.update();
    };
    const body = bar.custom(element("div", {}, plot.node, list.node), show, {
      shown: () => this.rows.length,
    });
    return section(bar, "Table", () => this.piece, head, body);
  }

  /** @type {Hook<"buttons">} */
  buttons(bar, panel) {
    const { tools, state } = this;
    const among = { tools: "periods", hits: "hits", labels: "labels" }[panel];
    const open = () => {
      const searched =
        among === "hits" &&
        state.scene.series.find(({ label }) => label === state.scene.tools.hits?.search?.series);
      const series = searched && !isText(searched) ? searched.label : tools.series;
      this.#choose({ among, series, period: this.piece?.period ?? this.#firstPeriod() });
    };
    const hint = `The statistics of each ${among === "periods" ? "day, shift or other period" : among?.slice(0, -1)}`;
    return among ? [bar.button(among === "periods" ? "Table" : `Table of ${among}`, open, { hint })] : [];
  }

  /** @type {Hook<"drawOver">} */
  drawOver(surface, { plot }) {
    if (this.current) outline(surface, plot, this.state.span, this.current.span, surface.shell.theme.accent);
  }

  /** @param {Toolbar} bar */
  #choosers(bar) {
    const { state } = this;
    /** @type {(name: keyof Choice) => import("../../../shared/choices.js").Binding<string>} */
    const bound = (name) => ({
      get: () => this.piece?.[name] ?? "",
      set: (value) => this.#choose({ [name]: value }),
    });
    const series = () => state.scene.series.map(({ label }) => ({ value: label, label }));
    const kinds = () =>
      ["periods", "hits", "labels", ...(this.piece?.hasAlarms ? ["alarms"] : [])].map((value) => ({
        value,
        label: `for each ${value.slice(0, -1)}`,
      }));
    return controls(
      bar,
      () => true,
      bar.select("Series in the table", series, bound("series")),
      bar.select("Rows of the table", kinds, bound("among")),
      textBox(bar, { name: "Period of the table", size: 8 }, bound("period"), {
        hint: "Such as 1D, 8h, W, M or a number",
        shown: () => this.piece?.among === "periods",
      }),
    );
  }

  /** @returns {Column<Row>[]} */
  #columns() {
    const [{ axis }, { suffix, factor }] = [this.state.scene, this.rate];
    /** @type {Column<Row>[]} */
    const named = [{ title: "Label", cell: ({ name }) => name ?? "", value: ({ name }) => name ?? "" }];
    return [
      {
        title: "Start",
        cell: ({ span }) => formatEnds(axis, span)[0],
        value: ({ span }) => span.from,
        isWide: true,
      },
      ...(this.rows[0]?.name == null ? [] : named),
      {
        title: "Length",
        cell: ({ span }) => formatLength(axis, span.length),
        value: ({ span }) => span.length,
        isNumber: true,
      },
      ...STATISTICS.map(([name, title]) => ({
        title: name === "slope" ? title + suffix : title,
        cell: (/** @type {Row} */ row) => formatStatistic({ ...row, label: "", states: null }, name, factor),
        value: (/** @type {Row} */ row) => row[name],
        isNumber: true,
      })),
    ];
  }

  /** @param {Partial<Choice>} change */
  #choose(change) {
    const { among, period, series } = { ...this.piece, ...change };
    this.current = undefined;
    this.tools.ask("per", { choice: { among, period, series } });
  }

  /** The longest usual period of which the data has several. */
  #firstPeriod() {
    const { scene, extent } = this.state;
    const longest = extent.length / LEAST_PERIODS;
    if (!isTemporal(scene.axis)) return String(10 ** Math.floor(Math.log10(longest)));
    const usual = scene.axis.kind === "time" ? PERIODS : PERIODS.slice(1);
    return usual.find(([, seconds]) => seconds * 1e9 <= longest)?.[0] ?? "100ms";
  }

  /** @param {Table | null} table */
  #take(table) {
    const { rows, figures, total = 0, problem = "" } = table ?? {};
    [this.#total, this.#problem] = [total, problem];
    /** @type {(i: number) => any} */
    const figuresAt = (i) => Object.fromEntries(STATISTICS.map(([name]) => [name, figures?.[name][i]]));
    this.rows = rows ? Array.from(rows.ids, (_, i) => ({ ...intervalAt(rows, i), ...figuresAt(i) })) : [];
    const visited = JSON.stringify(this.current?.span);
    this.current = this.current && this.rows.find(({ span }) => JSON.stringify(span) === visited);
    this.tools.changed();
  }
}

// The explorer's monitor: its controls, its list of episodes, and the order in which series left normal.
import { counted, formatLength, isTemporal } from "../chart/tools/format.js";
import { field, symbolButton, textBox } from "../chart/tools/tool.js";
import { element, setText, spacer } from "../shared/dom.js";
import { bindGestures } from "../shared/gestures.js";
import { List } from "../shared/list.js";
import { Span } from "../shared/span.js";
import { contains } from "../shared/surface.js";
import { formatCount, formatPosition } from "../shared/ticks.js";
import { episodeAt, formatDelay, formatPeak, lengthOf, namesOf, parseLength, successor } from "./episodes.js";

/** @import { ChartView } from "../chart/view.js" */
/** @import { Point } from "../shared/gestures.js" */
/** @import { WireSpan } from "../shared/span.js" */
/** @import { Episode, Onset } from "./episodes.js" */
/** @import { ExplorerView } from "./index.js" */

/**
 * @typedef {object} Monitoring A monitor at work.
 * @property {string} label Of its series in the chart.
 * @property {WireSpan[]} normal The stretches that it was fitted to here, if it was.
 * @property {Episode[]} episodes The gravest.
 * @property {number} total
 * @property {number} lanes How many series an episode brings into the lanes.
 * @property {boolean} byFeature Whether it has limits for single series.
 * @property {boolean} canPicture Whether there is a video for the deviations.
 *
 * @typedef {{show_deviations: boolean, show_expected: boolean, left_out: string[]}} MonitorOptions
 */

/** How near to an alarm a click must be, in CSS pixels. */
const REACH = 4;
const CAUTION = "The first to move need not be the cause.";

export class AlarmPanel {
  /** @type {Episode | undefined} */
  #current;
  /** @type {Episode[]} Those that are long and high enough. */
  #listed = [];
  /** @type {Episode[]} */
  #all = [];
  #least = { duration: "", peak: "" };
  #problem = "";
  #isOpen = true;

  /**
   * @param {ExplorerView} view
   * @param {ChartView} chart
   */
  constructor(view, chart) {
    const { shell } = view;
    this.view = view;
    this.chart = chart;
    this.episodes = this.#episodeList();
    this.onsets = this.#onsetList();
    view.controls.append(...this.#normalButtons());
    chart.state.on("change", () => shell.toolbar.update(), shell.signal);
    bindGestures(chart.surface.canvas, { click: (point) => this.#click(point) }, shell.signal);
    const node = element("div", { class: "tsvis-explorer-alarms", role: "group", "aria-label": "Alarms" });
    shell.body.before(shell.toolbar.custom(node, () => this.#update(), { shown: () => this.#monitoring }));
    node.append(this.#bar(), this.#lists());
  }

  get #monitoring() {
    return this.view.connection.scene.monitoring;
  }

  get #axis() {
    return this.view.connection.scene.axis;
  }

  /** Whether the selection is the current episode. */
  get #isSelected() {
    return JSON.stringify(this.chart.state.choices.selection) === JSON.stringify(this.#current?.span);
  }

  #update() {
    const all = this.#monitoring?.episodes ?? [];
    if (all !== this.#all) {
      const [earlier, wasSelected] = [this.#current, this.#isSelected];
      this.#all = all;
      this.#current = earlier && successor(earlier, all);
      this.#filter();
      // An episode that is still running has grown.
      if (wasSelected && this.#current && !this.#isSelected)
        this.chart.state.choose({ selection: this.#current.span });
    }
    this.episodes.show(this.#listed, { current: this.#current });
    if (this.#current) this.onsets.show(this.#current.onsets);
  }

  #filter() {
    const isTime = isTemporal(this.#axis);
    const [duration, peak] = [
      parseLength(this.#least.duration, isTime),
      parseLength(this.#least.peak, false),
    ];
    this.#problem = "";
    if (Number.isNaN(duration))
      this.#problem = `The least duration must be a length, such as ${isTime ? "30 s, 10 min or 2 h" : "20"}.`;
    if (Number.isNaN(peak)) this.#problem = "The least peak must be a number, such as 2.";
    this.#listed = this.#all.filter((episode) => !(lengthOf(episode) < duration || episode.peak < peak));
  }

  /**
   * Selects an episode, shows its beginning, and brings the first series that moved into the lanes.
   * @param {Episode | undefined} episode
   */
  async #open(episode) {
    if (!episode) return;
    const { state } = this.chart;
    this.#current = episode;
    await this.#showLanes(namesOf(episode));
    const span = state.spanFor(state.extent.locate(Span.decode(episode.opening)), state.extent);
    state.choose({ selection: (this.#current ?? episode).span });
    state.move({ span, follow: false });
  }

  /** @param {string[]} names */
  async #showLanes(names) {
    const [{ state }, monitoring] = [this.chart, this.#monitoring];
    if (!monitoring) return;
    const wanted = [monitoring.label, ...names.slice(0, monitoring.lanes)];
    const isCharted = (/** @type {string} */ name) => state.scene.series.some(({ label }) => label === name);
    if (!wanted.every(isCharted) && !this.view.connection.isSaved)
      await this.view.ask("chart", { labels: wanted });
    state.choose({
      lanes: wanted.filter(isCharted).map((label) => [label]),
      hidden: state.choices.hidden.filter((label) => !wanted.includes(label)),
      top: 0,
    });
  }

  /** @param {number} step It goes round, in the order of the list. */
  #step(step) {
    const { rows } = this.episodes;
    const place = this.#current ? rows.indexOf(this.#current) : -1;
    this.#open(rows.at(place < 0 ? Math.min(step, 0) : (place + step) % rows.length));
  }

  /** @param {Point} point */
  #click(point) {
    const { layout, state, tools } = this.chart;
    const lane = layout?.panels.find(({ rect }) => contains(rect, point));
    const isScore = lane?.scale.series.some((i) => state.scene.series[i].label === this.#monitoring?.label);
    if (!lane || !isScore || tools.hover(point)?.click) return;
    const [from, to] = [-REACH, REACH].map((by) => (point.x + by - lane.rect.x) / lane.rect.width);
    this.#open(episodeAt(state.span.slice(from, to), this.#all));
  }

  #normalButtons() {
    const { view, chart } = this;
    const selection = () => chart.state.choices.selection;
    const stretches = () => this.#monitoring?.normal ?? [];
    const holdsOne = () =>
      stretches().some((span) => {
        const [start, end] = Span.decode(/** @type {WireSpan} */ (selection())).locate(Span.decode(span));
        return start > -1e-9 && end < 1 + 1e-9;
      });
    /** @type {(label: string, edit: string, hint: string, shown: () => unknown) => Node} */
    const editor = (label, edit, hint, shown) =>
      view.shell.toolbar.button(label, () => view.ask("normal", { span: selection(), edit }), {
        hint,
        shown: () => selection() && !view.connection.isSaved && shown(),
      });
    return [
      editor("Use as normal", "use", "Learn normal running from the selection", () => !this.#isSelected),
      editor(
        "Add to normal",
        "add",
        "Learn from the selection too, such as another load",
        () => stretches().length,
      ),
      editor(
        "Remove from normal",
        "remove",
        "Do not learn from this stretch",
        () => stretches().length > 1 && holdsOne(),
      ),
    ];
  }

  #bar() {
    const { view } = this;
    const bar = view.shell.toolbar;
    const [isLive, options] = [!view.connection.isSaved, () => view.connection.scene.monitorOptions];
    /** @type {(name: string, sign: string, step: number) => Node} */
    const stepper = (name, sign, step) =>
      symbolButton(bar, name, sign, () => this.#step(step), { enabled: () => this.#listed.length });
    /** @type {(key: "duration" | "peak", hint: string) => Node} */
    const least = (key, hint) => {
      const set = (/** @type {string} */ text) => {
        this.#least[key] = text;
        this.#filter();
        bar.update();
      };
      const box = { name: `Least ${key}`, size: key === "peak" ? 5 : 8, placeholder: () => "any" };
      return field(bar, [box.name, textBox(bar, box, { get: () => this.#least[key], set }, { hint })]);
    };
    /** @type {(label: string, name: "show_deviations" | "show_expected", hint: string, can: () => unknown) => Node} */
    const toggle = (label, name, hint, can) =>
      bar.toggle(
        label,
        { get: () => options()[name], set: (on) => view.ask("monitor-option", { name, on }) },
        { hint, shown: () => isLive && this.#monitoring?.byFeature && can() },
      );
    const [count, problem] = [element("strong"), element("span", { role: "alert" })];
    const bringBack = () => view.ask("leave-out", { label: null });
    return element(
      "div",
      { class: "tsvis-explorer-alarm-bar" },
      bar.group("Step", [stepper("Previous alarm", "‹", -1), stepper("Next alarm", "›", 1)]),
      bar.custom(count, () => setText(count, this.#count())),
      bar.toggle(
        "List",
        { get: () => this.#isOpen, set: (on) => (this.#isOpen = on) },
        { hint: "Show the list of episodes" },
      ),
      least("duration", "List only the episodes that last this long"),
      least("peak", "List only the episodes that reach this multiple of the limit"),
      bar.custom(problem, () => setText(problem, this.#problem), { shown: () => this.#problem }),
      bar.custom(element("p", {}, CAUTION), () => {}, { shown: () => this.#current?.onsets.length }),
      spacer(),
      bar.button(() => `Bring back ${options().left_out.join(", ")}`, bringBack, {
        hint: "Monitor the series that were left out",
        shown: () => isLive && options().left_out.length,
      }),
      toggle("Expected", "show_expected", "Draw each series' expected value and its band", () => true),
      toggle(
        "Deviations",
        "show_deviations",
        "Show deviations in the video: red is too high and blue too low. Half the colour scale is the limit",
        () => this.#monitoring?.canPicture,
      ),
      bar.button("Stop monitoring", () => view.ask("normal", { span: null }), { shown: () => isLive }),
    );
  }

  #count() {
    const [{ rows }, total] = [this.episodes, this.#monitoring?.total ?? 0];
    const place = this.#current ? rows.indexOf(this.#current) : -1;
    if (place >= 0) return `Episode ${formatCount(place + 1)} of ${formatCount(rows.length)}`;
    if (rows.length < total) return `${formatCount(rows.length)} of ${counted(total, "episode")}`;
    return total ? counted(total, "episode") : "No episodes";
  }

  #lists() {
    const bar = this.view.shell.toolbar;
    const words = element("p");
    const explain = () => {
      if (!this.#current) return "Click an episode to see its beginning, and what moved first.";
      return `No single series left its band. Most to blame: ${this.#current.blamed.join(", ")}.`;
    };
    const detail = element(
      "div",
      {},
      bar.custom(this.onsets.node, () => {}, { shown: () => this.#current?.onsets.length }),
      bar.custom(words, () => setText(words, explain()), { shown: () => !this.#current?.onsets.length }),
    );
    const node = element("div", { class: "tsvis-explorer-alarm-lists" }, this.episodes.node, detail);
    return bar.custom(node, () => {}, { shown: () => this.#isOpen && this.#listed.length });
  }

  /** @returns {List<Episode>} */
  #episodeList() {
    /** @param {Episode} episode */
    const names = (episode) => {
      const more = episode.count - 3;
      return namesOf(episode).slice(0, 3).join(", ") + (more > 0 ? ` and ${formatCount(more)} more` : "");
    };
    return new List(
      "Episodes",
      [
        { title: "Rank", cell: ({ rank }) => String(rank), value: ({ rank }) => rank, isNumber: true },
        {
          title: "Start",
          cell: ({ span }) => formatPosition(this.#axis, span.from, BigInt(span.origin)),
          value: ({ span }) => Number(span.origin) + span.from,
        },
        {
          title: "Duration",
          cell: (row) => formatLength(this.#axis, lengthOf(row)),
          value: lengthOf,
          isNumber: true,
        },
        { title: "Peak", cell: ({ peak }) => formatPeak(peak), value: ({ peak }) => peak, isNumber: true },
        { title: "Series", cell: names, value: names, isWide: true },
      ],
      { activate: (/** @type {Episode} */ episode) => this.#open(episode) },
    );
  }

  /** @returns {List<Onset>} */
  #onsetList() {
    /** @param {Onset} onset It comes into the lanes, above the first ones. */
    const activate = ({ label }) =>
      this.#showLanes([...new Set([label, ...(this.#current ? namesOf(this.#current) : [])])]);
    return new List(
      "Order of leaving normal",
      [
        { title: "Left normal", cell: ({ label }) => label, isWide: true },
        {
          title: "Delay",
          cell: (row) => formatDelay(this.#axis, row),
          value: ({ delay }) => delay,
          isNumber: true,
        },
        { title: "Direction", cell: ({ direction }) => (direction > 0 ? "↑ high" : "↓ low") },
        { title: "Peak", cell: ({ peak }) => formatPeak(peak), value: ({ peak }) => peak, isNumber: true },
      ],
      { activate },
    );
  }
}

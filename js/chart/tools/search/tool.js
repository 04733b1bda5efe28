import { LatestRequest } from "../../../shared/connection.js";
import { Span } from "../../../shared/span.js";
import { paletteColor } from "../../../shared/theme.js";
import { formatValue } from "../../../shared/ticks.js";
import { fractionOf, valueAt } from "../../navigation.js";
import { inkOn, isText } from "../../scene.js";
import { REACH } from "../edges.js";
import { digitsFor, typedLength } from "../format.js";
import { Cursor } from "../listing.js";
import { dotted, fillBands, outline, TICK_HEIGHT } from "../marks.js";
import { ChartTool } from "../tool.js";
import { hitsPanel } from "./panel.js";

/** @import { Point } from "../../../shared/gestures.js" */
/** @import { WireSpan } from "../../../shared/span.js" */
/** @import { Rect, Surface } from "../../../shared/surface.js" */
/** @import { Layout, Panel } from "../../layout.js" */
/** @import { Bands } from "../listing.js" */
/** @import { Hook } from "../tool.js" */

/**
 * @typedef {object} Condition
 * @property {string} series
 * @property {number | null} above
 * @property {number | null} below
 * @property {number | string | null} equal
 * @property {number | null} jump
 * @property {string | null} gap As typed, like the other lengths.
 * @property {string | null} flat
 * @property {string} minDuration
 * @property {string} merge
 * @property {"" | "hits" | "labels" | "selection" | "same"} within The last keeps that of the present hits.
 * @property {Search | null} [outer] The search whose hits it is within.
 * @property {number} [withinCount]
 * @typedef {"above" | "below" | "between" | "equal" | "gap" | "flat" | "jump"} ConditionKind
 * @typedef {{series: string, like: WireSpan, count: number}} Likeness
 * @typedef {Condition | Likeness} Search
 * @typedef {{share?: number, problem?: string}} Progress Empty once the search has ended well.
 *
 * @typedef {object} Hits
 * @property {number} version
 * @property {number} count
 * @property {Search | null} search
 * @property {boolean} isBehind Whether rows have come that were not searched.
 * @property {WireSpan} around The view and more.
 * @property {Bands} view Over that.
 * @property {Bands} extent
 */

const POLL_MS = 120;
const SIMILAR = 10;

/**
 * Starts searches in Python, and follows the newest until it ends. The page asks, since some hosts drop news.
 * @extends {ChartTool<Hits>}
 */
export class SearchTool extends ChartTool {
  name = "hits";
  /** @type {Cursor} */
  cursor = new Cursor(this, ({ span }) => this.tools.show(span));
  /** @type {Search | null} What is being looked for. */
  pending = null;
  /** @type {number | null} How far it has come, once it has turned out to be slow. */
  share = null;
  #round = 0;
  #lastSearch = "";
  /** @type {LatestRequest} */
  #request = new LatestRequest(
    this.state.connection,
    "search",
    (progress) => (this.#request.busy ? this.tools.changed() : this.#hear(progress, this.#round)),
    { flush: true },
  );

  /** What is being looked for, or else what the hits were found by. */
  get search() {
    return this.pending ?? this.piece?.search ?? null;
  }

  /** @returns {Condition | null} */
  get condition() {
    const { search } = this;
    return search && "above" in search ? search : null;
  }

  get busy() {
    return this.pending !== null || this.#request.busy;
  }

  /** @param {Search | null} search Null clears the hits. */
  start(search) {
    this.#round++;
    this.pending = search;
    this.tools.problem = "";
    this.#request.send({ search });
    this.tools.changed();
  }

  /**
   * A first condition for a series: a state, or a line in the upper part of its lane.
   * @param {string} label
   * @param {ConditionKind} kind
   * @returns {Condition}
   */
  firstCondition(label, kind = "above") {
    const { layout } = this.view;
    const { minDuration = "", merge = "", within = "", outer, withinCount } = this.condition ?? {};
    const kept = { minDuration, merge, within, outer, withinCount };
    const blank = {
      series: label,
      above: null,
      below: null,
      equal: null,
      jump: null,
      gap: null,
      flat: null,
      ...kept,
    };
    if (kind === "gap" || kind === "flat") return { ...blank, [kind]: firstLength(this) };
    const states = this.state.scene.series.find((series) => series.label === label)?.states;
    if (states) return { ...blank, equal: states.at(-1) ?? "" };
    const panel = layout && panelOf(this, layout, label);
    /** @type {(up: number) => number} */
    const at = (up) => (panel ? roundValueAt(panel, up) : up);
    if (kind === "jump") return { ...blank, jump: Number(Math.abs(at(0.6) - at(0.4)).toPrecision(2)) };
    if (kind === "between") return { ...blank, above: at(0.4), below: at(0.6) };
    return { ...blank, [kind]: at({ above: 0.75, below: 0.25, equal: 0.5 }[kind]) };
  }

  cancel() {
    this.tools.request("search-cancel");
    this.#hear(null, ++this.#round);
  }

  update() {
    const search = this.piece?.search ? JSON.stringify(this.piece.search) : "";
    this.cursor.follow(search !== "" && search === this.#lastSearch);
    this.#lastSearch = search;
  }

  /** @type {Hook<"panel">} */
  panel(bar) {
    return hitsPanel(this, bar);
  }

  /** @type {Hook<"buttons">} */
  buttons(bar, panel) {
    const { tools, state } = this;
    const findSimilar = () => {
      const like = state.choices.selection;
      if (like) this.start({ series: tools.series, like, count: SIMILAR });
    };
    const find = () => tools.whenShown(() => this.start(this.firstCondition(tools.series)));
    if (panel === "tools")
      return [
        bar.button("Find", find, { hint: "Find where the series is above or below a line, or in a state" }),
      ];
    if (panel !== "measures") return [];
    const hasShape = () =>
      tools.series && !tools.shown.some((one) => one.label === tools.series && isText(one));
    const hint = "Find the nearest shapes in all the data";
    return [bar.button("Find similar", findSimilar, { hint, enabled: hasShape })];
  }

  /** @type {Hook<"drawUnder">} */
  drawUnder(surface, { plot }) {
    const hits = this.piece;
    if (hits) fillBands(surface, plot, hits.view, this.#ends(hits), dotted(surface, hitColor(surface)), 0.55);
  }

  /** @type {Hook<"drawOver">} */
  drawOver(surface, layout) {
    const [hits, hit, color] = [this.piece, this.cursor.current, hitColor(surface)];
    const lowest = layout.panels.findLast(({ hasAxis }) => hasAxis)?.rect ?? layout.plot;
    if (hits) fillBands(surface, alongBottom(lowest), hits.view, this.#ends(hits), color);
    if (hit) outline(surface, layout.plot, this.state.span, hit.span, color);
    for (const threshold of thresholdsOf(this, layout)) drawThreshold(surface, threshold);
  }

  /** @type {Hook<"drawOverview">} */
  drawOverview(surface, rect) {
    if (this.piece) fillBands(surface, alongBottom(rect), this.piece.extent, [0, 1], hitColor(surface));
  }

  /** @type {Hook<"targetAt">} A dragged limit finds as it moves, and cannot pass the other. */
  targetAt(layout, point) {
    const near = thresholdsOf(this, layout).find(({ y }) => Math.abs(y - point.y) <= REACH + 1);
    if (!near || !this.tools.isLive) return null;
    const { limit, panel, condition } = near;
    const move = (/** @type {Point} */ { y }) => {
      const up = Math.min(Math.max(1 - (y - panel.rect.y) / panel.rect.height, 0.002), 0.998);
      const next = { ...condition, [limit]: roundValueAt(panel, up) };
      if ((next.above ?? -Infinity) < (next.below ?? Infinity)) this.start(next);
    };
    return { cursor: "ns-resize", drag: () => ({ move }) };
  }

  /** @type {Hook<"keyAction">} */
  keyAction({ key }) {
    return key === "Escape" && this.pending ? () => this.cancel() : null;
  }

  /** @param {Hits} hits */
  #ends({ around }) {
    return this.state.span.locate(Span.decode(around));
  }

  /** @type {(progress: Progress | null, round: number) => void} */
  #hear(progress, round) {
    if (round !== this.#round) return;
    this.share = progress?.share ?? null;
    this.tools.problem = progress?.problem ?? "";
    if (this.share === null) this.pending = null;
    else setTimeout(() => this.#ask(round), POLL_MS);
    this.tools.changed();
  }

  /** @param {number} round */
  async #ask(round) {
    if (round !== this.#round || this.view.shell.signal.aborted) return;
    this.#hear(await this.tools.request("search-progress"), round);
  }
}

/** @type {(tool: SearchTool) => string} About a hundredth of the view. */
const firstLength = ({ state: { scene, span } }) => typedLength(scene.axis, span.length / 100);

/** @type {(rect: Rect) => Rect} */
const alongBottom = (rect) => ({ ...rect, y: rect.y + rect.height - TICK_HEIGHT, height: TICK_HEIGHT });

/** @typedef {{limit: "above" | "below", y: number, text: string, panel: Panel, condition: Condition}} Threshold */

/** @param {Surface} surface */
const hitColor = (surface) => paletteColor(surface.shell.theme, 4);

/** @type {(tool: SearchTool, layout: Layout) => Threshold[]} */
const thresholdsOf = (tool, layout) => {
  const { condition } = tool;
  const panel = condition && panelOf(tool, layout, condition.series);
  if (!condition || !panel) return [];
  return /** @type {const} */ (["above", "below"]).flatMap((limit) => {
    const value = condition[limit] ?? Number.NaN;
    const up = fractionOf(panel.range, panel.log ? Math.log10(value) : value);
    const y = panel.rect.y + (1 - up) * panel.rect.height;
    return up >= 0 && up <= 1
      ? [{ limit, y, text: `${limit} ${formatValue(value, 12)}`, panel, condition }]
      : [];
  });
};

/** @type {(surface: Surface, threshold: Threshold) => void} */
const drawThreshold = (surface, { panel: { rect }, y, text }) => {
  const [{ context }, color] = [surface, hitColor(surface)];
  const width = context.measureText(text).width + 12;
  const left = rect.x + rect.width - width;
  const middle = Math.min(Math.max(y, rect.y + 8), rect.y + rect.height - 8);
  context.fillStyle = color;
  context.fillRect(rect.x, y - 0.75, rect.width, 1.5);
  context.beginPath();
  context.roundRect(left, middle - 8, width, 16, 8);
  context.fill();
  Object.assign(context, { fillStyle: inkOn(color), textAlign: "left", textBaseline: "middle" });
  context.fillText(text, left + 6, middle + 0.5);
};

/** @type {(tool: SearchTool, layout: Layout, label: string) => Panel | undefined} */
const panelOf = ({ state }, { panels }, label) =>
  panels.find(
    ({ scale, hasAxis }) => hasAxis && scale.series.some((i) => state.scene.series[i].label === label),
  );

/**
 * With no more digits than a pixel can tell.
 * @type {(panel: Panel, up: number) => number}
 */
const roundValueAt = ({ range, log }, up) => {
  const value = valueAt(range, up);
  if (log) return Number((10 ** value).toPrecision(digitsFor(1, range[1] - range[0]) - 1));
  const digits =
    Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10((range[1] - range[0]) / 300)) + 1;
  return digits >= 1 ? Number(value.toPrecision(Math.min(digits, 17))) : 0;
};

import { LatestRequest } from "../../../shared/connection.js";
import { Span } from "../../../shared/span.js";
import { Cursor } from "../cursor.js";
import { fillBands, outline, TICK_HEIGHT } from "../marks.js";
import { ChartTool } from "../tool.js";
import { hitsPanel } from "./panel.js";
import { drawThresholds, firstCondition, hitColor, thresholdAt } from "./threshold.js";

/** @import { WireSpan } from "../../../shared/span.js" */
/** @import { Rect } from "../../../shared/surface.js" */
/** @import { Bands } from "../scene.js" */
/** @import { Hook } from "../tool.js" */

/**
 * @typedef {object} Condition
 * @property {string} series
 * @property {number | null} above
 * @property {number | null} below
 * @property {number | string | null} equal
 * @property {string} minDuration As typed.
 * @property {string} merge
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
    if (panel !== "measures") return [];
    return [
      bar.button("Find similar", findSimilar, { hint: "Find the nearest shapes in all the data" }),
      bar.button("Find by value", () => this.start(firstCondition(this, tools.series)), {
        hint: "Find where the series is above or below a line, or in a state",
      }),
    ];
  }

  /** @type {Hook<"drawUnder">} */
  drawUnder(surface, { plot }) {
    const hits = this.piece;
    if (hits) fillBands(surface, plot, hits.view, this.#ends(hits), hitColor(surface), 0.2);
  }

  /** @type {Hook<"drawOver">} */
  drawOver(surface, layout) {
    const [hits, hit, color] = [this.piece, this.cursor.current, hitColor(surface)];
    const lowest = layout.panels.findLast(({ hasAxis }) => hasAxis)?.rect ?? layout.plot;
    if (hits) fillBands(surface, alongBottom(lowest), hits.view, this.#ends(hits), color);
    if (hit) outline(surface, layout.plot, this.state.span, hit.span, color);
    drawThresholds(this, surface, layout);
  }

  /** @type {Hook<"drawOverview">} */
  drawOverview(surface, rect) {
    if (this.piece) fillBands(surface, alongBottom(rect), this.piece.extent, [0, 1], hitColor(surface));
  }

  /** @type {Hook<"targetAt">} */
  targetAt(layout, point) {
    return this.tools.isLive ? thresholdAt(this, layout, point) : null;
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

/** @type {(rect: Rect) => Rect} */
const alongBottom = (rect) => ({ ...rect, y: rect.y + rect.height - TICK_HEIGHT, height: TICK_HEIGHT });

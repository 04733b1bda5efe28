import { Span } from "../../shared/span.js";
import { clipped, contains } from "../../shared/surface.js";
import { paletteColor } from "../../shared/theme.js";
import { Tooltip } from "../../shared/tooltip.js";
import { isText } from "../colors.js";
import { across } from "../marks/annotations.js";
import { Comparison } from "./comparison.js";
import { Cursor } from "./cursor.js";
import { snapped, snapsFor } from "./edges.js";
import { LabelEditor } from "./editor.js";
import { bindKeys } from "./keys.js";
import { PlacedCycles } from "./marks/cycles.js";
import * as marks from "./marks/intervals.js";
import { Panels } from "./panels/panels.js";
import { targetAt } from "./pointer.js";
import { surroundings } from "./scene.js";
import { Searcher } from "./search.js";
import { thresholdsOf } from "./threshold.js";
import { Turns } from "./turns.js";

/** @import { Point } from "../../shared/gestures.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Layout } from "../layout.js" */
/** @import { ChartView } from "../view.js" */
/** @import { Among, Condition, Interval } from "./scene.js" */

/** An interval that the user goes to takes up between these shares of the view, or else the third. */
const [LEAST_SHOWN, MOST_SHOWN, USUALLY_SHOWN] = [0.01, 0.8, 0.25];

/** Measures, finds, labels and compares in one view of a chart, which calls the methods from `update` on. */
export class Tools {
  /** What Python has said is wrong with the last request. */
  problem = "";
  /** @type {string | null} */
  #series = null;
  #lastSearch = "";
  #lastView = "";

  /** @param {ChartView} view */
  constructor(view) {
    this.view = view;
    this.state = view.state;
    const [{ connection }, changed] = [view.state, () => this.changed()];
    this.turns = new Turns(changed);
    this.searcher = new Searcher(connection, changed, view.shell.signal);
    this.editor = new LabelEditor(view.state, (span) => this.show(span), changed);
    this.comparison = new Comparison(this);
    /** @type {Record<Among, Cursor>} */
    this.cursors = {
      hits: new Cursor("hits", connection, ({ span }) => this.show(span), changed),
      labels: new Cursor("labels", connection, (label) => this.#visitLabel(label), changed),
      overlay: new Cursor("overlay", connection, (cycle) => this.comparison.visit(cycle), changed),
    };
    this.tooltip = new Tooltip(view.shell.body);
    this.panels = new Panels(this);
    bindKeys(this);
  }

  get scene() {
    return this.state.scene.tools;
  }

  get snaps() {
    const { scene, span } = this.state;
    return snapsFor(scene.tools.snaps, scene.axis, span.length / (this.view.layout?.plot.width ?? 1));
  }

  /** The series on screen. */
  get shown() {
    const { lanes, screenful, scene } = this.state;
    return lanes
      .slice(screenful.start, screenful.stop)
      .flatMap((lane) => lane.series.map((i) => scene.series[i]));
  }

  /** The label of the series that the selection's tools act on. */
  get series() {
    const { shown } = this;
    const chosen = shown.find(({ label }) => label === this.#series);
    return (chosen ?? shown.find((own) => !isText(own)) ?? shown[0])?.label ?? "";
  }

  set series(label) {
    this.#series = label;
  }

  /** What is being looked for, or else what the hits were found by. */
  get search() {
    return this.searcher.pending ?? this.scene.hits?.search ?? null;
  }

  /** @returns {Condition | null} */
  get condition() {
    const { search } = this;
    return search && "above" in search ? search : null;
  }

  changed() {
    const { surface, shell } = this.view;
    // The panels may be in sight while the picture is not, and then nothing else would update them.
    if (!surface.visible) this.update();
    if (this.busy || !surface.visible) shell.setBusy(this.busy || this.state.busy);
    surface.invalidate();
  }

  /**
   * Makes a request that Python may refuse with a sentence for the user.
   * @param {string} name
   * @param {object} args
   */
  ask(name, args) {
    this.turns.add(async () => {
      const answer = await this.state.connection.request(name, args, { flush: true }).catch(() => null);
      this.problem = answer?.problem ?? "";
    });
    this.changed();
  }

  askForName() {
    this.panels.focusName();
  }

  /**
   * Brings an interval to the middle of the view, and zooms only if it would be too large or too small there.
   * @param {Span} span
   */
  show(span) {
    const { state } = this;
    const share = span.length / state.span.length;
    const fits = state.choices.span && (!share || (share >= LEAST_SHOWN && share <= MOST_SHOWN));
    const length = fits ? state.span.length : span.length / USUALLY_SHOWN || state.span.length * LEAST_SHOWN;
    const middle = span.from + span.length / 2;
    const around = new Span(middle - length / 2, middle + length / 2, span.origin);
    state.move({ span: state.spanFor(state.extent.locate(around), state.extent), follow: false });
  }

  /** @param {Interval} label */
  #visitLabel({ id, span }) {
    this.show(span);
    this.editor.activate(id);
  }

  update() {
    const { hits, labels, overlay } = this.scene;
    const search = hits?.search ? JSON.stringify(hits.search) : "";
    this.cursors.hits.follow(hits?.version, search !== "" && search === this.#lastSearch);
    this.#lastSearch = search;
    this.cursors.labels.follow(labels?.version, true);
    this.cursors.overlay.follow(overlay?.version, false);
    this.comparison.follow();
    const view = JSON.stringify(this.state.choices.span);
    if (view !== this.#lastView && !this.editor.turns.busy) this.editor.isLatest = false;
    this.#lastView = view;
    this.panels.update();
  }

  /** @returns {boolean} */
  get busy() {
    const queues = [this, this.editor, ...Object.values(this.cursors)];
    const requests = [this.searcher.request, this.comparison.request];
    return (
      this.searcher.pending !== null ||
      [...requests, ...queues.map((own) => own.turns)].some((own) => own.busy)
    );
  }

  /** @type {(surface: Surface, layout: Layout) => void} */
  drawUnder(surface, layout) {
    const [{ hits, labels }, { theme }, ends] = [this.scene, surface.shell, this.#bandEnds];
    if (hits) marks.fillBands(surface, layout.plot, hits.view, ends, marks.hitColor(theme), 0.2);
    for (const [hue, bands] of labels?.view.entries() ?? [])
      marks.fillBands(surface, layout.plot, bands, ends, paletteColor(theme, hue), 0.11);
    marks.shadeLabels(surface, layout.plot, this.state.span, this.editor.labels, this.editor.active);
    const placed = this.#placeCycles(layout);
    if (placed) clipped(surface.context, placed.frame.rect, () => placed.draw(surface));
  }

  /** @type {(surface: Surface, layout: Layout) => void} */
  drawOver(surface, layout) {
    const [{ hits, labels }, { theme }, ends] = [this.scene, surface.shell, this.#bandEnds];
    const [{ plot }, { span, choices }] = [layout, this.state];
    const lowest = layout.panels.findLast(({ states }) => !states)?.rect ?? plot;
    clipped(surface.context, plot, () => {
      this.#placeCycles(layout)?.highlight(surface, this.comparison.highlighted);
      if (hits) marks.fillBands(surface, alongBottom(lowest), hits.view, ends, marks.hitColor(theme));
      const hit = this.cursors.hits.current;
      if (hit) marks.outline(surface, plot, span, hit.span, marks.hitColor(theme));
      const cycle = this.scene.overlay?.isChart ? null : this.comparison.visited;
      if (cycle) marks.outline(surface, plot, span, cycle.span, theme.muted);
      const alongTop = { ...marks.tabStrip(layout), height: marks.TICK_HEIGHT };
      for (const [hue, bands] of labels?.view.entries() ?? [])
        marks.fillBands(surface, alongTop, bands, ends, paletteColor(theme, hue));
      marks.drawTabs(surface, layout, span, this.editor.labels, this.editor.active);
      for (const { panel, y, text } of thresholdsOf(this, layout))
        marks.drawThreshold(surface, panel.rect, y, text);
      if (!choices.selection) return;
      const edges = across(plot, span, Span.decode(choices.selection));
      marks.drawHandles(surface, edges, plot.y + plot.height / 2, theme.accent);
    });
  }

  /** @type {(surface: Surface, rect: Rect) => void} */
  drawOverview(surface, rect) {
    const [{ hits, labels }, { theme }] = [this.scene, surface.shell];
    if (hits) marks.fillBands(surface, alongBottom(rect), hits.extent, [0, 1], marks.hitColor(theme));
    for (const [hue, bands] of labels?.extent.entries() ?? [])
      marks.fillBands(
        surface,
        { ...rect, height: marks.TICK_HEIGHT },
        bands,
        [0, 1],
        paletteColor(theme, hue),
      );
  }

  /** @param {Point} start */
  drag(start) {
    return this.#targetAt(start)?.drag() ?? null;
  }

  /** @param {Point} point */
  click(point) {
    const label = this.#targetAt(point)?.label ?? null;
    if (label !== this.editor.active) this.editor.activate(label);
    const cycle = this.hover(point) && this.comparison.pointed;
    if (cycle) this.comparison.visit(cycle);
    return label !== null || Boolean(cycle);
  }

  /** @param {Point} point */
  cursor(point) {
    return this.#targetAt(point)?.cursor ?? (this.comparison.pointed && "pointer");
  }

  /**
   * @param {Point | null} point
   * @returns {boolean} Whether the tools have something to say there, in place of the chart's own tooltip.
   */
  hover(point) {
    const { layout } = this.view;
    const target = point && this.#targetAt(point);
    const placed =
      layout && point && !target && contains(layout.plot, point) ? this.#placeCycles(layout) : null;
    const isOnCycle = this.comparison.pointAt(placed, point, this.tooltip);
    if (point && target?.name) this.tooltip.show(point, target.name, []);
    return isOnCycle || Boolean(target);
  }

  /**
   * A span with its ends at samples, where the view shows few.
   * @param {Span} span
   */
  snap({ from, to, origin }) {
    return new Span(snapped(from, origin, this.snaps), snapped(to, origin, this.snaps), origin);
  }

  /** @param {Point} point */
  #targetAt(point) {
    return this.view.layout && targetAt(this, this.view.layout, point);
  }

  /** Where the scene's bands begin and end, as fractions of the present view. */
  get #bandEnds() {
    return this.state.span.locate(surroundings(Span.decode(this.state.scene.span)));
  }

  /** @param {Layout} layout */
  #placeCycles({ panels: [{ rect, range }] }) {
    const [{ cycles }, { span, scene }] = [this.comparison, this.state];
    const frame = { rect, range, span, log: scene.choices.log };
    return cycles && this.scene.overlay?.isChart ? new PlacedCycles(cycles, frame) : null;
  }
}

/** @type {(rect: Rect) => Rect} */
const alongBottom = (rect) => ({
  ...rect,
  y: rect.y + rect.height - marks.TICK_HEIGHT,
  height: marks.TICK_HEIGHT,
});

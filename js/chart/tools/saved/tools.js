import { Span } from "../../../shared/span.js";
import { labels } from "../labels/saved.js";
import { measures, snaps } from "../measure/saved.js";
import { pickRows } from "../scene.js";

/** @import { SavedChart } from "../../../offline/chart.js" */
/** @import { Choices } from "../../scene.js" */
/** @import { Page, Rows, ToolsScene } from "../scene.js" */

/**
 * @typedef {object} SavedIntervals What chart/tools/toolbox.py saves.
 * @property {ToolsScene} pieces For any view.
 * @property {Record<string, Rows | undefined>} tables Each tool's listing, as far as it fits.
 * @property {number} pageSize
 *
 * @typedef {{chart: SavedChart, view: Span, selection: Choices["selection"], shown: number[], table?: Rows}} Shown
 * @typedef {(piece: any, shown: Shown) => unknown} Follower Fits a tool's saved piece to what is shown.
 */

/** @type {Record<string, Follower | undefined>} The other tools' pieces serve as they are. */
const FOLLOWERS = { measures, snaps, labels };

/** Gives the live tools of a saved page what Python computed for them. */
export class SavedTools {
  /**
   * @param {SavedChart} chart
   * @param {SavedIntervals} saved
   */
  constructor(chart, saved) {
    this.chart = chart;
    this.saved = saved;
    chart.model.answers.intervals = ({ among, at }) => this.#page(saved.tables[among], at);
    for (const piece of Object.values(saved.pieces))
      for (const [name, answer] of Object.entries(piece?.answers ?? {}))
        chart.model.answers[name] = () => answer;
  }

  /**
   * @param {Span} view
   * @param {Choices["selection"]} selection
   * @param {number[]} shown The series on screen.
   * @returns {ToolsScene}
   */
  describe(view, selection, shown) {
    const pieces = Object.entries(this.saved.pieces).map(([name, piece]) => {
      const [follow, table] = [piece && FOLLOWERS[name], this.saved.tables[name]];
      return [name, follow ? follow(piece, { chart: this.chart, view, selection, shown, table }) : piece];
    });
    return { ...Object.fromEntries(pieces), saved: true };
  }

  /** @type {(table: Rows | undefined, at: number | null) => Page | null} */
  #page(table, wanted) {
    if (!table) return null;
    const [total, { pageSize }] = [table.ids.length, this.saved];
    const [view, origin] = [Span.decode(this.chart.scene.span), BigInt(table.origin)];
    const inView = table.distances
      ? 0
      : table.ids.findIndex((_, i) => view.fraction(table.x[2 * i], origin) >= 0);
    const at = Math.max(Math.min(wanted ?? (inView < 0 ? total : inView), total - 1), 0);
    const first = at - (at % pageSize);
    const rows = Array.from({ length: Math.min(pageSize, total - first) }, (_, i) => first + i);
    return { ...pickRows(table, rows), at, first, total };
  }
}

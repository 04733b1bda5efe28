// A tool's table of intervals: its rows as Python sends them, a place in it, and its list.

import { List } from "../../shared/list.js";
import { Span } from "../../shared/span.js";
import { formatCount, formatValue } from "../../shared/ticks.js";
import { formatEnds, formatLength } from "./format.js";
import { symbolButton, words } from "./tool.js";

/** @import { Column, Order } from "../../shared/list.js" */
/** @import { Axis } from "../../shared/span.js" */
/** @import { Toolbar } from "../../shared/toolbar.js" */
/** @import { ChartTool } from "./tool.js" */

/**
 * @typedef {Record<string, any>} ToolsScene Each tool's piece, by its name.
 * @typedef {{origin: string, x: Float64Array}} SnapSamples The piece "snaps": the samples in view, if they are few.
 * @typedef {Float32Array | Float64Array} Bands Pairs of fractions of a span, in order, where any interval lies.
 *
 * @typedef {object} Rows Some intervals of a table.
 * @property {string} origin
 * @property {Float64Array} x The start and the end of each.
 * @property {Float64Array} ids
 * @property {string[] | null} names
 * @property {Float64Array | null} distances
 * @typedef {Rows & {at: number, first: number, total: number}} Page Those from the place `first` of a list.
 *
 * @typedef {{id: number, span: Span, name: string | null, distance: number | null}} Interval
 */

/**
 * @param {Rows} rows
 * @param {number} i
 * @returns {Interval}
 */
export function intervalAt({ origin, x, ids, names, distances }, i) {
  const span = new Span(x[2 * i], x[2 * i + 1], BigInt(origin));
  return { id: ids[i], span, name: names?.[i] ?? null, distance: distances?.[i] ?? null };
}

/** @type {(table: Rows, rows: number[]) => Rows} */
export const pickRows = ({ origin, x, ids, names, distances }, rows) => ({
  origin,
  x: Float64Array.from(rows.flatMap((i) => [x[2 * i], x[2 * i + 1]])),
  ids: Float64Array.from(rows, (i) => ids[i]),
  names: names && rows.map((i) => names[i]),
  distances: distances && Float64Array.from(rows, (i) => distances[i]),
});

/** A place in a list of intervals, of which the page holds only the rows around it. */
export class Cursor {
  /** @type {Page | null} */
  page = null;
  /** @type {number | null} Null until the user has gone to one. */
  at = null;
  isOpen = false;
  /** @type {Order | null} The list and the steps both follow it. */
  #order = null;
  /** @type {number | undefined} */
  #version;

  /**
   * @param {ChartTool<{version: number, count: number}>} tool
   * @param {(interval: Interval) => void} onVisit
   * @param {boolean} withShift Whether the keys that step through it take Shift.
   */
  constructor(tool, onVisit, withShift = false) {
    this.tool = tool;
    this.tools = tool.tools;
    this.onVisit = onVisit;
    this.withShift = withShift;
  }

  get count() {
    return this.tool.piece?.count ?? 0;
  }

  /** @returns {Interval | null} */
  get current() {
    const { page, at } = this;
    const isHeld = page && at !== null && at >= page.first && at < page.first + page.ids.length;
    return isHeld ? intervalAt(page, at - page.first) : null;
  }

  /** @param {boolean} keepPlace For a table that is being edited. */
  follow(keepPlace) {
    const version = this.tool.piece?.version;
    if (version === this.#version) return;
    this.#version = version;
    if (!keepPlace || version === undefined) this.at = null;
    this.tools.inTurn(async () => {
      const first = keepPlace ? (this.page?.first ?? 0) : 0;
      this.page = this.isOpen && version !== undefined ? await this.#fetch(first) : null;
    });
  }

  /** @param {boolean} isOpen */
  setOpen(isOpen) {
    this.isOpen = isOpen;
    this.turnTo(this.at ?? 0);
  }

  /** @param {Order | null} order */
  sort(order) {
    [this.#order, this.at] = [order, null];
    this.turnTo(0);
  }

  /** @param {number} at A place on the page of the list to show. */
  turnTo(at) {
    this.tools.inTurn(async () => {
      this.page = await this.#fetch(at);
    });
  }

  /** @param {number} by The first step goes to the first in view. Past either end it comes round. */
  step(by) {
    this.tools.inTurn(async () => {
      const page = this.at === null ? await this.#fetch(null) : (this.page ?? (await this.#fetch(this.at)));
      if (!page?.total) return;
      this.page = page;
      const next = this.at === null ? page.at + Math.min(by, 0) : this.at + by;
      await this.#go((next + page.total) % page.total);
    });
  }

  /** @param {number} at */
  go(at) {
    this.tools.inTurn(() => this.#go(at));
  }

  /** @param {number} at */
  async #go(at) {
    this.at = at;
    if (!this.current) this.page = await this.#fetch(at);
    if (this.current) this.onVisit(this.current);
  }

  /** @type {(at: number | null) => Promise<Page | null>} */
  #fetch(at) {
    return this.tools.state.connection
      .request("intervals", { among: this.tool.name, at, order: this.#order })
      .catch(() => null);
  }
}

/**
 * N and P step through the last list that they are meant for. Without Shift, any other list will do too.
 * @type {(cursors: (Cursor | undefined)[], event: KeyboardEvent) => (() => void) | undefined}
 */
export const stepAction = (cursors, { key, shiftKey, ctrlKey, metaKey }) => {
  const by = ctrlKey || metaKey ? 0 : { n: 1, p: -1 }[key.toLowerCase()];
  const filled = cursors.filter((cursor) => cursor?.count);
  const chosen = filled.findLast((cursor) => cursor?.withShift === shiftKey) ?? (shiftKey ? null : filled[0]);
  return by && chosen ? () => chosen.step(by) : undefined;
};

/**
 * @param {Toolbar} bar
 * @param {Cursor} cursor
 * @param {string} noun
 */
export function stepper(bar, cursor, noun, list = "List") {
  const shift = cursor.withShift ? "Shift+" : "";
  const buttons = [
    symbolButton(bar, `Previous ${noun}`, "‹", () => cursor.step(-1), {
      hint: `Previous ${noun} (${shift}P)`,
    }),
    symbolButton(bar, `Next ${noun}`, "›", () => cursor.step(1), { hint: `Next ${noun} (${shift}N)` }),
    bar.toggle(list, { get: () => cursor.isOpen, set: (isOpen) => cursor.setOpen(isOpen) }),
  ];
  const place = () =>
    cursor.at !== null && cursor.page
      ? `${formatCount(cursor.at + 1)} of ${formatCount(cursor.page.total)}`
      : "";
  return [words(bar, place), bar.group(`Go to a ${noun}`, buttons, { shown: () => cursor.count })];
}

/**
 * @param {Toolbar} bar
 * @param {Cursor} cursor
 * @param {() => Axis} axis
 */
export function list(bar, cursor, axis) {
  /** @type {List<ListedInterval>} */
  const table = new List(`List of ${cursor.tool.name}`, [], {
    activate: ({ place }) => cursor.go(place),
    source: cursor,
  });
  /** @type {ListedInterval[]} */
  let rows = [];
  /** @type {Page | null} */
  let listed = null;
  let titles = "";
  const update = () => {
    const { page, at } = cursor;
    if (!page || !cursor.isOpen) return;
    if (page !== listed) {
      const columns = columnsOf(page, axis);
      const now = columns.map(({ title }) => title).join();
      if (now !== titles) table.columns = columns; // or a head that was just pressed would lose the focus
      [titles, listed] = [now, page];
      rows = Array.from(page.ids, (_, i) => ({ ...intervalAt(page, i), place: page.first + i }));
    }
    table.show(rows, {
      first: page.first,
      total: page.total,
      current: rows.find(({ place }) => place === at),
    });
  };
  return bar.custom(table.node, update, { shown: () => cursor.isOpen && cursor.page });
}

/** @typedef {Interval & {place: number}} ListedInterval */

/** @type {(page: Page, axis: () => Axis) => Column<ListedInterval>[]} The keys are those of `Listing.sorted_by`. */
const columnsOf = ({ names, distances }, axis) => {
  /** @type {(Column<ListedInterval> | null)[]} */
  const columns = [
    { title: "No.", isNumber: true, cell: ({ place }) => formatCount(place + 1) },
    { title: "Start", key: "start", cell: ({ span }) => formatEnds(axis(), span)[0] },
    { title: "Length", key: "length", isNumber: true, cell: ({ span }) => formatLength(axis(), span.length) },
    distances && {
      title: "Distance",
      key: "distance",
      isNumber: true,
      cell: ({ distance }) => (Number.isNaN(distance) ? "incomplete" : formatValue(distance ?? 0, 3)),
    },
    {
      title: names ? "Name" : "",
      key: names ? "name" : undefined,
      isWide: true,
      cell: ({ name }) => name ?? "",
    },
  ];
  return columns.filter((column) => column !== null);
};

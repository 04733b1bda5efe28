import { sum } from "d3-array";
import { Emitter } from "../../shared/emitter.js";
import { Span } from "../../shared/span.js";
import { covers } from "../navigation.js";
import { finestFor } from "./sources.js";

/** @import { Connection } from "../../shared/connection.js" */
/** @import { WireScene } from "../scene.js" */
/** @import { Wanted } from "./drawings.js" */
/** @import { Plan } from "./prefetcher.js" */
/** @import { Sheet } from "./sources.js" */

/**
 * @typedef {object} Item
 * @property {Span} span
 * @property {number} columns Infinity for a sheet that has the samples themselves.
 * @property {Set<string>} contents See `contentsOf`.
 * @property {string | null} rows What its rows of buckets were made for; null if it has none.
 * @property {Sheet | null} sheet Null while it is on its way.
 * @property {number} bytes
 */

/** What one chart holds at most. The sheets that were used longest ago go first. */
export const HELD_BYTES = 48e6;
/** What one sheet takes at most. chart/scene/builder.py keeps to the same. */
const SHEET_BYTES = 8e6;
const BYTES_PER_COLUMN = 37;
/** With columns this narrow, a picture that is drawn from a sheet is still within √2 pixels. */
export const COLUMNS_PER_PIXEL = 1.5;
const MAX_COLUMNS = 100_000;
const MAX_IN_FLIGHT = 2;

/** The sheets that a live chart holds beside its scene, and those on their way. Emits "change". */
export class SheetCache extends Emitter {
  /** @type {Item[]} The most recently used last. */
  #items = [];
  #inFlight = 0;
  #edition;

  /**
   * @param {Connection<WireScene>} connection
   * @param {AbortSignal} signal
   */
  constructor(connection, signal) {
    super();
    this.connection = connection;
    /** @type {Sheet[] | undefined} In a saved page: all that it has, with the whole range first. */
    this.saved = /** @type {any} */ (connection.model)?.sheets;
    this.#edition = connection.scene.edition;
    const dropOutdated = () => {
      if (connection.scene.edition !== this.#edition) this.#items = [];
      this.#edition = connection.scene.edition;
    };
    connection.on("scene", dropOutdated, signal);
  }

  get bytes() {
    return sum(this.#items, ({ bytes }) => bytes);
  }

  /**
   * The sheets that have all of a view, each with its columns per pixel there.
   * @param {Span} view
   * @param {Wanted} wanted
   */
  covering(view, wanted) {
    const contents = contentsOf(wanted).map(String);
    return this.#items.flatMap((item) => {
      const [start, end] = item.span.locate(view);
      const hasAll = start >= -1e-9 && end <= 1 + 1e-9 && contents.every((one) => item.contents.has(one));
      return hasAll ? [{ item, fineness: ((end - start) * item.columns) / wanted.size[0] }] : [];
    });
  }

  /** @type {(view: Span, wanted: Wanted) => boolean} */
  serves(view, wanted) {
    return this.covering(view, wanted).some(
      ({ item, fineness }) =>
        fineness >= COLUMNS_PER_PIXEL && (item.rows ?? rowsOf(wanted)) === rowsOf(wanted),
    );
  }

  /**
   * The very samples that it has of a span.
   * @param {Span} span
   */
  tracksOver(span) {
    if (this.saved) return finestFor(this.saved, span).tracks;
    return this.#items.flatMap((item) => (item.sheet && covers(item.span, span) ? item.sheet.tracks : []));
  }

  /** @param {Item} item */
  use(item) {
    this.#items = [...this.#items.filter((other) => other !== item), item];
  }

  /**
   * The largest breadth that can be asked for now.
   * @param {Wanted} wanted
   */
  affordable(wanted) {
    if (this.#inFlight >= MAX_IN_FLIGHT) return 0;
    const columns = Math.min(SHEET_BYTES / BYTES_PER_COLUMN / contentsOf(wanted).length, MAX_COLUMNS);
    return (columns - 2) / COLUMNS_PER_PIXEL / wanted.size[0];
  }

  /**
   * @param {Plan} plan
   * @param {Wanted} wanted
   */
  async order({ span, breadth }, wanted) {
    const [[width, height], series] = [wanted.size, contentsOf(wanted)];
    const columns = Math.ceil(breadth * COLUMNS_PER_PIXEL * width) + 1;
    /** @type {Item} */
    const item = { span, columns, contents: new Set(series.map(String)), rows: null, sheet: null, bytes: 0 };
    this.#items.push(item);
    this.#inFlight++;
    const request = { edition: this.#edition, span, columns, height, breadth, series };
    /** @type {Sheet | null} */
    const sheet = await this.connection.request("sheet", request).catch(() => null);
    this.#inFlight--;
    if (!sheet) {
      this.#items = this.#items.filter((other) => other !== item);
      return;
    }
    if (sheet.summaries.some((summary) => "grid" in summary && summary.grid)) item.rows = rowsOf(wanted);
    if (!sheet.summaries.length) item.columns = Infinity;
    Object.assign(item, { sheet, span: Span.decode(sheet.span), bytes: bytesIn(sheet) });
    while (this.bytes > HELD_BYTES) this.#items.shift();
    this.emit("change");
  }
}

/**
 * Each series on screen, with the kind of its lane.
 * @type {(wanted: Wanted) => [number, string | null][]}
 */
const contentsOf = ({ lanes, screenful }) =>
  lanes
    .slice(screenful.start, screenful.stop)
    .flatMap((lane) => (lane.isAdded ? [] : lane.series.map((series) => [series, lane.kind])));

/** @type {(wanted: Wanted) => string} */
const rowsOf = ({ size, choices }) => JSON.stringify([size[1], choices.pins]);

/** @type {(value: unknown) => number} */
const bytesIn = (value) => {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  return value && typeof value === "object" ? sum(Object.values(value), bytesIn) : 0;
};

import { button, element, setText } from "./dom.js";
import { compareNames } from "./names.js";
import { formatCount } from "./ticks.js";

/**
 * @template Row
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: Row) => Node | string | null} cell Null leaves its room to the cell before it.
 * @property {(row: Row) => number | string} [value] A column that has this can be sorted, by it.
 * @property {string} [key] Or it has this, in a list that `source` sorts.
 * @property {boolean} [isNumber] Aligns it to the right.
 * @property {boolean} [isWide] It takes the spare room, and is the one to be cut where room is short.
 */

/**
 * @typedef {{key: string, descending: boolean}} Order `key` is the column's, or else its title.
 *
 * @typedef {object} Source Holds a list of which the page has only some rows, and calls `show` with others.
 * @property {(order: Order | null) => void} sort Null asks for the list's first order.
 * @property {(place: number) => void} turnTo
 */

const PAGE = 200;

/**
 * A table that scrolls under its column heads. A click on a head sorts up, then down, then as at first.
 * The arrow keys, Home and End move through the rows, and a click, Enter or Space activates one.
 * @template Row
 */
export class List {
  /** @type {Order | null} */
  order = null;
  #head = element("tr");
  #body = element("tbody");
  #scroller = element("div", { class: "tsvis-list-rows", tabindex: -1 });
  #place = element("span");
  #earlier = button("Earlier rows", () => this.#turnTo(this.#first - 1));
  #further = button("Further rows", () => this.#turnTo(this.#first + this.#listed.length));
  #foot = element("div", { class: "tsvis-list-foot" }, this.#place, this.#earlier, this.#further);
  node = element("div", { class: "tsvis-list" }, this.#scroller, this.#foot);
  /** @type {Column<Row>[]} */
  #columns = [];
  /** @type {Row[]} As they were given. */
  #given = [];
  /** @type {Row[]} */
  #sorted = [];
  /** @type {Row[]} Those that have elements: a page of `#sorted`, from the place `#first` of `#total`. */
  #listed = [];
  #first = 0;
  #total = 0;
  /** @type {Row | undefined} */
  #current;
  #currentPlace = -1;

  /**
   * @param {string} name
   * @param {Column<Row>[]} columns
   * @param {{activate?: (row: Row) => void, source?: Source}} [options]
   */
  constructor(name, columns, { activate, source } = {}) {
    this.activate = activate;
    this.source = source;
    this.columns = columns;
    const head = element("thead", {}, this.#head);
    this.#scroller.append(element("table", { "aria-label": name }, head, this.#body));
    this.#scroller.addEventListener("scroll", () => this.#showPlace());
    new ResizeObserver(() => this.#showPlace()).observe(this.#scroller);
    this.#body.addEventListener("keydown", (event) => this.#onKey(event));
    this.#body.addEventListener("click", ({ target }) => {
      const hit = /** @type {Element} */ (target).closest("tr, button, input, select, label");
      if (hit instanceof HTMLTableRowElement) activate?.(this.#listed[hit.sectionRowIndex]);
    });
  }

  /** All the rows that it holds, in the order that the user sees. */
  get rows() {
    return this.#sorted;
  }

  /** @param {Column<Row>[]} columns They show with the next rows. */
  set columns(columns) {
    this.#columns = columns;
    this.#head.replaceChildren(...columns.map((column) => this.#headOf(column)));
    if (!columns.some((column) => keyOf(column) === this.order?.key)) this.order = null;
    this.#showOrder();
  }

  /**
   * It is cheap to call on every frame: the elements are made again only for another array of rows.
   * @param {Row[]} rows
   * @param {{current?: Row, first?: number, total?: number}} [state] The last two are for a `source`.
   */
  show(rows, { current, first, total = rows.length } = {}) {
    const [areOthers, hasMoved] = [rows !== this.#given, current !== this.#current];
    this.#current = current;
    if (areOthers) {
      [this.#given, this.#total] = [rows, total];
      this.#sort();
      this.#build(first ?? (this.#first < total ? this.#first : 0));
    }
    if (areOthers || hasMoved) this.#markCurrent();
  }

  /** @param {Column<Row>} column */
  #headOf(column) {
    const head = element("th", { scope: "col", class: classOf(column) }, column.title);
    if (!column.value && !column.key) return head;
    const sorter = element("button", { type: "button", title: `Sort by ${column.title}` }, column.title);
    sorter.addEventListener("click", () => {
      const [key, { order }] = [keyOf(column), this];
      if (order?.key !== key) this.order = { key, descending: false };
      else this.order = order.descending ? null : { key, descending: true };
      this.#showOrder();
      this.#scroller.scrollTop = 0;
      if (this.source) return this.source.sort(this.order);
      this.#sort();
      this.#turnTo(0);
    });
    head.replaceChildren(sorter);
    return head;
  }

  #showOrder() {
    const direction = this.order?.descending ? "descending" : "ascending";
    for (const [i, column] of this.#columns.entries())
      this.#head.cells[i].ariaSort = keyOf(column) === this.order?.key ? direction : null;
  }

  #sort() {
    const value = this.#columns.find((column) => keyOf(column) === this.order?.key)?.value;
    const sign = this.order?.descending ? -1 : 1;
    this.#sorted = value
      ? [...this.#given].sort((a, b) => compareValues(value(a), value(b), sign))
      : this.#given;
  }

  /** @param {number} place */
  #turnTo(place) {
    if (this.source) this.source.turnTo(place);
    else this.#build(place - (place % PAGE));
  }

  /** @param {number} first */
  #build(first) {
    const focused = [...this.#body.rows].findIndex((row) => row.matches(":focus-within"));
    const control = controlsOf(this.#body.rows[focused]).findIndex((node) => node.matches(":focus"));
    const hadFocus = focused >= 0 || this.#foot.matches(":focus-within");
    if (first !== this.#first) this.#scroller.scrollTop = 0;
    this.#first = first;
    this.#listed = this.source ? this.#sorted : this.#sorted.slice(first, first + PAGE);
    const rows = this.#listed.map((row, i) => {
      const state = row === this.#current && { "aria-current": "true" };
      return element(
        "tr",
        { ...(this.activate && { tabindex: i ? -1 : 0 }), ...state },
        ...this.#cellsOf(row),
      );
    });
    this.#body.replaceChildren(...rows);
    if (hadFocus)
      (controlsOf(rows[focused])[control] ?? rows[Math.max(focused, 0)] ?? this.#scroller).focus({
        preventScroll: true,
      });
    this.#earlier.hidden = first === 0;
    this.#further.hidden = first + rows.length >= this.#total;
    this.#showPlace();
  }

  /** @param {Row} row */
  #cellsOf(row) {
    /** @type {HTMLTableCellElement[]} */
    const cells = [];
    for (const column of this.#columns) {
      const content = column.cell(row);
      if (content === null) cells[cells.length - 1].colSpan++;
      else cells.push(element("td", { class: classOf(column) }, content));
      if (column.isWide) cells[cells.length - 1].title = cells[cells.length - 1].textContent;
    }
    return cells;
  }

  /** While the current row keeps its place, the user may scroll away from it. */
  #markCurrent() {
    const current = /** @type {Row} */ (this.#current);
    const index = this.#sorted.indexOf(current);
    const place = index < 0 ? -1 : index + (this.source ? this.#first : 0);
    const hasMoved = place >= 0 && place !== this.#currentPlace;
    this.#currentPlace = place;
    if (hasMoved && !this.#listed.includes(current)) this.#turnTo(place);
    const row = this.#body.rows[this.#listed.indexOf(current)];
    this.#body.querySelector("[aria-current]")?.removeAttribute("aria-current");
    row?.setAttribute("aria-current", "true");
    if (hasMoved) this.#reveal(row);
  }

  /** @param {HTMLElement} row Only the list scrolls to it, and never the notebook. */
  #reveal({ offsetTop, offsetHeight }) {
    const { scrollTop, clientHeight } = this.#scroller;
    const [least, most] = [offsetTop + offsetHeight - clientHeight, offsetTop - this.#head.offsetHeight];
    this.#scroller.scrollTop = Math.min(Math.max(scrollTop, least), most);
  }

  /** Many systems hide scroll bars, so words say that there is more. */
  #showPlace() {
    const { scrollTop, scrollHeight, clientHeight } = this.#scroller;
    const [count, head] = [this.#listed.length, this.#head.offsetHeight];
    const height = (scrollHeight - head) / count;
    const [from, to] = [scrollTop, scrollTop + clientHeight - head].map((y) => Math.round(y / height) || 0);
    const rows = `${formatCount(this.#first + from + 1)}–${formatCount(this.#first + to)}`;
    setText(
      this.#place,
      `Rows ${rows} of ${formatCount(this.#total)}${to < count ? " · scroll for more ↓" : ""}`,
    );
    this.#foot.hidden = to - from >= this.#total;
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const { target, key } = event;
    if (!(target instanceof HTMLTableRowElement) || event.shiftKey || event.ctrlKey || event.metaKey) return;
    const [at, last] = [target.sectionRowIndex, this.#listed.length - 1];
    const next = { ArrowUp: Math.max(at - 1, 0), ArrowDown: Math.min(at + 1, last), Home: 0, End: last }[key];
    if (next !== undefined) {
      this.#body.rows[next].focus({ preventScroll: true });
      this.#reveal(this.#body.rows[next]);
    } else if (key === "Enter" || key === " ") this.activate?.(this.#listed[at]);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}

/** @type {(row: HTMLElement | undefined) => HTMLElement[]} */
const controlsOf = (row) =>
  /** @type {HTMLElement[]} */ ([...(row?.querySelectorAll("button, input") ?? [])]);

/** @type {(column: Column<any>) => string} */
const keyOf = ({ key, title }) => key ?? title;

/** @type {(column: Column<any>) => string} */
const classOf = ({ isNumber, isWide }) => (isNumber ? "tsvis-list-number" : isWide ? "tsvis-list-wide" : "");

/**
 * Missing numbers come last in either direction.
 * @type {(a: number | string, b: number | string, sign: number) => number}
 */
export const compareValues = (a, b, sign) => {
  if (typeof a === "string" || typeof b === "string") return sign * compareNames(String(a), String(b));
  return +Number.isNaN(a) - +Number.isNaN(b) || sign * (a - b) || 0;
};

// A file's first lines beside the table that was made of them. wire/reading.py is the other half.
import { LatestRequest } from "./connection.js";
import { button, element } from "./dom.js";
import { Toolbar } from "./toolbar.js";

/**
 * @typedef {{name: string, unit: string | null, isNumber: boolean, cells: string[]}} Column x has no unit.
 * @typedef {object} Reading
 * @property {string} file
 * @property {string[]} lines
 * @property {string[]} columns Those that may hold the time.
 * @property {Column[]} table
 * @property {Record<string, any>} decided By the name of the option.
 * @property {string[]} notes
 * @property {string} error
 * @property {{label: string, options: object}[]} choices The ways out of the error.
 */

const AUTOMATIC = "auto";
/** @type {[unknown, string][]} */
const SEPARATORS = [
  [",", "Comma"],
  [";", "Semicolon"],
  ["\t", "Tab"],
  [" ", "Blanks"],
  ["|", "Bar"],
];
/** @type {[unknown, string][]} */
const DAY_ORDERS = [
  [true, "Day first"],
  [false, "Month first"],
];
/** @type {[unknown, string][]} */
const DECIMAL_MARKS = [
  [".", "Point"],
  [",", "Comma"],
];

export class ReadingPanel {
  node = element("div", { class: "tsvis-reading", role: "group", "aria-label": "File", hidden: "" });
  /** @type {Reading | null} */
  #reading = null;
  /** @type {Record<string, any>} What the user has chosen, and has not yet applied. */
  #changes = {};
  #isApplying = false;
  #lines = element("ol", { "aria-label": "The file's first lines" });
  #table = element("table", { "aria-label": "The table that is made of them" });
  #messages = element("div", { class: "tsvis-reading-messages", role: "status" });

  /**
   * @param {import("./shell.js").Shell} shell
   * @param {import("./connection.js").Connection} connection
   */
  constructor(shell, connection) {
    this.connection = connection;
    this.shell = shell;
    this.bar = new Toolbar(shell.signal);
    this.previews = new LatestRequest(connection, "reading", (reading) => this.#show(reading));
    this.toggle = shell.toolbar.toggle(
      "File",
      { get: () => !this.node.hidden, set: (open) => this.#open(open) },
      {
        hint: "See how the file was read, and correct it",
        shown: () => connection.model.get("_has_files") && !connection.isSaved,
      },
    );
  }

  /** @param {boolean} open */
  #open(open) {
    this.node.hidden = !open;
    this.#changes = {};
    if (!open) return;
    if (!this.node.hasChildNodes()) this.#build();
    this.#change({});
  }

  #build() {
    /** @type {() => [unknown, string][]} */
    const lines = () => [[null, "None"], ...pairs(this.#reading?.lines, (_, i) => [i, `Line ${i + 1}`])];
    /** @type {() => [unknown, string][]} */
    const columns = () => [[false, "None"], ...pairs(this.#reading?.columns, (name) => [name, name])];
    const canApply = () => Object.keys(this.#changes).length && !this.#reading?.error && !this.#isApplying;
    const apply = this.bar.button(
      () => (this.#isApplying ? "Reading…" : "Apply"),
      () => this.#apply(),
      { hint: "Read the whole file in this way, in place of all the widget's data", enabled: canApply },
    );
    const controls = [
      this.#list("Header", "header", lines),
      this.#list("Separator", "sep", () => SEPARATORS),
      this.#list("Decimal mark", "decimal", () => DECIMAL_MARKS),
      this.#list("Time", "time", columns),
      this.#list("Dates", "dayfirst", () => DAY_ORDERS),
      this.#box("Zone", "tz", "Europe/Oslo"),
      this.#box("Missing", "missing", "-999, n/a"),
      apply,
    ];
    const sides = [this.#lines, this.#table].map((node) => element("div", { tabindex: 0 }, node));
    this.node.append(
      element("div", { class: "tsvis-controls" }, ...controls),
      this.#messages,
      element("div", { class: "tsvis-reading-sides" }, ...sides),
    );
  }

  /**
   * Its first entry leaves the option to the reader, and says what that has decided.
   * @type {(label: string, option: string, entries: () => [unknown, string][]) => Node}
   */
  #list(label, option, entries) {
    const options = () => {
      const decided = this.#reading?.decided[option];
      const words = Array.isArray(decided)
        ? decided.join(" + ")
        : entries().find(([v]) => v === decided)?.[1];
      const isFound = words && (this.#changes[option] ?? AUTOMATIC) === AUTOMATIC;
      const all = [[AUTOMATIC, isFound ? `Found: ${words}` : "Automatic"], ...entries()];
      return all.map(([value, text]) => ({ value: JSON.stringify(value), label: String(text) }));
    };
    const get = () => JSON.stringify(option in this.#changes ? this.#changes[option] : AUTOMATIC);
    const set = (/** @type {string} */ value) => this.#change({ [option]: JSON.parse(value) });
    return element("label", { class: "tsvis-field" }, label, this.bar.select(label, options, { get, set }));
  }

  /** @type {(label: string, option: string, example: string) => Node} */
  #box(label, option, example) {
    const input = element("input", { class: "tsvis-input", size: 13, placeholder: `such as ${example}` });
    input.addEventListener("change", () => this.#change({ [option]: input.value.trim() || AUTOMATIC }));
    return this.bar.custom(element("label", { class: "tsvis-field" }, label, input), () => {
      if (!(option in this.#changes)) input.value = this.#reading?.decided[option] ?? "";
    });
  }

  /** @param {object} changes */
  #change(changes) {
    Object.assign(this.#changes, changes);
    this.previews.send({ changes: this.#changes });
  }

  async #apply() {
    this.#isApplying = true;
    const request = this.connection.request("read-again", { changes: this.#changes }, { flush: true });
    const hasFailed = await request.then(
      () => false,
      () => true, // the widget shows why
    );
    this.#isApplying = false;
    if (!hasFailed) this.#open(false);
    this.bar.update();
    this.shell.toolbar.update();
  }

  /** @param {Reading | null} reading */
  #show(reading) {
    if (!reading || this.previews.busy) return;
    this.#reading = reading;
    const { file, lines, table, decided, error, notes, choices } = reading;
    this.#lines.title = file;
    this.#lines.replaceChildren(
      ...lines.map((line, i) => element("li", i === decided.header ? { "aria-current": "true" } : {}, line)),
    );
    this.#fillTable(table);
    this.#messages.replaceChildren(
      ...(error ? [error] : notes).map((text) => element("div", error ? { class: "tsvis-error" } : {}, text)),
      ...choices.map(({ label, options }) => button(label, () => this.#change(options))),
    );
    this.bar.update();
  }

  /** @param {Column[]} columns The boxes for units stay while their columns do, so that typing goes on. */
  #fillTable(columns) {
    const names = JSON.stringify(columns.map(({ name }) => name));
    if (this.#table.dataset.names !== names || !Object.keys(this.#changes).length) {
      const heads = columns.map(({ name }) => element("th", { scope: "col" }, name));
      const units = columns.map((column) => element("td", {}, ...this.#unitBox(column)));
      const head = element("thead", {}, element("tr", {}, ...heads), element("tr", {}, ...units));
      this.#table.replaceChildren(head, element("tbody"));
      this.#table.dataset.names = names;
    }
    const rows = (columns[0]?.cells ?? []).map((_, row) =>
      element("tr", {}, ...columns.map((column) => cell(column, row))),
    );
    this.#table.tBodies[0].replaceChildren(...rows);
  }

  /** @param {Column} column */
  #unitBox({ name, unit }) {
    if (unit === null) return [];
    const about = { "aria-label": `Unit of ${name}`, placeholder: "unit", value: unit };
    const input = element("input", { class: "tsvis-input", size: 5, ...about });
    input.addEventListener("change", () =>
      this.#change({ units: { ...this.#changes.units, [name]: input.value } }),
    );
    return [input];
  }
}

/** @type {(items: string[] | undefined, pair: (item: string, index: number) => [unknown, string]) => [unknown, string][]} */
const pairs = (items, pair) => (items ?? []).map(pair);

/** @type {(column: Column, row: number) => Node} */
const cell = ({ cells, isNumber }, row) =>
  element("td", isNumber ? { class: "tsvis-reading-number" } : {}, cells[row]);

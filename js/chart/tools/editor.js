import { Span } from "../../shared/span.js";
import { intervalAt } from "./scene.js";
import { Turns } from "./turns.js";

/** @import { ChartState } from "../state.js" */
/** @import { Interval } from "./scene.js" */

/** @typedef {Interval & {hue: number}} Label */

const FIRST_NAME = "label";
/** The id of a label that is being drawn. */
export const NEW = -1;

/** Edits labels. Python holds them, and a moved one shows at its new place until Python has answered. */
export class LabelEditor {
  /** @type {number | null} The id of the label that keys act on. */
  active = null;
  /** @type {{id: number, span: Span} | null} */
  draft = null;
  /** Whether the last thing that the user changed was a label, so that undo is meant for that. */
  isLatest = false;
  /** @type {string | null} */
  #name = null;
  /** @type {number | null} The id that Python gave to the last new label. */
  #added = null;

  /**
   * @param {ChartState} state
   * @param {(span: Span) => void} reveal
   * @param {() => void} onChange
   */
  constructor(state, reveal, onChange) {
    this.reveal = reveal;
    this.state = state;
    this.onChange = onChange;
    this.turns = new Turns(onChange);
  }

  get classes() {
    return this.state.scene.tools.labels?.classes ?? [];
  }

  /** What the next label is called. */
  get name() {
    return this.#name ?? this.classes[0] ?? FIRST_NAME;
  }

  /** @returns {Label[]} Those in and near the view, by start. */
  get labels() {
    const [near, { draft }] = [this.state.scene.tools.labels?.near, this];
    const held = near ? Array.from(near.hues, (hue, i) => ({ ...intervalAt(near, i), hue })) : [];
    if (draft?.id !== NEW) return held.map((own) => (own.id === draft?.id ? { ...own, ...draft } : own));
    const known = this.classes.indexOf(this.name);
    return [
      ...held,
      { ...draft, name: this.name, distance: null, hue: known < 0 ? this.classes.length : known },
    ];
  }

  get current() {
    return this.labels.find(({ id }) => id === this.active) ?? null;
  }

  /** @param {number | null} id */
  activate(id) {
    this.active = id;
    this.onChange();
  }

  /** @param {{id: number, span: Span} | null} draft */
  show(draft) {
    this.draft = draft;
    this.onChange();
  }

  /** @param {boolean} isNew Whether the draft becomes another label, or moves one. */
  commit(isNew) {
    const { draft, name } = this;
    if (!draft) return;
    this.#inTurn(async () => {
      if (isNew) await this.#add(draft.span, name);
      else await this.#send({ edit: "move", key: this.#known(draft.id), span: draft.span });
      if (this.draft === draft) this.draft = null;
    });
  }

  labelSelection() {
    const { selection } = this.state.choices;
    if (!selection) return;
    this.draft = { id: NEW, span: Span.decode(selection) };
    this.active = NEW;
    const [start, end] = this.state.span.locate(this.draft.span);
    if (end < 0 || start > 1) this.reveal(this.draft.span);
    this.state.choose({ selection: null });
    this.commit(true);
  }

  labelHits() {
    const { name } = this;
    this.#inTurn(() => this.#send({ edit: "add hits", name }));
  }

  /**
   * Names the selection as a new label, or else the active label. Either way, later labels get that name.
   * @param {string} name
   */
  choose(name) {
    this.#name = name;
    if (this.state.choices.selection) this.labelSelection();
    else this.#editActive({ edit: "rename", name });
  }

  remove() {
    this.#editActive({ edit: "remove" });
  }

  /** @param {"undo" | "redo"} edit */
  travel(edit) {
    this.#inTurn(() => this.#send({ edit }));
  }

  /** @param {object} edit Its turn may come after that of the edit that makes the label. */
  #editActive(edit) {
    const key = this.active;
    if (key === null) return this.onChange();
    this.#inTurn(() => this.#send({ ...edit, key: this.#known(key) }));
  }

  /** @type {(span: Span, name: string) => Promise<void>} */
  async #add(span, name) {
    this.#added = await this.#send({ edit: "add", span, name });
    if (this.active === NEW) this.active = this.#added;
  }

  /** @param {number} id */
  #known(id) {
    return id === NEW ? this.#added : id;
  }

  /** @param {object} edit */
  #send(edit) {
    return this.state.connection.request("label", edit, { flush: true }).catch(() => null);
  }

  /** @param {() => Promise<unknown>} task */
  #inTurn(task) {
    this.isLatest = true;
    this.turns.add(task);
    this.onChange();
  }
}

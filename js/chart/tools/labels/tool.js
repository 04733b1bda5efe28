import { element } from "../../../shared/dom.js";
import { Span } from "../../../shared/span.js";
import { contains } from "../../../shared/surface.js";
import { paletteColor } from "../../../shared/theme.js";
import { across } from "../../marks/annotations.js";
import { dragged, gripAt, nudged } from "../edges.js";
import { Cursor, intervalAt } from "../listing.js";
import { drawTabs, fillBands, TICK_HEIGHT } from "../marks.js";
import { ChartTool, textBox } from "../tool.js";
import { labelsPanel } from "./panel.js";

/** @import { Drag, Point } from "../../../shared/gestures.js" */
/** @import { WireSpan } from "../../../shared/span.js" */
/** @import { Rect, Surface } from "../../../shared/surface.js" */
/** @import { Grip } from "../edges.js" */
/** @import { Bands, Interval, Rows } from "../listing.js" */
/** @import { Hook } from "../tool.js" */

/**
 * @typedef {object} Labels
 * @property {number} version
 * @property {number} count
 * @property {string[]} classes
 * @property {string[]} unused The classes that have no label.
 * @property {Rows & {hues: Uint8Array}} near Empty where there are too many to draw each.
 * @property {WireSpan} around The view and more.
 * @property {Bands[]} view Over that, by colour. They stand in for the labels that are too many.
 * @property {Bands[]} extent
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 * @property {string | null} file
 * @property {string | null} problem
 * @property {string | null} offer About labels that an earlier session saved beside the file.
 *
 * @typedef {Interval & {hue: number}} Label
 */

const FIRST_NAME = "label";
/** The id of a label that is being drawn. */
const NEW = -1;
/** @type {Record<string, [Grip, number] | undefined>} None of them moves the view, so a view key never edits. */
const NUDGES = {
  ",": ["both", -1],
  ".": ["both", 1],
  "[": ["end", -1],
  "]": ["end", 1],
  "{": ["start", -1],
  "}": ["start", 1],
};

/**
 * Edits labels. Python holds them, and a moved one shows at its new place until Python has answered.
 * @extends {ChartTool<Labels>}
 */
export class LabelTool extends ChartTool {
  name = "labels";
  /** @type {Cursor} */
  cursor = new Cursor(this, (label) => this.#visit(label), true);
  /** Moves the focus to the box for a name, once the panel is there. */
  askForName = () => {};
  /** @type {number | null} The id of the label that was clicked or stepped to, or that is being named. */
  active = null;
  /** Whether that label is new. It is let go once it has its name, so that what is chosen next cannot change it. */
  isNaming = false;
  /** Whether the next drag across the lanes makes a label. */
  isArmed = false;
  /** @type {{id: number, span: Span} | null} */
  draft = null;
  /** Whether the last thing that the user changed was a label, so that undo is meant for that. */
  #isLatest = false;
  /** @type {string | null} */
  #name = null;
  /** @type {number | null} The id that Python gave to the last new label. */
  #added = null;
  #lastView = "";

  get classes() {
    return this.piece?.classes ?? [];
  }

  /** What the next label is called. */
  get nextName() {
    return this.#name ?? this.classes[0] ?? FIRST_NAME;
  }

  /** @returns {Label[]} Those in and near the view, by start. */
  get labels() {
    const [near, { draft }] = [this.piece?.near, this];
    const held = near ? Array.from(near.hues, (hue, i) => ({ ...intervalAt(near, i), hue })) : [];
    if (draft?.id !== NEW)
      return held.map((label) => (label.id === draft?.id ? { ...label, ...draft } : label));
    const known = this.classes.indexOf(this.nextName);
    return [
      ...held,
      { ...draft, name: this.nextName, distance: null, hue: known < 0 ? this.classes.length : known },
    ];
  }

  /** The active label, while it is in view. Nothing edits a label that the user cannot see. */
  get current() {
    const label = this.labels.find(({ id }) => id === this.active);
    const [start, end] = label ? this.state.span.locate(label.span) : [0, 0];
    return label && end >= 0 && start <= 1 ? label : null;
  }

  /** @param {number | null} id */
  activate(id) {
    [this.active, this.isNaming] = [id, false];
    this.tools.changed();
  }

  /** @param {{id: number, span: Span} | null} draft */
  show(draft) {
    this.draft = draft;
    this.tools.changed();
  }

  /** @param {boolean} isNew Whether the draft becomes another label, or moves one. */
  commit(isNew) {
    const { draft, nextName: name } = this;
    if (draft) this.edit({ edit: isNew ? "add" : "move", key: draft.id, span: draft.span, name });
  }

  /** Labels the selection and asks for a name, or else waits for a drag. */
  begin() {
    if (!this.tools.selection) {
      this.isArmed = !this.isArmed;
      return this.activate(null);
    }
    this.#labelSelection();
    this.#nameNew();
  }

  /** @param {string} name Of the selection as a new label, or else of the active label; and of later labels. */
  choose(name) {
    if (!this.tools.selection) this.rename(name);
    else if (this.nameNext(name)) this.#labelSelection();
  }

  /** @param {string} name Of the active label, if there is one, and of later labels. */
  rename(name) {
    const key = this.isNaming ? this.active : (this.current?.id ?? null);
    if (this.nameNext(name) && key !== null) this.edit({ edit: "rename", key, name: this.nextName });
  }

  /**
   * @param {string} name
   * @returns {boolean} Whether it is one.
   */
  nameNext(name) {
    const trimmed = name && this.classes.includes(name) ? name : name.trim();
    if (trimmed) this.#name = trimmed;
    this.tools.refuse(trimmed ? "" : "A label needs a name. Type one, or click a class.");
    return trimmed !== "";
  }

  /** @param {string} name */
  removeClass(name) {
    if (this.#name === name) this.#name = null;
    this.edit({ edit: "remove class", name });
  }

  #labelSelection() {
    const span = /** @type {Span} */ (this.tools.selection);
    [this.draft, this.active] = [{ id: NEW, span }, null];
    const [start, end] = this.state.span.locate(span);
    if (end < 0 || start > 1) this.tools.show(span);
    this.state.choose({ selection: null });
    this.commit(true);
  }

  #nameNew() {
    [this.active, this.isNaming, this.isArmed] = [NEW, true, false];
    this.askForName();
  }

  /** @param {{edit: string, key?: number | null, span?: Span, name?: string}} edit */
  edit(edit) {
    this.#isLatest = true;
    this.tools.inTurn(async () => {
      const key = edit.key === NEW ? this.#added : edit.key; // the edit that makes it has had its turn by now
      const id = await this.tools.request("label", { ...edit, key });
      if (edit.edit === "add") this.#added = id;
      if (edit.edit === "add" && this.active === NEW) this.active = id;
      if (this.draft?.span === edit.span) this.draft = null;
    });
    this.tools.changed();
  }

  update() {
    this.cursor.follow(true);
    const view = JSON.stringify(this.state.choices.span);
    if (view !== this.#lastView && !this.draft) this.#isLatest = false;
    this.#lastView = view;
  }

  /** @type {Hook<"panel">} */
  panel(bar) {
    return labelsPanel(this, bar);
  }

  /** @type {Hook<"buttons">} */
  buttons(bar, panel) {
    const labelHits = () => this.edit({ edit: "add hits", name: this.nextName });
    if (panel === "hits") {
      const binding = { get: () => this.nextName, set: (/** @type {string} */ text) => this.nameNext(text) };
      const box = textBox(bar, { name: "Name for all hits", size: 11 }, binding);
      return [
        bar.button("Label all", labelHits, { hint: "Turn the hits into labels" }),
        element("label", { class: "tsvis-field" }, "as", box),
      ];
    }
    if (panel !== "tools") return [];
    const hint = "Name the selection (L, or 1 to 9), or else the range that you drag across next";
    return [bar.toggle("Label", { get: () => this.isArmed, set: () => this.begin() }, { hint })];
  }

  /** @type {Hook<"drawUnder">} */
  drawUnder(surface, { plot }) {
    this.#drawBands(surface, plot, "view", 0.11);
    for (const { id, span, hue } of this.labels) {
      const [ends, color] = [this.state.span.locate(span), paletteColor(surface.shell.theme, hue)];
      fillBands(surface, plot, Float32Array.of(0, 1), ends, color, id === this.active ? 0.2 : 0.11);
    }
  }

  /** @type {Hook<"drawOver">} */
  drawOver(surface, layout) {
    if (!this.piece && !this.draft) return;
    drawTabs(surface, layout, this.state.span, this.labels, this.active);
    this.#drawBands(surface, layout.labelStrip, "view");
  }

  /** @type {Hook<"drawOverview">} */
  drawOverview(surface, rect) {
    this.#drawBands(surface, { ...rect, height: TICK_HEIGHT }, "extent");
  }

  /** @type {Hook<"targetAt">} */
  targetAt(layout, point) {
    const { tools, state, active } = this;
    const isInStrip = this.piece && contains(layout.labelStrip, point);
    if (!isInStrip && !this.isArmed) return null;
    const labels = this.labels.reverse().sort((a, b) => +(b.id === active) - +(a.id === active));
    for (const { id, span, name } of isInStrip ? labels : []) {
      const grip = gripAt(across(layout.plot, state.span, span), point.x);
      if (!grip) continue;
      const click = () => this.activate(id);
      if (!tools.isLive) return { cursor: "pointer", name, click };
      const drag = () => this.#drag(id, span, grip, point);
      return { cursor: grip === "both" ? "move" : "ew-resize", name, click, drag };
    }
    const at = (point.x - layout.plot.x) / layout.plot.width;
    const drag = () => this.#drag(NEW, tools.snap(state.span.slice(at, at)), "end", point);
    return tools.isLive ? { cursor: "copy", drag } : null;
  }

  clicked() {
    if (this.active !== null) this.activate(null);
  }

  /** @type {Hook<"keyAction">} */
  keyAction({ key, ctrlKey, metaKey, shiftKey }) {
    const [label, withControl, { selection, isLive }] = [this.current, ctrlKey || metaKey, this.tools];
    if (key === "Escape" && this.isArmed) return () => this.begin();
    if (key === "Escape" && label) return () => this.activate(null);
    if (!isLive) return null;
    const nudge = NUDGES[key];
    if (label && nudge && !withControl) {
      return () => {
        this.show({ id: label.id, span: nudged(this.tools, label.span, ...nudge) });
        this.commit(false);
      };
    }
    if (withControl) {
      const edit = { z: shiftKey ? "redo" : "undo", y: "redo" }[key.toLowerCase()];
      if (edit === "undo" && this.#isLatest) return () => this.edit({ edit });
      return edit === "redo" && this.piece ? () => this.edit({ edit }) : null;
    }
    if (/^[1-9]$/.test(key) && (this.piece || selection)) {
      const name = this.classes[Number(key) - 1];
      return () => (name !== undefined ? this.choose(name) : selection ? this.begin() : this.askForName());
    }
    if (key === "l" && selection) return () => this.begin();
    if (label && (key === "Enter" || key === "F2")) return () => this.askForName();
    return label && key === "Delete" ? () => this.edit({ edit: "remove", key: label.id }) : null;
  }

  /** @type {(surface: Surface, rect: Rect, of: "view" | "extent", alpha?: number) => void} */
  #drawBands(surface, rect, of, alpha) {
    if (!this.piece) return;
    const ends = of === "view" ? this.state.span.locate(Span.decode(this.piece.around)) : [0, 1];
    for (const [hue, bands] of this.piece[of].entries())
      fillBands(surface, rect, bands, ends, paletteColor(surface.shell.theme, hue), alpha);
  }

  /** @type {(id: number, span: Span, grip: Grip, start: Point) => Drag} */
  #drag(id, span, grip, start) {
    this.activate(id);
    return {
      move: (point) => this.show({ id, span: dragged(this.tools, span, grip, start, point) }),
      end: () => {
        this.commit(id === NEW);
        if (id === NEW) this.#nameNew();
      },
      cancel: () => this.show(null),
    };
  }

  /** @param {Interval} label */
  #visit({ id, span }) {
    this.tools.show(span);
    this.activate(id);
  }
}

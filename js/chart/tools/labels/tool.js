import { Span } from "../../../shared/span.js";
import { contains } from "../../../shared/surface.js";
import { paletteColor } from "../../../shared/theme.js";
import { across } from "../../marks/annotations.js";
import { dragged, gripAt, nudged } from "../edges.js";
import { Cursor, intervalAt } from "../listing.js";
import { drawTabs, fillBands, TICK_HEIGHT, tabStrip } from "../marks.js";
import { ChartTool } from "../tool.js";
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
 * @property {Rows & {hues: Uint8Array}} near Empty where there are too many to draw each.
 * @property {WireSpan} around The view and more.
 * @property {Bands[]} view Over that, by colour. They stand in for the labels that are too many.
 * @property {Bands[]} extent
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 * @property {string | null} file
 * @property {string | null} problem
 *
 * @typedef {Interval & {hue: number}} Label
 */

const FIRST_NAME = "label";
/** The id of a label that is being drawn. */
const NEW = -1;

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
  /** @type {number | null} The id of the label that keys act on. */
  active = null;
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

  get current() {
    return this.labels.find(({ id }) => id === this.active) ?? null;
  }

  /** @param {number | null} id */
  activate(id) {
    this.active = id;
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

  labelSelection() {
    const { selection } = this.tools;
    if (!selection) return;
    this.draft = { id: NEW, span: selection };
    this.active = NEW;
    const [start, end] = this.state.span.locate(this.draft.span);
    if (end < 0 || start > 1) this.tools.show(this.draft.span);
    this.state.choose({ selection: null });
    this.commit(true);
  }

  /**
   * Names the selection as a new label, or else the active label. Either way, later labels get that name.
   * @param {string} name
   */
  choose(name) {
    this.#name = name;
    if (this.state.choices.selection) this.labelSelection();
    else if (this.active !== null) this.edit({ edit: "rename", key: this.active, name });
    else this.tools.changed();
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
    if (panel === "hits") return [bar.button("Label all", labelHits, { hint: "Turn the hits into labels" })];
    if (panel !== "measures") return [];
    return [bar.button("Label", () => this.labelSelection(), { hint: "Make it a label (L, or 1 to 9)" })];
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
    this.#drawBands(surface, { ...tabStrip(layout), height: TICK_HEIGHT }, "view");
    drawTabs(surface, layout, this.state.span, this.labels, this.active);
  }

  /** @type {Hook<"drawOverview">} */
  drawOverview(surface, rect) {
    this.#drawBands(surface, { ...rect, height: TICK_HEIGHT }, "extent");
  }

  /** @type {Hook<"targetAt">} */
  targetAt(layout, point) {
    const { tools, state, active } = this;
    if (!this.piece || !contains(tabStrip(layout), point)) return null;
    const labels = this.labels.reverse().sort((a, b) => +(b.id === active) - +(a.id === active));
    for (const { id, span, name } of labels) {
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
    if (label && key === "Escape") return () => this.activate(null);
    if (!isLive) return null;
    if (label && (key === "ArrowLeft" || key === "ArrowRight")) {
      const grip = withControl ? "start" : shiftKey ? "end" : "both";
      return () => {
        this.show({ id: label.id, span: nudged(this.tools, label.span, grip, key === "ArrowLeft" ? -1 : 1) });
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
      return () => (name === undefined ? this.askForName() : this.choose(name));
    }
    if (key === "l" && selection) return () => this.labelSelection();
    if (label && (key === "Enter" || key === "F2")) return () => this.askForName();
    return label && (key === "Delete" || key === "Backspace")
      ? () => this.edit({ edit: "remove", key: label.id })
      : null;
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
      end: () => this.commit(id === NEW),
      cancel: () => this.show(null),
    };
  }

  /** @param {Interval} label */
  #visit({ id, span }) {
    this.tools.show(span);
    this.activate(id);
  }
}

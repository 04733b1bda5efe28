// What all the views and panels of one widget share: the records, and which are selected, filtered out and hovered.
import { unpack } from "../shared/codec.js";
import { LatestRequest } from "../shared/connection.js";
import { Emitter } from "../shared/emitter.js";
import { hearPeers, tellPeers } from "../shared/peers.js";
import { brushed, contrast } from "./panels/features.js";
import { hasRing, place, rowAt, rowsWithin } from "./placement.js";
import { Records } from "./records.js";

/** @import { Connection } from "../shared/connection.js" */
/** @import { Placement } from "./placement.js" */
/** @import { WireSpan } from "../shared/span.js" */
/** @import { Coloring, Scene } from "./records.js" */

const OPTIONS = ["track", "layers", "panels", "disabled_features", "matrix_features", "_clutter"];

/**
 * Emits "data" for a new scene or colouring, "selection" when the selection or the filter changes, "range"
 * when a linked widget's does, "options" with the name of a trait, and "hover".
 */
export class State extends Emitter {
  records = new Records(0);
  /** @type {number[]} The rows that are not filtered out. */
  shown = [];
  /** @type {number[]} Those of them that are selected. */
  selected = [];
  /** @type {number[]} Those of them that are over a control limit, the oddest first. */
  odd = [];
  /** @type {number[]} Those of them that lack some feature, and have a ring to say so. */
  estimated = [];
  /** @type {number[] | null} If others are dimmed: the selected rows, or else those in the linked range. */
  focused = null;
  isFocused = new Uint8Array(0);
  isShown = new Uint8Array(0);
  isSelected = new Uint8Array(0);
  /** @type {Map<number, [number, number]>} By feature. They last while the selection is theirs. */
  brushes = new Map();
  /** The records from this key on came with the last update that brought any. */
  newestKey = Infinity;
  #hoveredKey = -1;
  #crosshairKey = -1;
  #foundKey = -1;
  #isDraft = false;
  /** @type {number[]} The selection that was last sent to Python. */
  #sent = [];
  /** @type {WireSpan | null} */
  #range;
  /** @type {ReturnType<typeof contrast> | null} */
  #contrast = null;
  /** @type {number[]} */
  #selection;

  /**
   * @param {Connection<Scene>} connection
   * @param {AbortSignal} signal
   */
  constructor(connection, signal) {
    super();
    this.connection = connection;
    this.resend = new LatestRequest(connection, "resend", () => {});
    this.#selection = this.get("selection");
    this.#range = this.get("_range");
    this.origins = this.scene.origins;
    /** @type {Placement} */
    this.placement = this.#receive();
    this.#sort();
    connection.on("scene", () => this.#onScene(), signal);
    connection.choices.watch("color_by", () => this.#onScene(), signal);
    connection.choices.watch("_range", () => this.#onRange(this.get("_range")), signal);
    hearPeers(connection, "range", (span) => this.#onRange(span), signal);
    hearPeers(connection, "crosshair", (position) => this.#onCrosshair(position), signal);
    connection.choices.watch("selection", () => this.#onSelection(), signal);
    // After the selection's watcher, since a selection from Python ends the brushes.
    connection.on("scene", () => this.#brushAgain(), signal);
    connection.choices.on("change", () => this.#sendBrushed(), signal);
    for (const filter of ["hidden", "_hidden_groups"])
      connection.choices.watch(filter, () => this.#resort(), signal);
    for (const name of OPTIONS) connection.choices.watch(name, () => this.emit("options", name), signal);
  }

  get scene() {
    return this.connection.scene;
  }

  /** @returns {string[]} */
  get features() {
    return this.get("_features");
  }

  /** @returns {Set<number>} */
  get hiddenGroups() {
    return new Set(this.get("_hidden_groups"));
  }

  /** The row under the pointer, or -1. */
  get hovered() {
    return this.records.find(this.#hoveredKey);
  }

  /** The row that was found by its id, for as long as it alone is selected; or -1. */
  get found() {
    const row = this.records.find(this.#foundKey);
    return this.selected.length === 1 && this.selected[0] === row ? row : -1;
  }

  /** The row under the pointer, or else that under a linked widget's crosshair, or the found one, or -1. */
  get pointed() {
    return [this.hovered, this.records.find(this.#crosshairKey)].find((row) => row >= 0) ?? this.found;
  }

  /** @returns {Coloring} */
  get coloring() {
    const [chosen, { colorings }] = [this.get("color_by"), this.scene];
    return colorings.includes(chosen) ? chosen : (colorings[0] ?? null);
  }

  /** The features that set the selected records apart. There are none unless several are selected, but not all. */
  get contrast() {
    const { records, shown, selected, isSelected } = this;
    if (selected.length < 2 || selected.length === shown.length) return [];
    this.#contrast ??= contrast(records, shown, isSelected);
    return this.#contrast;
  }

  /** @param {string} trait */
  get(trait) {
    return this.connection.choices.get(trait);
  }

  /** @type {(trait: string, value: unknown) => void} */
  set(trait, value) {
    if (this.get(trait) !== value) this.connection.choices.set({ [trait]: value });
  }

  /** @type {(shell: import("../shared/shell.js").Shell, name: string, args: object) => void} */
  ask(shell, name, args) {
    this.connection.request(name, args, { flush: true }).catch((error) => shell.showError(error));
  }

  /** @type {(trait: string, item: string | number) => boolean} */
  has(trait, item) {
    return this.get(trait).includes(item);
  }

  /**
   * Puts an item in a trait that is a list, or takes it out.
   * @type {(trait: string, item: string | number, included: boolean) => void}
   */
  include(trait, item, included) {
    const others = this.get(trait).filter((/** @type {unknown} */ other) => other !== item);
    this.set(trait, included ? [...others, item] : others);
  }

  /** @param {number} row -1 for none. */
  hover(row) {
    if (row === this.hovered) return;
    this.#hoveredKey = this.records.keys[row] ?? -1;
    this.emit("hover");
    const [{ clock }, x] = [this.scene, this.records.times[row]];
    if (clock)
      tellPeers(this.connection, "crosshair", Number.isFinite(x) ? { origin: clock.origin, x } : null);
  }

  /**
   * @param {number[]} rows
   * @param {{add?: boolean, brushed?: boolean, draft?: boolean, found?: boolean}} [how] A draft is not sent
   *   to Python.
   */
  select(rows, { add = false, brushed = false, draft = false, found = false } = {}) {
    const keys = this.keysOf(rows);
    [this.#isDraft, this.#foundKey] = [draft, found ? keys[0] : -1];
    this.#selection = add ? [...new Set([...this.#selection, ...keys])] : keys;
    if (!brushed) this.brushes.clear();
    this.#resort();
    if (!draft) this.#send();
  }

  /**
   * Filters rows out, besides those that are already.
   * @param {number[]} rows
   */
  hide(rows) {
    this.set("hidden", [...this.get("hidden"), ...this.keysOf(rows)]);
    this.select([]);
  }

  /** @param {number[]} codes Of all the groups that are to be out of sight. Their records leave the selection. */
  hideGroups(codes) {
    this.set("_hidden_groups", codes);
    if (this.selected.length < this.#selection.length) this.select(this.selected, { brushed: true });
  }

  /** @param {number[]} rows */
  keysOf(rows) {
    return rows.map((row) => this.records.keys[row]);
  }

  #onScene() {
    const last = this.placement.keys.at(-1) ?? -1;
    this.placement = this.#receive();
    if ((this.placement.keys.at(-1) ?? -1) > last) this.newestKey = last + 1;
    this.#sort();
    this.emit("data");
  }

  /** A brush also selects the records that come into it later. */
  #brushAgain() {
    if (!this.brushes.size) return;
    const rows = brushed(this.records, this.shown, this.brushes);
    if (isSame(rows, this.selected)) return;
    this.#selection = this.keysOf(rows);
    this.#resort();
    this.#sendBrushed();
  }

  /** Only once Python has answered, so that a stream does not keep it from having the last word. */
  #sendBrushed() {
    const isFree = !this.#isDraft && !this.connection.choices.busy;
    if (this.brushes.size && isFree && !isSame(this.#sent, this.#selection)) this.#send();
  }

  #send() {
    this.#sent = this.#selection;
    this.set("selection", this.#selection);
  }

  #receive() {
    const { origins, latest, keyRanges } = this.scene;
    if (origins.length !== this.records.features) {
      this.records = new Records(origins.length);
      this.brushes.clear();
    }
    // Brushes are offsets from the origins.
    for (const [feature, [low, high]] of this.brushes) {
      const shift = this.origins[feature] - origins[feature];
      this.brushes.set(feature, [low + shift, high + shift]);
    }
    this.origins = origins;
    const older = [this.get("_archive"), this.get("_recent")].map(({ body, buffer }) => unpack(body, buffer));
    const intact =
      this.records.update([...older, latest], keyRanges) && this.features.length === origins.length;
    if (!intact && !this.resend.busy) this.resend.send({});
    return place(this.records, this.scene, this.coloring);
  }

  /** @param {WireSpan | null} span */
  #onRange(span) {
    this.#range = span;
    this.#focus();
    this.emit("range");
  }

  /** @param {{origin: string, x: number} | null} position */
  #onCrosshair(position) {
    const { records, shown, scene } = this;
    const row = position && scene.clock ? rowAt(records.times, shown, scene.clock, position) : -1;
    if (row === records.find(this.#crosshairKey)) return;
    this.#crosshairKey = records.keys[row] ?? -1;
    this.emit("hover");
  }

  #onSelection() {
    /** @type {number[]} */
    const keys = this.get("selection");
    const stored = (/** @type {number[]} */ all) => all.filter((key) => key >= this.scene.keyRanges[0]);
    // Python leaves out the records that it has retired meanwhile, which is no other choice.
    const isOurs = this.brushes.size > 0 && isSame(stored(keys), stored(this.#sent));
    if (isOurs || isSame(keys, this.#selection)) return;
    this.#selection = keys;
    this.brushes.clear();
    this.#resort();
  }

  #resort() {
    this.#sort();
    this.emit("selection");
  }

  #sort() {
    const { oddness, estimate } = this.placement;
    const { count, groups, finished } = this.records;
    const { uncertainty } = this.scene.estimates;
    const hidden = this.#mask(this.get("hidden"));
    const { hiddenGroups } = this;
    this.isSelected = this.#mask(this.#selection);
    this.isShown = new Uint8Array(count);
    [this.shown, this.selected, this.odd, this.estimated] = [[], [], [], []];
    for (let row = 0; row < count; row++) {
      if (hidden[row] || (hiddenGroups.size && hiddenGroups.has(groups[row]))) continue;
      this.shown.push(row);
      this.isShown[row] = 1;
      if (this.isSelected[row]) this.selected.push(row);
      if (oddness[row] > 1) this.odd.push(row);
      if (estimate[row] >= 0 && hasRing(finished[row], uncertainty[estimate[row]])) this.estimated.push(row);
    }
    this.odd.sort((a, b) => oddness[b] - oddness[a]);
    this.#contrast = null;
    this.#focus();
  }

  #focus() {
    const { records, shown, selected, scene } = this;
    const within =
      this.#range && scene.clock ? rowsWithin(records.times, shown, scene.clock, this.#range) : shown;
    this.focused = selected.length ? selected : within.length < shown.length ? within : null;
    this.isFocused = new Uint8Array(records.count).fill(this.focused ? 0 : 1);
    for (const row of this.focused ?? []) this.isFocused[row] = 1;
  }

  /** @param {number[]} keys */
  #mask(keys) {
    const { records } = this;
    const mask = new Uint8Array(records.count);
    let row = -1;
    for (const key of keys) {
      row = row + 1 < records.count && records.keys[row + 1] === key ? row + 1 : records.find(key);
      if (row >= 0) mask[row] = 1;
    }
    return mask;
  }
}

/** @type {(a: number[], b: number[]) => boolean} */
const isSame = (a, b) => a.length === b.length && a.every((value, i) => value === b[i]);

import { unpack } from "../shared/codec.js";
import { Emitter } from "../shared/emitter.js";
import { Hits, Periods } from "./findings.js";
import { StripLoader } from "./loader.js";
import { Player } from "./player.js";
import { Ruler } from "./ruler.js";
import { groupsAt } from "./stage/layout.js";
import { paletteFor } from "./strip.js";

/** @import { Places } from "./ruler.js" */
/** @import { WireStrip } from "./strip.js" */
/** @import { Connection } from "../shared/connection.js" */
/** @import { Run } from "./stage/layout.js" */

/**
 * @typedef {object} Channels As video/scenes.py sends them. Arrays go by line.
 * @property {string[]} labels
 * @property {Float64Array | null} values The labels as numbers, if they make an axis.
 * @property {Record<number, string>} units
 * @property {string} unit The one that all have, if any.
 * @property {Record<number, string>} notes What is odd about a line, such as "constant".
 * @property {Int32Array} positions Where the data has each line.
 * @property {Float64Array} heights Where lines i and i + 1 join in the tree.
 * @property {Int32Array} splits The first level at which they are apart.
 * @property {number} levels
 * @property {Record<string, Uint8Array>} palettes
 * @property {number} chunkColumns
 * @property {number} framesPerSecond
 *
 * @typedef {{reduction: string, percentiles: [number, number], limits: [number, number] | null}} Style
 *
 * @typedef {object} Scene
 * @property {number} length In rows.
 * @property {import("./ruler.js").WireRuler} ruler
 * @property {Places} extent Of the first sample and the last.
 * @property {string[]} notes
 * @property {Style} style What the codes were made with.
 * @property {[number, number]} valueRange Limits that would hold those of every channel.
 * @property {WireStrip & {from: number}} preview The window. It may only continue the last, from a column on.
 * @property {WireStrip & {from: number}} overview The same for the whole recording.
 * @property {number} version
 * @property {number} since The version that `changed` is measured from.
 * @property {number} changed The place from which the cells differ from that version's.
 * @property {number} unscored Rows that have yet to be searched for anomalies.
 */

const STYLE = ["reduction", "percentiles", "limits"];
const COLORS = ["colormap", "contrast", "mark_clipped"];
const SETTINGS = ["stride", "playing", "speed", "loop", "follow", "level", "_selected", "_focus"];

/**
 * What the views of one video share. Emits "change" for settings and scenes, "channels" when the lines are
 * others, "move" when the window or its data has changed, and "frame" for a move inside an animation frame.
 */
export class VideoState extends Emitter {
  /** @type {Run[]} The groups that were drilled through. */
  #trail = [];
  #askedForAnomalies = false;
  #palette = { key: "", colors: /** @type {Uint8Array} */ (new Uint8Array()) };

  /**
   * @param {Connection<Scene>} connection
   * @param {AbortSignal} signal
   */
  constructor(connection, signal) {
    super();
    this.connection = connection;
    this.signal = signal;
    /** @type {Channels} */
    this.channels = this.unpacked("_channels");
    /** @type {{places: Float64Array, scores: Float32Array, lines: Int32Array}} */
    this.anomalies = this.unpacked("_anomalies");
    this.ruler = new Ruler(connection.scene.ruler);
    /** @type {StripLoader} */
    this.loader = new StripLoader(this);
    this.periods = new Periods(this);
    this.hits = new Hits(this);

    connection.on("scene", () => this.#onScene(), signal);
    connection.watch("_channels", () => this.#onChannels(), signal);
    connection.watch("_anomalies", () => this.#onAnomalies(), signal);
    for (const name of [...SETTINGS, ...COLORS, ...STYLE])
      connection.choices.watch(name, () => this.emit("change"), signal);
    let wasRestyling = false;
    const onChoices = () => {
      if (wasRestyling && !this.isRestyling) this.emit("move");
      wasRestyling = this.isRestyling;
    };
    connection.choices.on("change", onChoices, signal);
    this.player = new Player(this);
  }

  /** @param {string} trait */
  get(trait) {
    return this.connection.choices.get(trait);
  }

  /** @param {Record<string, unknown>} traits */
  set(traits) {
    this.connection.choices.set(traits);
  }

  get length() {
    return this.connection.scene.length;
  }

  get lines() {
    return this.channels.labels.length;
  }

  /** @returns {Places} The places that the samples fill. */
  get filled() {
    const [first, last] = this.connection.scene.extent;
    return this.ruler.even ? [Math.floor(first), Math.floor(last) + 1] : [first - 0.5, last + 0.5];
  }

  /** The same array for as long as the colours are the same. */
  get palette() {
    const [colormap, contrast, marksClipped] = COLORS.map((name) => this.get(name));
    const key = [colormap, contrast, marksClipped].join();
    if (key !== this.#palette.key) {
      this.#palette = { key, colors: paletteFor(this.channels.palettes[colormap], contrast, marksClipped) };
    }
    return this.#palette.colors;
  }

  /** Whether Python has yet to send the codes for a choice. */
  get isRestyling() {
    return STYLE.some((name) => name in this.connection.choices.pending);
  }

  /** @returns {Run} */
  get focus() {
    const [first = 0, stop = this.lines] = this.get("_focus");
    return stop <= this.lines ? { first, stop } : { first: 0, stop: this.lines };
  }

  /** Those that get a window each. */
  get groups() {
    return groupsAt(this.channels.splits, this.get("level"), this.focus);
  }

  /** @param {Run} group */
  drill({ first, stop }) {
    const { focus } = this;
    if (first === focus.first && stop === focus.stop) return;
    this.#trail.push(focus);
    this.set({ _focus: [first, stop] });
  }

  back() {
    const previous = this.#trail.pop();
    this.set({ _focus: previous ? [previous.first, previous.stop] : [] });
  }

  /**
   * Selects just these lines, or none if that is already so. With `add`, they join or leave the selection.
   * @param {number[]} lines
   */
  select(lines, add = false) {
    const selected = new Set(this.get("_selected"));
    const leave = lines.every((line) => selected.has(line)) && (add || lines.length === selected.size);
    if (!add) selected.clear();
    for (const line of lines) selected[leave ? "delete" : "add"](line);
    this.set({ _selected: [...selected].sort((a, b) => a - b) });
  }

  askForAnomalies() {
    if (this.#askedForAnomalies || !this.connection.scene.unscored) return;
    this.#askedForAnomalies = true;
    this.connection.request("score").catch(() => {}); // the widget shows why
  }

  /** @param {string} trait */
  unpacked(trait) {
    const { body, buffer } = this.connection.model.get(trait);
    return unpack(body, buffer);
  }

  #onChannels() {
    this.channels = this.unpacked("_channels");
    this.loader.chunks.clear(this.channels.chunkColumns);
    this.#trail = [];
    this.emit("channels");
  }

  #onAnomalies() {
    this.anomalies = this.unpacked("_anomalies");
    this.emit("change");
  }

  #onScene() {
    const { scene } = this.connection;
    const isMissed = ![scene.since, scene.version].includes(this.loader.version);
    const isAllNew = isMissed || scene.changed === -Number.MAX_VALUE;
    this.ruler = new Ruler(scene.ruler);
    this.loader.take(scene, isAllNew ? -Infinity : scene.changed);
    if (isAllNew && (isMissed || !this.isRestyling)) this.periods.clear();
    this.#askedForAnomalies &&= scene.unscored > 0 && !isAllNew;
    this.emit("change");
  }
}

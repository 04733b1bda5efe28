import { Emitter } from "../shared/emitter.js";
import { Span } from "../shared/span.js";
import { moveSpan } from "./navigation.js";
import { MAIN } from "./scene.js";

/** @import { Connection } from "../shared/connection.js" */
/** @import { Choices, Range, Scale, Scene } from "./scene.js" */

/** Moves this close together are undone as one. */
const GESTURE_PAUSE_MS = 400;
const MAX_UNDO = 200;

/**
 * What all views of a chart show: Python's scene, overlaid with the choices that Python has yet to answer.
 * Views therefore follow a gesture at once, busy kernel or not. Emits "change".
 */
export class ChartState extends Emitter {
  /** @type {Map<object, [number, number]>} */
  #sizes = new Map();
  /** @type {Pick<Choices, "span" | "pins">[]} */
  #history = [];
  #movedAt = -Infinity;

  /**
   * @param {Connection<Scene>} connection
   * @param {AbortSignal} signal
   */
  constructor(connection, signal) {
    super();
    this.connection = connection;
    connection.choices.on("change", () => this.emit("change"), signal);
    connection.on("scene", () => this.emit("change"), signal);
  }

  get scene() {
    return this.connection.scene;
  }

  /** @returns {Choices} */
  get choices() {
    const { choices } = this.connection;
    return { ...this.scene.choices, follow: choices.get("follow"), ...choices.pending };
  }

  /** Whether Python has yet to draw what the user has chosen. */
  get busy() {
    return this.connection.choices.busy;
  }

  get extent() {
    return Span.decode(this.scene.extent);
  }

  get span() {
    return Span.decode(this.choices.span ?? this.scene.extent);
  }

  get canUndo() {
    return this.#history.length > 0;
  }

  /** Whether the scale that the scene was drawn on is still the chosen one. */
  get #sameScale() {
    return this.choices.log === this.scene.choices.log;
  }

  /**
   * @param {Scale} scale
   * @returns {Range}
   */
  rangeOf(scale) {
    const { pins, stacked } = this.choices;
    return (this.#sameScale && (pins[scale.key] ?? (stacked && pins[MAIN]))) || scale.range;
  }

  /** @param {Partial<Choices>} choices */
  choose(choices) {
    const sizes = [...new Map([...this.#sizes.values()].map((size) => [String(size), size])).values()];
    this.connection.choices.set({ ...choices, sizes: sizes.sort((a, b) => b[0] - a[0]) });
  }

  /**
   * Like `choose`, for a change of view that can be undone.
   * @param {Partial<Choices>} choices
   * @param {{continuous?: boolean}} [options] Whether it may be one step of a longer gesture.
   * @returns {boolean} Whether anything changed.
   */
  move(choices, { continuous = false } = {}) {
    const { span, pins } = this.choices;
    const after = { span, pins, ...choices };
    if (JSON.stringify([span, pins]) === JSON.stringify([after.span, after.pins])) return false;
    if (!continuous || performance.now() - this.#movedAt > GESTURE_PAUSE_MS) {
      this.#history = [...this.#history.slice(1 - MAX_UNDO), { span, pins }];
    }
    this.#movedAt = continuous ? performance.now() : -Infinity;
    this.choose(choices);
    return true;
  }

  /**
   * The choice of span that shows part of a span.
   * @param {Range} part
   */
  spanFor(part, span = this.span) {
    return moveSpan(span, part, this.extent, this.scene.axis)?.toJSON() ?? null;
  }

  reset() {
    this.move({ span: null, pins: {} });
  }

  undo() {
    const earlier = this.#history.pop();
    this.#movedAt = -Infinity;
    if (earlier) this.choose({ ...earlier, follow: false });
  }

  /** @param {boolean} log */
  setLog(log) {
    this.#history = this.#history.map(({ span }) => ({ span, pins: {} })); // they were on the other scale
    this.choose({ log, pins: {} });
  }

  /**
   * Has Python draw for a view's size too.
   * @param {object} view
   * @param {[number, number] | null} size One lane's, in device pixels; null when the view is removed.
   */
  reportSize(view, size) {
    if (String(this.#sizes.get(view)) === String(size)) return;
    if (size) this.#sizes.set(view, size);
    else this.#sizes.delete(view);
    const drawn = this.scene.pictures.some(({ width, height }) => String([width, height]) === String(size));
    if (size && (!drawn || this.busy)) this.choose({});
  }
}

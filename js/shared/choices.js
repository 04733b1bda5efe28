import { Emitter } from "./emitter.js";

/** @import { Connection } from "./connection.js" */

/**
 * @template T
 * @typedef {{get: () => T, set: (value: T) => void}} Binding
 */

/**
 * What the user can change in the page: Python's values, overlaid with the choices that Python has yet to
 * answer. So the page follows a gesture at once, busy kernel or not, and Python has the last word.
 *
 * Python's value is in the scene's `choices`, or else is a synced trait. One request is in flight at a time,
 * and carries only what has not been sent, so it cannot undo what Python has assigned since. Emits "change".
 */
export class Choices extends Emitter {
  /** @type {Record<string, any>} */
  #unsent = {};
  /** @type {Record<string, any> | null} */
  #inFlight = null;

  /** @param {Connection} connection */
  constructor(connection) {
    super();
    this.connection = connection;
  }

  /** Whether Python has yet to answer some choice. */
  get busy() {
    return this.#inFlight !== null;
  }

  /** @returns {Record<string, any>} */
  get pending() {
    return { ...this.#inFlight, ...this.#unsent };
  }

  /** @param {string} name */
  get(name) {
    for (const layer of [this.#unsent, this.#inFlight, this.connection.scene.choices]) {
      if (layer && name in layer) return layer[name];
    }
    return this.connection.model.get(name);
  }

  /** @param {Record<string, unknown>} choices They take effect in Python as one change. */
  set(choices) {
    Object.assign(this.#unsent, choices);
    if (!this.busy) this.#send();
    this.emit("change");
  }

  /**
   * @param {string} name
   * @returns {Binding<any>}
   */
  bind(name) {
    return { get: () => this.get(name), set: (value) => this.set({ [name]: value }) };
  }

  /**
   * Calls `listener` whenever `get(name)` has changed, here or in Python.
   * @param {string} name
   * @param {() => void} listener
   * @param {AbortSignal} signal
   */
  watch(name, listener, signal) {
    let known = this.get(name);
    const compare = () => {
      const [before, now] = [known, this.get(name)];
      known = now;
      if (now !== before && JSON.stringify(now) !== JSON.stringify(before)) listener();
    };
    this.on("change", compare, signal);
    this.connection.on("scene", compare, signal);
    this.connection.watch(name, compare, signal);
  }

  async #send() {
    this.#inFlight = this.#unsent;
    this.#unsent = {};
    // If Python refuses, the widget shows why, and the choice falls back to Python's value.
    await this.connection.request("change", { choices: this.#inFlight }, { flush: true }).catch(() => {});
    this.#inFlight = null;
    if (Object.keys(this.#unsent).length) this.#send();
    this.emit("change");
  }
}

// The page's end of the connection to a widget. wire/widget.py is the other half.
import { Choices } from "./choices.js";
import { unpack } from "./codec.js";
import { Emitter } from "./emitter.js";

/** A request is sent again after this long, doubling each time: it may be lost, or the kernel busy. */
const RETRY_MS = 3000;

/** A handler raised in Python. The widget already shows why. */
export class KernelError extends Error {}

/**
 * @typedef {object} Waiting
 * @property {(result: any) => void} resolve
 * @property {(error: Error) => void} reject
 * @property {ReturnType<typeof setTimeout>} [timer]
 * @property {any} [reply] Held here until the update that it follows has arrived.
 */

/**
 * Emits "scene", "error", "kernel" (`hasKernel` may have changed), and the events that Python sends with `_emit`.
 * @template [Scene=any]
 */
export class Connection extends Emitter {
  /** Tells this page's requests from those of other tabs, since replies reach them all. */
  page = Math.random().toString(36).slice(2);
  #requests = 0;
  #sequence = 0;
  #hasHeard = false;
  #hasFailedToSend = false;
  /** @type {Map<string, Waiting>} */
  #waiting = new Map();

  /**
   * @param {import("@anywidget/types").AnyModel<any>} model
   * @param {AbortSignal} signal
   */
  constructor(model, signal) {
    super();
    this.model = model;
    /** @type {Scene} */
    this.scene = this.#readScene();
    /** @type {Choices} */
    this.choices = new Choices(this);
    this.#listen("change:_revision", () => this.#settle(), signal);
    this.#listen("change:_scene", () => this.#onScene(), signal);
    this.#listen("msg:custom", (message, buffers) => this.#onMessage(message, buffers?.[0]), signal);
    this.#watchKernel(signal);
    signal.addEventListener("abort", () => {
      for (const { timer } of this.#waiting.values()) clearTimeout(timer);
      this.#waiting.clear();
    });
  }

  /** True in a page that `to_html` wrote, which leaves out the controls that need Python. */
  get isSaved() {
    return "isSaved" in this.model;
  }

  /**
   * False in a page from nbconvert, in a notebook's saved state, and after a restart: no request will be
   * answered there. anywidget hides whether our own model has a comm, but that of our layout tells as well.
   */
  get hasKernel() {
    return !this.#hasFailedToSend && (this.#hasHeard || this.model.get("layout")?.comm_live !== false);
  }

  /**
   * Calls `listener` whenever a synced trait changes.
   * @param {string} trait
   * @param {() => void} listener
   * @param {AbortSignal} signal
   */
  watch(trait, listener, signal) {
    this.#listen(`change:${trait}`, listener, signal);
  }

  /**
   * Calls the Python method marked `@answers(name)`, which must be safe to repeat.
   * @param {string} name
   * @param {object} [args]
   * @param {{flush?: boolean}} [options] With `flush`, `scene` shows the request's effect once it resolves.
   * @returns {Promise<any>}
   */
  request(name, args = {}, { flush = false } = {}) {
    const id = `${this.page}:${this.#requests++}`;
    return new Promise((resolve, reject) => {
      /** @type {Waiting} */
      const waiting = { resolve, reject };
      /** @param {number} delay */
      const send = (delay) => {
        waiting.timer = setTimeout(() => send(2 * delay), delay);
        this.#send({ id, name, arguments: args, flush });
      };
      this.#waiting.set(id, waiting);
      send(RETRY_MS);
    });
  }

  /** @param {object} message JupyterLab throws if the kernel has been shut down. */
  #send(message) {
    const hadKernel = this.hasKernel;
    try {
      this.model.send(message);
      this.#hasFailedToSend = false;
    } catch {
      this.#hasFailedToSend = true;
    }
    if (this.hasKernel !== hadKernel) this.emit("kernel");
  }

  /** @type {(event: string, listener: (...args: any[]) => void, signal: AbortSignal) => void} */
  #listen(event, listener, signal) {
    this.model.on(event, listener);
    signal.addEventListener("abort", () => this.model.off(event, listener), { once: true });
  }

  /** @param {AbortSignal} signal */
  #watchKernel(signal) {
    const note = (/** @type {boolean} */ hasHeard) => {
      if (hasHeard && this.#hasHeard) return;
      this.#hasHeard = hasHeard;
      this.emit("kernel");
    };
    this.#listen("msg:custom", () => note(true), signal);
    const layout = this.model.get("layout");
    const onChange = () => note(false);
    layout?.on?.("comm_live_update", onChange);
    signal.addEventListener("abort", () => layout?.off?.("comm_live_update", onChange));
  }

  #readScene() {
    const { sequence, body, buffer } = this.model.get("_scene");
    this.#sequence = sequence;
    return unpack(body, buffer);
  }

  #onScene() {
    if (this.model.get("_scene").sequence <= this.#sequence) return;
    this.scene = this.#readScene();
    this.emit("scene", this.scene);
  }

  /** @type {(message: any, buffer?: DataView) => void} */
  #onMessage(message, buffer) {
    // An explorer and its parts share one comm.
    if (message.part !== /** @type {any} */ (this.model).part) return;
    if (message.event) return this.emit(message.event, unpack(message.body, buffer));
    const waiting = this.#waiting.get(message.reply);
    if (!waiting) return;
    waiting.reply = { ...message, body: unpack(message.body, buffer) };
    this.#settle();
  }

  #settle() {
    for (const [id, { resolve, reject, timer, reply }] of this.#waiting) {
      if (!reply || reply.revision > this.model.get("_revision")) continue;
      clearTimeout(timer);
      this.#waiting.delete(id);
      if (reply.failed) reject(new KernelError());
      else resolve(reply.body);
    }
  }
}

/** Keeps one request in flight. Of those made meanwhile, only the newest is sent. */
export class LatestRequest {
  busy = false;
  /** @type {object | null} */
  #next = null;

  /**
   * @param {Connection} connection
   * @param {string} name
   * @param {(result: any, args: any) => void} onAnswer Gets null if Python raised. `busy` is up to date.
   * @param {{flush?: boolean}} [options]
   */
  constructor(connection, name, onAnswer, options = {}) {
    this.connection = connection;
    this.name = name;
    this.onAnswer = onAnswer;
    this.options = options;
  }

  /** @param {object} args */
  send(args) {
    if (this.busy) {
      this.#next = args;
      return;
    }
    this.busy = true;
    this.connection
      .request(this.name, args, this.options)
      .catch(() => null)
      .then((result) => {
        const next = this.#next;
        this.#next = null;
        this.busy = false;
        if (next) this.send(next);
        this.onAnswer(result, args);
      });
  }
}

import { Emitter } from "../shared/emitter.js";

const NO_KERNEL = "That needs Python, which this saved page does not have.";

/** Stands in for a widget's model, and for the kernel behind it. */
export class SavedModel {
  /** @type {Record<string, (args: any) => unknown>} By request. Any other is refused. */
  answers = {
    change: ({ choices }) => {
      for (const [name, value] of Object.entries(choices)) this.set(name, value);
    },
    presence: () => false,
  };
  /** For `Connection.isSaved`. */
  isSaved = true;
  #events = new Emitter();
  #lifetime = new AbortController();

  /** @param {Record<string, any>} state */
  constructor(state) {
    this.state = state;
    for (const value of Object.values(state)) if (value?.buffer) value.body = JSON.parse(value.body);
  }

  /** @param {string} name */
  get(name) {
    return this.state[name];
  }

  /** @type {(name: string, value: unknown) => void} */
  set(name, value) {
    if (JSON.stringify(this.state[name]) === JSON.stringify(value)) return;
    this.state[name] = value;
    this.#events.emit(`change:${name}`);
  }

  /** @type {(event: string, listener: (detail: any) => void) => void} */
  on(event, listener) {
    this.#events.on(event, listener, this.#lifetime.signal);
  }

  /** Listeners last as long as the page. */
  off() {}

  /** @param {{id: string, name: string, arguments: object}} request */
  send({ id, name, arguments: args }) {
    // Later, as a kernel would: the caller may be in the middle of drawing.
    setTimeout(() => {
      const answer = this.answers[name];
      if (!answer) this.#events.emit("msg:custom", { event: "error", body: NO_KERNEL });
      const body = answer?.(args) ?? null;
      this.#events.emit("msg:custom", { reply: id, failed: !answer, revision: this.state._revision, body });
    });
  }

  /** @param {object} scene */
  publish(scene) {
    this.state._scene = { sequence: this.state._scene.sequence + 1, body: scene };
    this.#events.emit("change:_scene");
  }
}

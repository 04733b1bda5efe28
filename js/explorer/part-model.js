/** One part's share of the explorer's model. wire/composite.py is the other half. */
export class PartModel {
  /** @type {Map<Function, (...args: any[]) => void>} */
  #filters = new Map();

  /**
   * @param {import("@anywidget/types").AnyModel<any>} whole
   * @param {string} name
   */
  constructor(whole, name) {
    this.whole = whole;
    this.part = name;
  }

  /** @param {string} trait */
  get(trait) {
    return this.whole.get(trait === "layout" ? trait : `${this.part}.${trait}`);
  }

  /** @param {object} message */
  send(message) {
    this.whole.send({ ...message, part: this.part });
  }

  /** @type {(event: string, listener: (...args: any[]) => void) => void} */
  on(event, listener) {
    if (event === "msg:custom")
      this.#filters.set(
        listener,
        (message, buffers) => message.part === this.part && listener(message, buffers),
      );
    this.whole.on(this.#wholeEvent(event), this.#filters.get(listener) ?? listener);
  }

  /** @type {(event: string, listener: (...args: any[]) => void) => void} */
  off(event, listener) {
    this.whole.off(this.#wholeEvent(event), this.#filters.get(listener) ?? listener);
    this.#filters.delete(listener);
  }

  /** @param {string} event */
  #wholeEvent(event) {
    return event.replace("change:", `change:${this.part}.`);
  }
}

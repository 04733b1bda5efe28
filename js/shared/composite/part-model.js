/** One part's share of a composite widget's model. Its `Connection` passes over the others' messages. */
export class PartModel {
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
    this.whole.on(event.replace("change:", `change:${this.part}.`), listener);
  }

  /** @type {(event: string, listener: (...args: any[]) => void) => void} */
  off(event, listener) {
    this.whole.off(event.replace("change:", `change:${this.part}.`), listener);
  }
}

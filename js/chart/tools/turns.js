/** Runs tasks one after another, so that each sees what Python has answered to the one before. */
export class Turns {
  #waiting = 0;
  /** @type {Promise<unknown>} */
  #last = Promise.resolve();

  /** @param {() => void} onDone Called after each task. */
  constructor(onDone) {
    this.onDone = onDone;
  }

  get busy() {
    return this.#waiting > 0;
  }

  /** @param {() => Promise<unknown>} task */
  add(task) {
    this.#waiting++;
    this.#last = this.#last.then(task, task).finally(() => {
      this.#waiting--;
      this.onDone();
    });
  }
}

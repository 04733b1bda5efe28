// Tells Python whether this page shows a widget, so that one that no page shows can free its data.
// wire/lifetime.py is the other half.

/** A cell that is moved loses its view and gets a new one. */
const GRACE_MS = 500;
/** Other pages have this long to say that they still show the widget. */
const ROLL_CALL_MS = 2000;

export class Presence {
  #views = 0;
  #timer = 0;

  /**
   * @param {import("./connection.js").Connection} connection
   * @param {AbortSignal} signal
   */
  constructor(connection, signal) {
    this.connection = connection;
    this.signal = signal;
    connection.on("roll-call", () => this.#views && this.#report(), signal);
  }

  /** @param {AbortSignal} signal Aborts when the view is removed. */
  addView(signal) {
    this.#views++;
    this.#report();
    signal.addEventListener("abort", () => {
      if (!--this.#views) this.#reportIn(GRACE_MS);
    });
  }

  /** @param {number} delay */
  #reportIn(delay) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#report(), delay);
  }

  async #report() {
    clearTimeout(this.#timer);
    if (this.signal.aborted) return;
    const { connection } = this;
    const report = { page: connection.page, shown: this.#views > 0 };
    if (await connection.request("presence", report).catch(() => false)) this.#reportIn(ROLL_CALL_MS);
  }
}

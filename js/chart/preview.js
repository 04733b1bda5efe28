import { Emitter } from "../shared/emitter.js";
import { hearPeers } from "../shared/peers.js";
import { isSameSpan } from "./navigation.js";

/** @import { Connection } from "../shared/connection.js" */
/** @import { WireSpan } from "../shared/span.js" */
/** @import { WireScene } from "./scene.js" */

/** While a peer keeps sending, Python's confirmations lag behind it. After this long they have caught up. */
const FRESH_MS = 600;

/** The range of a linked widget in this page, which shows until Python has confirmed it. Emits "change". */
export class Preview extends Emitter {
  /** @type {{span?: WireSpan | null}} Empty if there is none. */
  choices = {};
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;
  /** What Python had as the range when the peer last spoke. */
  #known = "";

  /**
   * @param {Connection<WireScene>} connection
   * @param {AbortSignal} signal
   */
  constructor(connection, signal) {
    super();
    this.connection = connection;
    hearPeers(connection, "range", (span) => this.#show(span), signal);
    connection.on("scene", () => this.#review(), signal);
    signal.addEventListener("abort", () => this.end());
  }

  end() {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.choices = {};
  }

  /** @param {WireSpan | null} span */
  #show(span) {
    this.end();
    this.choices = { span };
    this.#known = JSON.stringify(this.connection.scene.choices.span);
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#review();
    }, FRESH_MS);
    this.#review();
    this.emit("change");
  }

  /** While the kernel is busy, Python's range stays as it was, and so does the preview. */
  #review() {
    const { span } = this.choices;
    if (span === undefined) return;
    const { choices, extent } = this.connection.scene;
    const isOverruled = this.#timer === undefined && JSON.stringify(choices.span) !== this.#known;
    if (!isOverruled && !isSameSpan(span ?? extent, choices.span ?? extent)) return;
    this.end();
    this.emit("change");
  }
}

import { advance } from "./clock.js";

/** @import { VideoState } from "./state.js" */

/** Python hears of the position this often during play. Each message makes JupyterLab repaint its status. */
const REPORT_MS = 250;
/** After a longer stall, play goes on from where it was. */
const LONGEST_STEP_MS = 250;

/** The position of the window, and the clock that moves it. It needs nothing from the kernel but chunks. */
export class Player {
  #position;
  #seeks;
  #frame = 0;
  /** @type {number | null} */
  #tickedAt = null;
  #framesDue = 0;
  #reportedAt = -Infinity;

  /**
   * @param {VideoState} state
   * @param {AbortSignal} signal
   */
  constructor(state, signal) {
    this.state = state;
    this.#position = state.get("position");
    this.#seeks = state.connection.scene.seeks;
    const { connection } = state;
    connection.choices.watch("playing", () => this.#onPlaying(), signal);
    connection.on("scene", (scene) => scene.seeks !== this.#seeks && this.#obey(), signal);
    // While a report is under way, the trait only echoes an earlier place. Otherwise another tab has moved it.
    const isOwn = () => "position" in connection.choices.pending;
    connection.watch("position", () => isOwn() || this.#obey(), signal);
    signal.addEventListener("abort", () => cancelAnimationFrame(this.#frame));
  }

  /** How many samples a frame shows. */
  get window() {
    return Math.min(this.state.get("window"), this.state.length);
  }

  get last() {
    return this.state.length - this.window;
  }

  get position() {
    return Math.max(0, Math.min(this.#position, this.last));
  }

  get stride() {
    return this.state.get("stride");
  }

  get loop() {
    return this.state.get("loop");
  }

  /** In frames a second; negative backwards. */
  get rate() {
    return this.state.get("speed") * this.state.channels.framesPerSecond;
  }

  /**
   * @param {number} position
   * @param {Record<string, unknown>} [traits] To set along with it.
   */
  seek(position, traits = {}) {
    this.#position = Math.max(0, Math.min(Math.round(position), this.last));
    this.#report(traits);
    this.state.emit("move");
  }

  /** @param {number} frames */
  step(frames) {
    this.seek(advance(this, frames), { playing: false });
  }

  toggle() {
    this.seek(this.position, { playing: !this.state.get("playing") });
  }

  /**
   * Changes the window's length, and keeps the sample at a fraction of its width in place.
   * @param {number} samples
   */
  resize(samples, anchor = 0) {
    const window = Math.max(1, Math.min(Math.round(samples), this.state.length));
    const position = this.position + anchor * (this.window - window);
    this.state.set({ window });
    this.seek(position);
  }

  /** Starts the clock, if it should be running. It stops by itself while no view is on screen. */
  wake() {
    if (this.#frame || !this.state.get("playing") || !this.state.seen) return;
    this.#tickedAt = null;
    this.#frame = requestAnimationFrame((now) => this.#tick(now));
  }

  /** @param {number} now */
  #tick(now) {
    this.#frame = 0;
    if (!this.state.get("playing") || !this.state.seen) return;
    this.#frame = requestAnimationFrame((next) => this.#tick(next));
    const elapsed = Math.min(now - (this.#tickedAt ?? now), LONGEST_STEP_MS);
    this.#tickedAt = now;
    if (this.state.waiting) return;
    this.#framesDue += (elapsed / 1000) * this.rate;
    // Rounded, so that the jitter of timestamps cannot skip a frame and then double one.
    const frames = Math.round(this.#framesDue);
    if (!frames) return;
    this.#framesDue -= frames;
    this.#position = advance(this, frames);
    if (this.#atEnd() && !this.loop) this.#report({ playing: false });
    else if (now - this.#reportedAt >= REPORT_MS) this.#report();
    this.state.emit("frame");
  }

  #atEnd() {
    return this.position === (this.rate > 0 ? this.last : 0);
  }

  #onPlaying() {
    this.#framesDue = 0;
    // Later, since a position that came in the same message has to be taken up first.
    queueMicrotask(() => {
      const rewinds = this.state.get("playing") && this.#atEnd();
      this.seek(rewinds ? this.last - this.position : this.#position);
      this.wake();
    });
  }

  #obey() {
    this.#seeks = this.state.connection.scene.seeks;
    this.#position = this.state.connection.model.get("position");
    this.state.emit("move");
  }

  #report(traits = {}) {
    this.#reportedAt = performance.now();
    this.state.set({ position: this.position, seeks: this.#seeks, ...traits });
  }
}

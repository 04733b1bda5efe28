import { hearPeers, tellPeers } from "../shared/peers.js";
import { Span } from "../shared/span.js";

/** @import { Places } from "./ruler.js" */
/** @import { VideoState } from "./state.js" */

/**
 * @typedef {object} WireView Where Python has the window.
 * @property {Places} range Its `x_range`.
 * @property {Places} [shown] The same, but so that samples at the ends are shown whole.
 * @property {boolean} whole
 * @property {number} seeks How often Python has moved it.
 * @property {string} mover "python", "stream", or a page.
 */

/** Python hears of the position this often during play. Each message makes JupyterLab repaint its status. */
const REPORT_MS = 250;
/** After a longer stall, play goes on from where it was. */
const LONGEST_STEP_MS = 250;
/** While a linked widget is being moved, what Python says of it is behind the times. */
const PEER_LEAD_MS = 500;
/** A recording of fewer steps is too short to play. */
const LEAST_PLAYED = 8;
/** Unless a stride is set, a sample takes about this many frames to cross a long window. */
const FRAMES_PER_WINDOW = 500;
/** And no fewer than this many to cross a short one. */
const LEAST_FRAMES = 90;

/** The window, and the clock that moves it. It needs nothing from the kernel but chunks. */
export class Player {
  /** Under a chart, the window is exactly its range. Otherwise it takes in whole samples. */
  isStacked = false;
  /** @type {Pick<WireView, "range" | "shown" | "whole">} */
  #view;
  /** @type {WireView} Python's, when it was last looked at. */
  #heard;
  /** @type {ReturnType<typeof setTimeout> | undefined} Runs while a linked widget leads. */
  #peerTimer;
  #frame = 0;
  /** @type {number | null} */
  #tickedAt = null;
  #framesDue = 0;
  #reportedAt = -Infinity;
  #isReported = true;

  /** @param {VideoState} state */
  constructor(state) {
    this.state = state;
    const { connection, signal } = state;
    this.#view = this.#heard = connection.model.get("_view");
    connection.choices.watch("playing", () => this.#onPlaying(), signal);
    connection.watch("_view", () => this.#hearPython(), signal);
    connection.choices.on("change", () => this.#hearPython(), signal);
    hearPeers(connection, "range", (span) => this.#hearPeer(span), signal);
    signal.addEventListener("abort", () => {
      cancelAnimationFrame(this.#frame);
      clearTimeout(this.#peerTimer);
    });
    if (state.get("playing")) this.#onPlaying();
  }

  /** @returns {Places} As far as the window can go. */
  get bounds() {
    const { extent } = this.state.connection.scene;
    return this.isStacked && extent[0] < extent[1] ? extent : this.state.filled;
  }

  get length() {
    return this.bounds[1] - this.bounds[0];
  }

  /** @returns {Places} What a view shows. */
  get places() {
    const { whole, range, shown } = this.#view;
    if (whole) return this.bounds;
    return this.isStacked && range[0] < range[1] ? range : (shown ?? this.state.ruler.filledBy(range));
  }

  /** @returns {Places} The `x_range`. */
  get range() {
    return this.#view.whole ? this.state.connection.scene.extent : this.#view.range;
  }

  get window() {
    return this.places[1] - this.places[0];
  }

  /** From the start of the recording. */
  get position() {
    return this.places[0] - this.bounds[0];
  }

  get last() {
    return Math.max(this.length - this.window, 0);
  }

  get stride() {
    const paced = pace(this.window);
    return this.#chosenStride ?? (this.#snaps ? Math.max(paced, 1) : paced);
  }

  get loop() {
    return this.state.get("loop");
  }

  /** In frames a second; negative backwards. A short window of whole samples has fewer frames. */
  get rate() {
    const share = this.#chosenStride ? 1 : pace(this.window) / this.stride;
    return this.state.get("speed") * this.state.channels.framesPerSecond * share;
  }

  /**
   * @param {number} position
   * @param {Record<string, unknown>} [traits] To set along with it.
   */
  seek(position, traits = {}) {
    this.#move(position, this.window);
    this.#report({ ...traits, ...(this.state.get("follow") && { follow: false }) });
    this.state.emit("move");
  }

  /** @param {number} frames */
  step(frames) {
    this.seek(advance(this, frames), { playing: false });
  }

  toggle() {
    this.#report({ playing: !this.state.get("playing") });
  }

  /**
   * Changes the window's length, and keeps what is at a fraction of its width in place.
   * @param {number} window
   */
  resize(window, anchor = 0) {
    const least = this.state.ruler.even ? 1 : Math.max(1e-9 * this.length, 1e-6);
    const length = Math.max(this.#snaps ? Math.round(window) : window, Math.min(least, this.window));
    if (length >= this.length) return this.showAll();
    this.#move(this.position + anchor * (this.window - length), length);
    this.#report();
    this.state.emit("move");
  }

  /** @type {(factor: number, anchor: number) => void} */
  zoom(factor, anchor) {
    const window = this.window * factor;
    this.resize(this.#snaps ? Math[factor < 1 ? "floor" : "ceil"](window) : window, anchor);
  }

  showAll() {
    this.#take({ ...this.#view, whole: true });
    this.#report({ playing: false });
    this.state.emit("move");
  }

  /** Starts the clock, if it should be running. It stops by itself while no view is on screen. */
  wake() {
    if (this.#frame || !this.state.get("playing") || !this.state.loader.seen) return;
    this.#tickedAt = null;
    this.#frame = requestAnimationFrame((now) => this.#tick(now));
  }

  get #snaps() {
    return this.state.ruler.even && !this.isStacked;
  }

  get #chosenStride() {
    return this.state.get("_is_paced") ? null : this.state.get("stride");
  }

  /** @type {(position: number, window: number) => void} */
  #move(position, window) {
    const round = (/** @type {number} */ places) => (this.#snaps ? Math.round(places) : places);
    const length = round(window) || 1;
    if (length >= this.length) return;
    const from = this.bounds[0] + Math.max(0, Math.min(round(position), this.length - length));
    const inset = this.#snaps ? 0.5 : 0;
    this.#take({ whole: false, shown: [from, from + length], range: [from + inset, from + length - inset] });
  }

  /** @param {Pick<WireView, "range" | "shown" | "whole">} view */
  #take(view) {
    this.#view = view;
    this.#isReported = false;
    clearTimeout(this.#peerTimer);
    this.#peerTimer = undefined;
    const span = this.state.ruler.span(view.range);
    if (view.whole || span.length > 0)
      tellPeers(this.state.connection, "range", view.whole ? null : span.toJSON());
  }

  /** @param {number} now */
  #tick(now) {
    this.#frame = 0;
    if (!this.state.get("playing") || !this.state.loader.seen) return;
    this.#frame = requestAnimationFrame((next) => this.#tick(next));
    const elapsed = Math.min(now - (this.#tickedAt ?? now), LONGEST_STEP_MS);
    this.#tickedAt = now;
    if (this.state.loader.waiting) return;
    this.#framesDue += (elapsed / 1000) * this.rate;
    // Rounded, so that the jitter of timestamps cannot skip a frame and then double one.
    const frames = Math.round(this.#framesDue);
    if (!frames) return;
    this.#framesDue -= frames;
    const skipped = this.state.loader.overview.emptiness(this.places, Math.sign(frames));
    this.#move(advance(this, frames) + Math.sign(frames) * skipped, this.window);
    if (this.#atEnd() && !this.loop) this.#report({ playing: false });
    else if (now - this.#reportedAt >= REPORT_MS) this.#report();
    this.state.emit("frame");
  }

  #atEnd() {
    const slack = 1e-6 * this.stride;
    return this.rate > 0 ? this.position >= this.last - slack : this.position <= slack;
  }

  #onPlaying() {
    this.#framesDue = 0;
    // Later, since a position that came in the same message has to be taken up first.
    queueMicrotask(() => {
      const playing = this.state.get("playing");
      const isAll = this.window >= this.length && this.length >= LEAST_PLAYED;
      if (playing && (isAll || this.#atEnd())) {
        const narrowed = Math.max(this.length / 8, Math.min(this.length / 3, 100)); // more of a short one
        this.#move(this.rate > 0 ? 0 : Infinity, isAll ? narrowed : this.window);
      }
      if (!this.#isReported) this.#report(playing && this.state.get("follow") ? { follow: false } : {});
      this.state.emit("move");
      this.wake();
    });
  }

  #hearPython() {
    const { model, choices, page } = this.state.connection;
    /** @type {WireView} */
    const view = model.get("_view");
    const isSeek = view.seeks !== this.#heard.seeks;
    if (view === this.#heard || (!isSeek && "view" in choices.pending)) return;
    this.#heard = view;
    const isBehind = view.mover === "stream" && this.state.get("playing") && !this.state.get("follow");
    if (this.#peerTimer === undefined && (isSeek || (view.mover !== page && !isBehind))) this.#obey();
  }

  #obey() {
    [this.#view, this.#isReported] = [this.#heard, true];
    this.state.emit("move");
  }

  /** @param {import("../shared/span.js").WireSpan | null} span */
  #hearPeer(span) {
    if (!span && !this.isStacked) return; // Python knows what window it goes back to
    const range = span ? this.state.ruler.places(Span.decode(span)) : this.range;
    [this.#view, this.#isReported] = [{ whole: !span, range }, true];
    const before = this.#heard;
    clearTimeout(this.#peerTimer);
    this.#peerTimer = setTimeout(() => {
      this.#peerTimer = undefined;
      if (this.#heard.seeks !== before.seeks && !this.state.get("playing")) this.#obey();
    }, PEER_LEAD_MS);
    this.state.emit("move");
  }

  #report(traits = {}) {
    const { whole, range } = this.#view;
    const moved = this.#isReported ? {} : { view: whole ? null : range, seeks: this.#heard.seeks };
    [this.#reportedAt, this.#isReported] = [performance.now(), true];
    this.state.set({ ...moved, page: this.state.connection.page, ...traits });
  }
}

/**
 * The position after a number of frames, which is negative for playing backwards. The frame at either end is
 * always shown, before a loop wraps.
 * @type {(player: Player, frames: number) => number}
 */
export function advance({ position, last, stride, loop }, frames) {
  if (loop && frames > 0 && position >= last) return 0;
  if (loop && frames < 0 && position <= 0) return last;
  return Math.max(0, Math.min(position + frames * stride, last));
}

/**
 * The stretches of places that the window passes over next, in order, for a signed distance.
 * @type {(player: Player, window: number, distance: number) => Places[]}
 */
export function ahead({ position, last, loop }, window, distance) {
  const end = position + distance;
  /** @type {Places} */
  const direct =
    distance > 0 ? [position + window, Math.min(end, last) + window] : [Math.max(end, 0), position];
  if (!loop || (end >= 0 && end <= last)) return [direct];
  return [
    direct,
    distance > 0 ? [0, Math.min(end - last, last) + window] : [Math.max(last + end, 0), last + window],
  ];
}

/**
 * How far a window moves in a frame if no stride is set. video/window.py has the rule for long windows too.
 * @param {number} window
 */
export const pace = (window) =>
  Math.max(Math.round(window / FRAMES_PER_WINDOW), Math.min(window / LEAST_FRAMES, 1));

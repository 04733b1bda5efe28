// The map: what it shows in each frame, and how it gets from one picture to the next.

import { range } from "d3-array";
import { clipped, drawBottomAxis, drawGrid, drawSideAxis } from "../../shared/surface.js";
import { numberTicks } from "../../shared/ticks.js";
import { Dots, recordPalette } from "../colors.js";
import { Panel } from "../panel.js";
import { boundsOf } from "../placement.js";
import { boundsInSight, encloses, fit, follow, Lens, showing, Transition, timeAllowed } from "./camera.js";
import { drawEllipses, drawHalo, drawLayers, stampRecords } from "./layers.js";

/** @import { Shell } from "../../shared/shell.js" */
/** @import { Camera } from "./camera.js" */
/** @import { State } from "../state.js" */
/** @import { Bounds } from "../records.js" */
/** @import { Rect } from "../../shared/surface.js" */

/**
 * @typedef {object} Frame All that the map's parts need in order to draw themselves.
 * @property {CanvasRenderingContext2D} context
 * @property {import("../../shared/theme.js").Theme} theme
 * @property {State} state
 * @property {Lens} lens
 * @property {import("./camera.js").Picture} picture
 * @property {Transition} transition
 */

const MARGIN = { left: 40, right: 6, top: 6, bottom: 22 };
const REST_MS = 300;

export class MapPanel {
  /** @type {Lens | null} The mini-map's, while that is shown. */
  minimap = null;
  /** @type {Transition | null} Null until the map has a size. */
  #transition = null;
  #startedAt = 0;
  #updatedAt = -Infinity;
  #size = "";
  /** @type {Bounds | null} */
  #bounds = null;
  /** @type {number[]} The records that must not be missed, even out of view. */
  #flagged = [];
  #restTimer = 0;

  /**
   * @param {State} state
   * @param {Shell} shell
   */
  constructor(state, shell) {
    this.state = state;
    this.shell = shell;
    this.panel = new Panel(state, shell, "map", "Map of the records", {
      picture: () => this.#draw(),
      overlay: (row) => this.#drawPointed(row),
      changed: () => this.#onResize(),
    });
    this.dots = new Dots(this.panel.picture);
    state.on("data", () => this.#onData(), shell.signal);
    state.on("selection", () => this.#advance(Infinity, state.get("track") !== "all"), shell.signal);
    for (const event of ["range", "options"])
      state.on(event, () => this.panel.picture.invalidate(), shell.signal);
    state.on("options", (name) => name === "track" && this.#advance(Infinity, true), shell.signal);
    shell.signal.addEventListener("abort", () => clearTimeout(this.#restTimer));
  }

  get plot() {
    return this.panel.inside(MARGIN);
  }

  get lens() {
    return new Lens(this.#transition?.camera ?? { x: 0, y: 0, unit: 1 }, this.plot);
  }

  /** Where the records are drawn now, which during a transition is not yet where they belong. */
  get picture() {
    return this.#transition?.picture() ?? this.state.placement;
  }

  /**
   * Takes the camera out of the tracker's hands.
   * @param {Camera} camera
   */
  look(camera) {
    this.state.set("track", "off");
    const still = { ...this.state.placement, camera };
    this.#transition = new Transition(still, still, 0);
    this.#reportAtRest(camera);
    this.panel.picture.invalidate();
  }

  /** @param {number[]} rows The view stays as it is if it has them all. */
  bringIntoSight(rows) {
    const { plot, state } = this;
    const [bounds, camera] = [boundsOf(state.placement, rows), this.#transition?.to.camera];
    if (bounds && camera && !encloses(boundsInSight(camera, plot), bounds))
      this.look(fit(bounds, plot, camera.unit));
  }

  reset() {
    if (this.state.get("track") === "all") this.#advance(Infinity, true);
    else this.state.set("track", "all");
  }

  /**
   * Leaves the view with the model, for snapshots, saved pages and reloads.
   * @param {Camera} camera
   */
  #reportAtRest(camera) {
    const { state, plot } = this;
    clearTimeout(this.#restTimer);
    const view = state.get("track") === "all" ? {} : boundsInSight(camera, plot);
    if (JSON.stringify(view) !== JSON.stringify(state.get("_bounds")))
      this.#restTimer = setTimeout(() => state.set("_bounds", view), REST_MS);
  }

  #onData() {
    const now = performance.now();
    this.#advance(now - this.#updatedAt, false);
    this.#updatedAt = now;
  }

  #onResize() {
    const { width, height } = this.panel.picture;
    if (this.#size !== `${width} ${height}`) this.#advance(0, true);
    this.#size = `${width} ${height}`;
  }

  /**
   * Starts for the state's picture from whatever is on screen.
   * @param {number} interval Milliseconds that the last picture lasted.
   * @param {boolean} centre
   */
  #advance(interval, centre) {
    const { state, plot } = this;
    const surface = this.panel.picture;
    if (!surface.width) return;
    const before = this.#transition;
    const hadRecords = before && (this.#bounds || !state.shown.length);
    const camera = tracked(state, hadRecords ? before.to.camera : null, plot, centre);
    const to = { ...state.placement, camera };
    const from = before ? { ...before.picture(), camera: hadRecords ? before.camera : to.camera } : to;
    const animated = surface.visible && !matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.#transition = new Transition(from, to, animated ? timeAllowed(interval) : 0);
    this.#startedAt = performance.now();
    this.#reportAtRest(to.camera);
    this.#bounds = boundsOf(state.placement, state.shown);
    this.#flagged = newRows(state);
    if (surface.visible) this.shell.setBusy(true);
    surface.invalidate();
  }

  /** @type {(transition: Transition, context: CanvasRenderingContext2D) => Frame} */
  #frame(transition, context) {
    const { state, lens, picture } = this;
    return { context, theme: this.shell.theme, state, lens, picture, transition };
  }

  #draw() {
    const { state, dots, plot } = this;
    const [surface, transition] = [this.panel.picture, this.#transition];
    if (!transition) return;
    transition.time = performance.now() - this.#startedAt;
    const frame = this.#frame(transition, surface.context);
    dots.clear();
    dots.enter(plot);
    const ringed = stampRecords(frame, dots);
    dots.show();
    this.#drawAxes(frame.lens.camera);
    clipped(surface.context, plot, () => drawLayers(frame, dots, ringed, this.#flagged));
    // It would flash up whenever the tracker has to catch up with a record.
    this.minimap = state.get("track") === "all" ? null : minimapLens(frame.lens, this.#bounds);
    if (this.minimap) drawMinimap(frame, dots, this.minimap);
    if (transition.done) this.shell.setBusy(false);
    else surface.invalidate();
  }

  /** @param {Camera} camera */
  #drawAxes(camera) {
    const [surface, plot] = [this.panel.picture, this.plot];
    const { left, right, bottom, top } = boundsInSight(camera, plot);
    const across = numberTicks(left, right, plot.width / 80);
    const up = numberTicks(bottom, top, plot.height / 80);
    drawGrid(surface, plot, across, "x");
    drawGrid(surface, plot, up, "y");
    drawBottomAxis(surface, plot, across);
    // A label that does not fit would lose its leading digits, which is worse than having none.
    if (up.every(({ label }) => surface.context.measureText(label).width < MARGIN.left - 5))
      drawSideAxis(surface, plot, up);
  }

  /** @param {number} row */
  #drawPointed(row) {
    if (!this.#transition) return;
    const frame = this.#frame(this.#transition, this.panel.overlay.context);
    clipped(frame.context, this.plot, () => {
      drawEllipses(frame, [row]);
      drawHalo(frame, row, this.state.hovered < 0);
    });
  }
}

/** Following a few records magnifies the whole map at most this much, so that they keep some context. */
const MOST_MAGNIFICATION = 4;

/**
 * The records that are still under way, or came last.
 * @param {State} state
 */
function newRows({ shown, records, newestKey }) {
  return shown.filter((row) => !records.finished[row] || records.keys[row] >= newestKey);
}

/**
 * Where the camera should be. It stays put while the tracked records are well in view, unless told to centre.
 * @param {State} state
 * @param {Camera | null} camera Null for the first picture.
 * @param {Rect} plot
 * @param {boolean} centre
 */
function tracked(state, camera, plot, centre) {
  const track = state.get("track");
  const all = boundsOf(state.placement, state.shown);
  const whole = all ? fit(all, plot) : { x: 0, y: 0, unit: 2 / plot.height };
  const rows = [
    ...(track === "new" || track === "both" ? newRows(state) : []),
    ...(track === "selected" || track === "both" ? state.selected : []),
  ];
  const bounds = track === "all" ? all : boundsOf(state.placement, rows);
  const lastBounds = state.get("_bounds");
  if (!bounds) return camera ?? ("top" in lastBounds ? showing(lastBounds, plot) : whole);
  const leastUnit = whole.unit / MOST_MAGNIFICATION;
  return camera && !centre ? follow(camera, bounds, plot, leastUnit) : fit(bounds, plot, leastUnit);
}

const MOST_DOTS = 4000;

/**
 * The mini-map's lens, or null while the map itself shows everything.
 * @param {Lens} lens
 * @param {Bounds | null} bounds
 */
function minimapLens({ camera, plot }, bounds) {
  if (!bounds || encloses(boundsInSight(camera, plot), bounds)) return null;
  const width = Math.round(Math.min(0.22 * plot.width, 130));
  const height = Math.round((width * Math.min(plot.height, plot.width)) / plot.width);
  const rect = { x: plot.x + plot.width - width - 14, y: plot.y + plot.height - height - 14, width, height };
  return new Lens(fit(bounds, rect), rect);
}

/**
 * @param {Frame} frame
 * @param {Dots} dots
 * @param {Lens} small
 */
function drawMinimap({ context, state, theme, lens, picture }, dots, small) {
  const { shown } = state;
  const { plot } = small;
  dots.enter(plot, theme.background);
  dots.use(1, 0.6);
  const some = range(0, shown.length, Math.ceil(shown.length / MOST_DOTS)).map((i) => shown[i]);
  dots.add(some, picture, picture.colors, recordPalette(theme, state.coloring), small);
  dots.show(false);

  const view = boundsInSight(lens.camera, lens.plot);
  const [left, top] = [small.x(view.left), small.y(view.top)];
  const [width, height] = [Math.max(small.x(view.right) - left, 2), Math.max(small.y(view.bottom) - top, 2)];
  Object.assign(context, { lineWidth: 1, fillStyle: theme.grid, strokeStyle: theme.ink });
  clipped(context, plot, () => {
    context.fillRect(left, top, width, height);
    context.strokeRect(left, top, width, height);
  });
  context.strokeStyle = theme.missing;
  context.strokeRect(plot.x + 0.5, plot.y + 0.5, plot.width - 1, plot.height - 1);
}

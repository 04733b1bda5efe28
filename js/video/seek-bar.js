import { maxIndex } from "d3-array";
import { element, setText, Tooltip } from "../shared/dom.js";
import { bindGestures } from "../shared/gestures.js";
import { Surface } from "../shared/surface.js";
import { formatValue } from "../shared/ticks.js";
import { drawHits } from "./findings.js";
import { toImage } from "./strip.js";

/** @import { Point } from "../shared/gestures.js" */
/** @import { Strip } from "./strip.js" */
/** @import { VideoView } from "./view.js" */

/** The anomaly marks have this much room above the picture. */
const MARKS_HEIGHT = 11;
const MARK_REACH = 3;
/** Text that changed in every frame would be unreadable, and would cost a layout each time. */
const TIMER_MS = 200;

/** The whole recording with its anomalies, as a slider, and below it the timer. */
export class SeekBar {
  slider = element("div", {
    class: "tsvis-video-seek",
    role: "slider",
    tabindex: 0,
    "aria-label": "Position",
    "aria-valuemin": 0,
  });
  #videoTime = element("span", { title: "Video time at normal speed" });
  #dataTime = element("span", { title: "The time of the data in the window" });
  #key = element("span", {
    class: "tsvis-video-key",
    title: "Where a channel departs from what its neighbours predict",
  });
  #drawnOutline = { left: 0, wide: 0 };
  #timerAt = -Infinity;
  /** @type {{overview?: Strip, palette?: Uint8Array, image?: HTMLCanvasElement}} */
  #drawn = {};

  /** @param {VideoView} view */
  constructor(view) {
    const { state, shell } = view;
    this.state = state;
    const timer = element("div", { class: "tsvis-video-timer", role: "timer" });
    timer.append(this.#videoTime, this.#key, this.#dataTime);
    shell.footer.append(this.slider, timer);
    this.surface = new Surface(shell, this.slider, () => this.#draw());
    this.tooltip = new Tooltip(shell.footer);
    const centre = (/** @type {Point} */ { x }) =>
      state.player.seek((x / this.surface.width) * state.player.length - state.player.window / 2);
    const hover = (/** @type {Point | null} */ point) => (point ? this.#hover(point) : this.tooltip.hide());
    const click = (/** @type {Point} */ point) => {
      const mark = this.#markAt(point);
      centre({ ...point, x: mark?.x ?? point.x });
      if (mark) view.anomalies.choose(mark);
    };
    bindGestures(this.surface.canvas, { hover, click, drag: () => ({ move: centre }) }, shell.signal);
  }

  /** Redraws if the window's outline has moved by a pixel, which in a long recording it seldom has. */
  follow() {
    const { left, wide } = this.#outline();
    const moved = Math.abs(left - this.#drawnOutline.left) + Math.abs(wide - this.#drawnOutline.wide);
    if (moved * this.surface.ratio >= 0.5) this.surface.invalidate();
  }

  showTime() {
    const { player, channels, ruler } = this.state;
    if (this.state.get("playing") && performance.now() - this.#timerAt < TIMER_MS) return;
    this.#timerAt = performance.now();
    const { position, last, stride, window } = player;
    const [now, total] = [position, last].map((at) =>
      formatTimer(Math.max(at, 0) / stride / channels.framesPerSecond),
    );
    const [from, to] = player.range.map((place) => ruler.format(place, window / 200));
    setText(this.#videoTime, last ? `${now} / ${total}` : "");
    setText(this.#dataTime, `${from} – ${to}`);
    const aria = { valuemax: Math.round(last), valuenow: Math.round(position), valuetext: from };
    for (const [name, value] of Object.entries(aria)) this.slider.setAttribute(`aria-${name}`, String(value));
  }

  /** @param {number} place */
  #xOf(place) {
    const { player } = this.state;
    return ((place - player.bounds[0]) / player.length) * this.surface.width;
  }

  /**
   * The worst anomaly near a point.
   * @param {Point} point
   */
  #markAt({ x }) {
    const { places, scores, lines } = this.state.anomalies;
    const near = (/** @type {number} */ i) => Math.abs(this.#xOf(places[i]) - x) <= MARK_REACH;
    const worst = maxIndex(scores, (score, i) => (near(i) ? score : undefined));
    if (worst < 0) return null;
    return { x: this.#xOf(places[worst]), place: places[worst], score: scores[worst], line: lines[worst] };
  }

  /** @param {Point} point */
  #hover(point) {
    const { channels, player, ruler } = this.state;
    const mark = this.#markAt(point);
    const color = this.surface.shell.theme.palette[1];
    const rows = mark
      ? [{ label: channels.labels[mark.line], value: `anomaly score ${formatValue(mark.score, 3)}`, color }]
      : [];
    const grain = player.length / this.surface.width;
    this.tooltip.show(point, ruler.format(mark?.place ?? player.bounds[0] + point.x * grain, grain), rows);
  }

  #outline() {
    const [{ player }, { width }] = [this.state, this.surface];
    const wide = Math.max((player.window / player.length) * width, 4);
    return { left: Math.min((player.position / player.length) * width, width - wide), wide };
  }

  #draw() {
    const { context, width, height, shell } = this.surface;
    const { palette, player, hits } = this.state;
    const { overview } = this.state.loader;
    if (this.#drawn.overview !== overview || this.#drawn.palette !== palette) {
      const image = toImage(overview.cells, overview.columns, palette, this.#drawn.image);
      this.#drawn = { overview, palette, image };
    }
    const [top, tall] = [MARKS_HEIGHT, height - MARKS_HEIGHT - 2];
    const [start, end] = [overview.first, overview.stop].map((column) => this.#xOf(column * overview.size));
    // Smoothing keeps a spike in sight when there are fewer pixels than columns.
    context.imageSmoothingEnabled = overview.columns > width * this.surface.ratio;
    context.drawImage(/** @type {HTMLCanvasElement} */ (this.#drawn.image), start, top, end - start, tall);
    drawHits(this.surface, { x: 0, y: top, width, height: tall }, hits.all.stretches, player.bounds);

    const { places, scores } = this.state.anomalies;
    context.fillStyle = shell.theme.palette[1];
    this.#key.style.color = shell.theme.palette[1];
    const isScoring = this.state.connection.scene.unscored > 0;
    setText(this.#key, isScoring ? "looking for anomalies…" : places.length ? "▮ anomalies" : "");
    for (const [i, place] of places.entries()) {
      const bar = Math.min(scores[i] / 2, MARKS_HEIGHT - 3);
      context.fillRect(this.#xOf(place) - 0.75, top - 3 - bar, 1.5, bar);
    }
    this.state.askForAnomalies();

    this.#drawnOutline = this.#outline();
    const { left, wide } = this.#drawnOutline;
    Object.assign(context, { fillStyle: shell.theme.background, globalAlpha: 0.22 });
    context.fillRect(0, top, left, tall);
    context.fillRect(left + wide, top, width, tall);
    Object.assign(context, { strokeStyle: shell.theme.ink, globalAlpha: 1, lineWidth: 2 });
    context.strokeRect(left + 1, top - 1, wide - 2, tall + 2);
  }
}

/**
 * "1:05.3", or "2:01:05.3".
 * @param {number} seconds
 */
export function formatTimer(seconds) {
  const tenths = Math.round(seconds * 10);
  const [hours, minutes] = [Math.floor(tenths / 36000), Math.floor(tenths / 600) % 60];
  const rest = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  return hours ? `${hours}:${String(minutes).padStart(2, "0")}:${rest}` : `${minutes}:${rest}`;
}

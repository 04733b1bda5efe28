import { maxIndex } from "d3-array";
import { element, setText } from "../shared/dom.js";
import { bindGestures } from "../shared/gestures.js";
import { Surface } from "../shared/surface.js";
import { formatPosition, formatValue } from "../shared/ticks.js";
import { Tooltip } from "../shared/tooltip.js";
import { formatTimer } from "./clock.js";
import { toImage } from "./images.js";
import { partAt } from "./layout.js";
import { timeAt } from "./strip.js";

/** @import { Point } from "../shared/gestures.js" */
/** @import { Strip } from "./strip.js" */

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
  #left = 0;
  #timerAt = -Infinity;
  /** @type {{overview?: Strip, palette?: Uint8Array, image?: HTMLCanvasElement}} */
  #drawn = {};

  /**
   * @param {import("./state.js").VideoState} state
   * @param {import("../shared/shell.js").Shell} shell
   */
  constructor(state, shell) {
    this.state = state;
    const timer = element(
      "div",
      { class: "tsvis-video-timer", role: "timer" },
      this.#videoTime,
      this.#key,
      this.#dataTime,
    );
    shell.footer.append(this.slider, timer);
    this.surface = new Surface(shell, this.slider, () => this.#draw());
    this.tooltip = new Tooltip(shell.footer);
    const centre = (/** @type {Point} */ { x }) =>
      state.player.seek(this.#sampleAt(x) - state.player.window / 2);
    const hover = (/** @type {Point | null} */ point) => (point ? this.#hover(point) : this.tooltip.hide());
    const click = (/** @type {Point} */ point) => centre({ ...point, x: this.#markAt(point)?.x ?? point.x });
    bindGestures(this.surface.canvas, { hover, click, drag: () => ({ move: centre }) }, shell.signal);
  }

  /** Redraws if the window's outline has moved by a pixel, which in a long recording it seldom has. */
  follow() {
    if (Math.abs(this.#outline().left - this.#left) * this.surface.ratio >= 0.5) this.surface.invalidate();
  }

  /** @param {Strip[]} strips Those that the window is drawn from. */
  showTime(strips) {
    const { player, channels, overview } = this.state;
    if (this.state.get("playing") && performance.now() - this.#timerAt < TIMER_MS) return;
    this.#timerAt = performance.now();
    const { position, last, window, stride } = player;
    const [now, total] = [position, last].map((at) => formatTimer(at / stride / channels.framesPerSecond));
    const [from, to] = [position, position + window - 1].map((sample) =>
      this.#time([overview, ...strips], sample),
    );
    setText(this.#videoTime, `${now} / ${total}`);
    setText(this.#dataTime, `${from} – ${to}`);
    const aria = { valuemax: last, valuenow: position, valuetext: from };
    for (const [name, value] of Object.entries(aria)) this.slider.setAttribute(`aria-${name}`, String(value));
  }

  /** @type {(strips: Strip[], sample: number) => string} */
  #time(strips, sample) {
    const { axis, origin } = this.state.connection.scene;
    // That of the column's first sample: an interpolated time may be one that no sample has.
    const size = strips.findLast((strip) => strip.covers(sample))?.size ?? 1;
    return formatPosition(axis, timeAt(strips, sample - (sample % size)), BigInt(origin));
  }

  /** @param {number} x */
  #sampleAt(x) {
    return partAt(x, this.surface.width, this.state.length);
  }

  /** @param {number} column */
  #columnX(column) {
    return ((column * this.state.overview.size) / this.state.length) * this.surface.width;
  }

  /**
   * The worst anomaly near a point.
   * @param {Point} point
   */
  #markAt({ x }) {
    const { columns, scores, lines } = this.state.connection.scene.anomalies;
    const near = (/** @type {number} */ i) => Math.abs(this.#columnX(columns[i] + 0.5) - x) <= MARK_REACH;
    const worst = maxIndex(scores, (score, i) => (near(i) ? score : undefined));
    return worst < 0
      ? null
      : { x: this.#columnX(columns[worst] + 0.5), score: scores[worst], line: lines[worst] };
  }

  /** @param {Point} point */
  #hover(point) {
    const { channels, overview } = this.state;
    const mark = this.#markAt(point);
    const color = this.surface.shell.theme.palette[1];
    const rows = mark
      ? [{ label: channels.labels[mark.line], value: `anomaly score ${formatValue(mark.score, 3)}`, color }]
      : [];
    this.tooltip.show(point, this.#time([overview], this.#sampleAt(mark?.x ?? point.x)), rows);
  }

  #outline() {
    const [{ player, length }, { width }] = [this.state, this.surface];
    const wide = Math.max((player.window / length) * width, 4);
    return { left: Math.min((player.position / length) * width, width - wide), wide };
  }

  #draw() {
    const { context, width, height, shell } = this.surface;
    const { overview, palette, connection } = this.state;
    if (this.#drawn.overview !== overview || this.#drawn.palette !== palette) {
      this.#drawn = {
        overview,
        palette,
        image: toImage(overview.cells, overview.columns, palette, this.#drawn.image),
      };
    }
    const [top, tall] = [MARKS_HEIGHT, height - MARKS_HEIGHT - 2];
    const full = this.#columnX(overview.columns);
    // Smoothing keeps a spike in sight when there are fewer pixels than columns.
    context.imageSmoothingEnabled = overview.columns > width * this.surface.ratio;
    context.drawImage(/** @type {HTMLCanvasElement} */ (this.#drawn.image), 0, top, full, tall);

    const { columns, scores } = connection.scene.anomalies;
    context.fillStyle = shell.theme.palette[1];
    this.#key.style.color = shell.theme.palette[1];
    setText(this.#key, columns.length ? "▮ anomalies" : "");
    for (const [i, column] of columns.entries()) {
      const bar = Math.min(scores[i] / 2, MARKS_HEIGHT - 3);
      context.fillRect(this.#columnX(column), top - 3 - bar, Math.max(this.#columnX(1), 1.5), bar);
    }

    const { left, wide } = this.#outline();
    this.#left = left;
    Object.assign(context, { fillStyle: shell.theme.background, globalAlpha: 0.22 });
    context.fillRect(0, top, left, tall);
    context.fillRect(left + wide, top, width, tall);
    Object.assign(context, { strokeStyle: shell.theme.ink, globalAlpha: 1, lineWidth: 2 });
    context.strokeRect(left + 1, top - 1, wide - 2, tall + 2);
  }
}

import { drawBottomAxis } from "../shared/axes.js";
import { Span } from "../shared/span.js";
import { clipped, Surface } from "../shared/surface.js";
import { axisTicks, formatPosition } from "../shared/ticks.js";
import { drawColorBar, drawDendrogram, drawLabels } from "./backdrop.js";
import { groupsAt } from "./groups.js";
import { Tiles } from "./images.js";
import { layOut, lineTop } from "./layout.js";
import { sampleAt, timeAt, zoomFor } from "./strip.js";

/** @import { Shell } from "../shared/shell.js" */
/** @import { Run } from "./groups.js" */
/** @import { Panel } from "./layout.js" */
/** @import { VideoState } from "./state.js" */
/** @import { Strip } from "./strip.js" */

const PIXELS_PER_TICK = 85;

/** The windows of one view: a canvas for what stands still, under one for what moves. */
export class Stage {
  /** @type {Panel[]} */
  panels = [];
  /** @type {Strip[]} What was last drawn, the best last. */
  strips = [];
  /** @type {Set<number>} The lines that match the search. */
  found = new Set();
  /** @type {Run | null} The lines under the pointer or the keyboard's cursor. */
  lit = null;
  #layoutKey = "";
  #labelWidth = 0;

  /**
   * @param {VideoState} state
   * @param {Shell} shell
   * @param {HTMLElement} parent
   * @param {() => void} onDrawn
   */
  constructor(state, shell, parent, onDrawn) {
    this.state = state;
    this.onDrawn = onDrawn;
    this.tiles = new Tiles([], state.channels.usual, state.palette);
    this.backdrop = new Surface(shell, parent, () => this.#drawBackdrop());
    this.picture = new Surface(
      shell,
      parent,
      () => this.#drawPicture(),
      () => state.player.wake(),
    );
    this.picture.canvas.classList.add("tsvis-video-picture");
    state.viewers.add(this);
    shell.signal.addEventListener("abort", () => state.viewers.delete(this));
  }

  get visible() {
    return this.picture.visible;
  }

  /** The width of a window in device pixels; 0 until there is one. */
  get pixels() {
    return Math.round((this.panels[0]?.plot.width ?? 0) * this.picture.ratio);
  }

  get zoom() {
    return zoomFor(this.state.player.window, this.pixels);
  }

  /** @param {Run | null} run */
  light(run) {
    if (run?.first === this.lit?.first && run?.stop === this.lit?.stop) return;
    const branches = [run, this.lit].some((lines) => lines && lines.stop - lines.first > 1);
    this.lit = run;
    if (branches) this.backdrop.invalidate();
    this.picture.invalidate();
  }

  /** @param {Surface} surface */
  #layOut({ width, height, ratio, context }) {
    const { state } = this;
    const key = JSON.stringify([
      width,
      height,
      ratio,
      state.get("level"),
      state.focus,
      state.get("colormap"),
    ]);
    if (key === this.#layoutKey) return;
    this.#layoutKey = key;
    const { labels, splits, usual } = state.channels;
    this.#labelWidth ||= Math.max(
      ...labels
        .toSorted((a, b) => b.length - a.length)
        .slice(0, 50)
        .map((label) => context.measureText(label).width),
    );
    const groups = groupsAt(splits, state.get("level"), state.focus);
    this.panels = layOut(groups, { width, height, ratio }, this.#labelWidth);
    this.tiles = new Tiles(this.panels, usual, state.palette);
  }

  #drawBackdrop() {
    const { backdrop, state } = this;
    this.#layOut(backdrop);
    const marked = { selected: new Set(state.get("_selected")), found: this.found };
    for (const panel of this.panels) {
      drawDendrogram(backdrop, panel, state.channels.heights, this.lit);
      drawLabels(backdrop, panel, state.channels.labels, marked);
    }
    drawColorBar(backdrop, state.palette, state.channels.percentiles);
  }

  #drawPicture() {
    const { picture, state } = this;
    this.#layOut(picture);
    this.strips = state.strips(this.zoom);
    const images = this.tiles.of(this.strips);
    const [ticks, lacking] = [this.#ticks(), state.lacks(this.zoom)];
    picture.context.imageSmoothingEnabled = false;
    let top = 0;
    for (const panel of this.panels) {
      const { x, y, width, height } = panel.plot;
      if (lacking)
        Object.assign(picture.context, { fillStyle: picture.shell.theme.grid }).fillRect(x, y, width, height);
      clipped(picture.context, panel.plot, () => {
        for (const [i, strip] of this.strips.entries()) this.#drawStrip(panel, strip, images[i], top);
        this.#drawOutline(panel);
      });
      if (panel.hasAxis) drawBottomAxis(picture, panel.plot, ticks);
      top += panel.rows;
    }
    state.fetch();
    this.onDrawn();
  }

  /** @type {(panel: Panel, strip: Strip, image: HTMLCanvasElement, top: number) => void} */
  #drawStrip({ plot, rows }, strip, image, top) {
    const { position, window } = this.state.player;
    const first = Math.max(strip.columnAt(position), 0);
    const stop = Math.min(strip.columnAt(position + window - 1) + 1, strip.columns);
    if (stop <= first) return;
    const [left, right] = [first, stop].map((column) =>
      this.picture.snap(plot.x + ((strip.start + column * strip.size - position) / window) * plot.width),
    );
    this.picture.context.drawImage(
      image,
      first,
      top,
      stop - first,
      rows,
      left,
      plot.y,
      right - left,
      plot.height,
    );
  }

  /** @param {Panel} panel */
  #drawOutline(panel) {
    const { lit, picture } = this;
    if (!lit || lit.stop <= panel.first || lit.first >= panel.stop) return;
    const [top, bottom] = [lineTop(panel, lit.first), lineTop(panel, lit.stop)].map((y) => picture.snap(y));
    // Outside the lines, so that it hides none of their samples.
    picture.context.fillStyle = "white";
    for (const y of [top - 1, Math.max(bottom, top + 1)])
      picture.context.fillRect(panel.plot.x, y, panel.plot.width, 1);
  }

  /** Round times, each at the place of its sample. */
  #ticks() {
    const { player, connection, overview } = this.state;
    const { position, window } = player;
    const [strips, last, origin] = [
      [overview, ...this.strips],
      position + window - 1,
      BigInt(connection.scene.origin),
    ];
    const span = new Span(timeAt(strips, position), timeAt(strips, last), origin);
    if (!span.length) return [{ at: 0.5, label: formatPosition(connection.scene.axis, span.from, origin) }];
    return axisTicks(connection.scene.axis, span, this.panels[0].plot.width / PIXELS_PER_TICK).map((tick) => {
      const sample = sampleAt(strips, span.from + tick.at * span.length, position, last);
      return { ...tick, at: (sample + 0.5 - position) / window };
    });
  }
}

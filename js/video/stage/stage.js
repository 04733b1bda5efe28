import { clipped, drawBottomAxis, fitText, Surface } from "../../shared/surface.js";
import { axisTicks } from "../../shared/ticks.js";
import { drawHits } from "../findings.js";
import { columnsOf } from "../ruler.js";
import { colorOfCode, MISSING, mergeLines, toImage } from "../strip.js";
import { drawColorBar, drawDendrogram, drawLabels, drawTitle } from "./backdrop.js";
import { COLOR_BAR_WIDTH, layOut, lineTop, stackUp } from "./layout.js";

/** @import { Shell } from "../../shared/shell.js" */
/** @import { Panel, Run } from "./layout.js" */
/** @import { VideoState } from "../state.js" */
/** @import { Strip } from "../strip.js" */

const PIXELS_PER_TICK = 85;
const WIDEST_STACKED_LABEL = 96;
const ANOMALY_MARGIN = 8;
const TAG_HEIGHT = 15;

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
  /** @type {import("../anomalies.js").Anomaly | null} The one that is marked and named. */
  anomaly = null;
  /** @type {number | null} The place that the pointer is at, here or in a linked widget. */
  #crosshair = null;
  /** @type {Map<Strip, HTMLCanvasElement>} With the panels' rows one below the other. A frame only moves them. */
  #images = new Map();
  /** @type {HTMLCanvasElement[]} The memory behind a dropped canvas is slow to be freed. */
  #spare = [];
  /** @type {Uint8Array | undefined} */
  #palette;
  #layoutKey = "";
  #labelWidth = 0;

  /**
   * @param {VideoState} state
   * @param {Shell} shell
   * @param {() => void} onDrawn
   */
  constructor(state, shell, onDrawn) {
    this.state = state;
    this.onDrawn = onDrawn;
    const wake = () => state.player.wake();
    this.backdrop = new Surface(shell, shell.body, () => this.#drawBackdrop());
    this.picture = new Surface(shell, shell.body, () => this.#drawPicture(), wake);
    this.picture.canvas.classList.add("tsvis-video-picture");
    const forgetLines = () => {
      [this.#layoutKey, this.#labelWidth, this.lit] = ["", 0, null];
      [this.panels, this.strips] = [[], []];
    };
    state.on("channels", forgetLines, shell.signal);
    state.loader.viewers.add(this);
    shell.signal.addEventListener("abort", () => state.loader.viewers.delete(this));
  }

  get visible() {
    return this.picture.visible;
  }

  /** The width of a window in device pixels; 0 until there is one. */
  get pixels() {
    return Math.round((this.panels[0]?.plot.width ?? 0) * this.picture.ratio);
  }

  get zoom() {
    return this.state.ruler.zoomFor(this.state.player.places, this.pixels);
  }

  /** @type {(panel: Panel, x: number) => number} */
  placeAt({ plot }, x) {
    const { places, window } = this.state.player;
    return places[0] + Math.max(0, Math.min((x - plot.x) / plot.width, 1 - 1e-9)) * window;
  }

  /** @param {number | null} place */
  cross(place) {
    if (place === this.#crosshair) return;
    this.#crosshair = place;
    this.picture.invalidate();
  }

  /** @param {Run | null} run */
  light(run) {
    if (run?.first === this.lit?.first && run?.stop === this.lit?.stop) return;
    const branches = [run, this.lit].some((lines) => lines && lines.stop - lines.first > 1);
    this.lit = run;
    if (branches) this.backdrop.invalidate();
    this.picture.invalidate();
  }

  /** Stacked under a chart, whose width is precious, a bar is shown only if it has numbers. */
  get #hasColorBar() {
    return !this.picture.shell.stack || this.state.connection.scene.style.limits !== null;
  }

  /** @param {Surface} surface */
  #layOut(surface) {
    const { width, height, ratio, context, shell } = surface;
    const { state } = this;
    const { labels } = state.channels;
    this.#labelWidth ||= Math.max(
      ...labels
        .toSorted((a, b) => b.length - a.length)
        .slice(0, 50)
        .map((label) => context.measureText(label).width),
    );
    const margins = shell.stack?.agree(this, {
      left: Math.min(this.#labelWidth + 14, WIDEST_STACKED_LABEL),
      right: this.#hasColorBar ? COLOR_BAR_WIDTH : 0,
    });
    const { reduction } = state.connection.scene.style;
    const key = JSON.stringify([width, height, ratio, margins, state.get("level"), state.focus, reduction]);
    if (key === this.#layoutKey && this.#palette === state.palette) return;
    [this.#layoutKey, this.#palette] = [key, state.palette];
    const { groups } = state;
    this.panels = margins ? stackUp(groups, surface, margins) : layOut(groups, surface, this.#labelWidth);
    this.#images.clear();
  }

  #drawBackdrop() {
    const { backdrop, state } = this;
    this.#layOut(backdrop);
    const marked = { selected: new Set(state.get("_selected")), found: this.found };
    for (const panel of this.panels) {
      drawDendrogram(backdrop, panel, state.channels.heights, this.lit);
      drawLabels(backdrop, panel, state.channels, marked);
      drawTitle(backdrop, panel, state.channels.labels, state.periods.describe(panel));
    }
    if (this.#hasColorBar) drawColorBar(backdrop, state);
    state.periods.want(this.panels);
  }

  #drawPicture() {
    const { picture, state } = this;
    const { context, shell } = picture;
    this.#layOut(picture);
    this.strips = state.loader.strips(this.zoom);
    this.#renderImages();
    const { places } = state.player;
    const hits = state.hits.among(places, this.pixels);
    const ticks = this.panels.some((panel) => panel.hasAxis) ? this.#ticks() : [];
    const lacks = state.loader.lacks(this.zoom);
    const blank = lacks ? shell.theme.grid : colorOfCode(state.palette, MISSING);
    const isFilled = !lacks && places[0] >= state.filled[0] && places[1] <= state.filled[1];
    context.imageSmoothingEnabled = false;
    let top = 0;
    for (const panel of this.panels) {
      const { x, y, width, height } = panel.plot;
      if (!isFilled) Object.assign(context, { fillStyle: blank }).fillRect(x, y, width, height);
      clipped(context, panel.plot, () => {
        for (const [strip, image] of this.#images) this.#drawStrip(panel, strip, image, top);
        if (!shell.stack || !top) drawHits(picture, panel.plot, hits, places);
        this.#drawOutline(panel);
        this.#drawCrosshair(panel);
        this.#drawAnomaly(panel);
      });
      if (panel.hasAxis) drawBottomAxis(picture, panel.plot, ticks);
      top += panel.rows;
    }
    state.loader.fetch();
    this.onDrawn();
  }

  #renderImages() {
    const [earlier, { palette, connection }] = [this.#images, this.state];
    for (const [strip, image] of earlier) if (!this.strips.includes(strip)) this.#spare.push(image);
    const render = (/** @type {Strip} */ strip) => {
      const codes = mergeLines(strip, this.panels, connection.scene.style.reduction);
      return toImage(codes, strip.columns, palette, this.#spare.pop());
    };
    this.#images = new Map(this.strips.map((strip) => [strip, earlier.get(strip) ?? render(strip)]));
  }

  /** @type {(panel: Panel, place: number) => number} */
  #xOf({ plot }, place) {
    const { places, window } = this.state.player;
    return this.picture.snap(plot.x + ((place - places[0]) / window) * plot.width);
  }

  /** @type {(panel: Panel, strip: Strip, image: HTMLCanvasElement, top: number) => void} */
  #drawStrip(panel, strip, image, top) {
    const { plot, rows } = panel;
    const { context } = this.picture;
    const wanted = columnsOf(this.state.player.places, strip.zoom);
    const [first, stop] = [Math.max(wanted[0], strip.first), Math.min(wanted[1], strip.stop)];
    /** @type {(from: number, to: number) => void} */
    const draw = (from, to) => {
      const [left, right] = [from, to].map((column) => this.#xOf(panel, column * strip.size));
      // A single column can be far wider than any canvas.
      const isOne = to - from === 1;
      const [x, end] = isOne ? [Math.max(left, 0), Math.min(right, this.picture.width)] : [left, right];
      context.drawImage(image, from - strip.first, top, to - from, rows, x, plot.y, end - x, plot.height);
    };
    if (stop - first > 2) draw(first, stop);
    else for (let column = first; column < stop; column++) draw(column, column + 1);
  }

  /** @param {Panel} panel */
  #drawCrosshair(panel) {
    if (this.#crosshair === null) return;
    const { context } = this.picture;
    const { y, height } = panel.plot;
    const x = this.#xOf(panel, this.#crosshair);
    // Light on dark, so that it shows on any colour.
    Object.assign(context, { fillStyle: "rgb(0 0 0 / 35%)" }).fillRect(x - 1, y, 3, height);
    Object.assign(context, { fillStyle: "white" }).fillRect(x, y, 1, height);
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

  /** @param {Panel} panel A frame around the anomaly's cells, with the name of its line. */
  #drawAnomaly(panel) {
    const { anomaly, picture } = this;
    if (!anomaly || anomaly.line < panel.first || anomaly.line >= panel.stop) return;
    const [{ context }, { plot }] = [picture, panel];
    const left = Math.max(this.#xOf(panel, anomaly.from - 0.5) - ANOMALY_MARGIN, 0);
    const right = Math.min(this.#xOf(panel, anomaly.to + 0.5) + ANOMALY_MARGIN, picture.width);
    if (right < plot.x || left > plot.x + plot.width) return;
    const [top, bottom] = [lineTop(panel, anomaly.line) - 2, lineTop(panel, anomaly.line + 1) + 2];
    // Light on dark, so that it shows on any colour.
    for (const stroke of [
      { strokeStyle: "black", lineWidth: 3.5 },
      { strokeStyle: "white", lineWidth: 1.5 },
    ])
      Object.assign(context, stroke).strokeRect(left, top, right - left, bottom - top);

    const name = fitText(context, this.state.channels.labels[anomaly.line], plot.width / 2);
    const width = context.measureText(name).width + 8;
    const x = Math.max(plot.x, Math.min(left, plot.x + plot.width - width));
    const fitsAbove = top - TAG_HEIGHT - 2 >= plot.y;
    const y = fitsAbove ? top - TAG_HEIGHT - 2 : Math.min(bottom + 2, plot.y + plot.height - TAG_HEIGHT);
    Object.assign(context, { fillStyle: "black" }).fillRect(x, y, width, TAG_HEIGHT);
    Object.assign(context, { fillStyle: "white", textAlign: "left", textBaseline: "middle" });
    context.fillText(name, x + 4, y + TAG_HEIGHT / 2);
  }

  #ticks() {
    const { player, ruler } = this.state;
    if (ruler.even && player.window <= 1) return [{ at: 0.5, label: ruler.format(player.places[0], 1) }];
    return axisTicks(ruler.axis, ruler.span(player.places), this.panels[0].plot.width / PIXELS_PER_TICK);
  }
}

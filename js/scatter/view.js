// A scatter's canvas, gestures and controls. The widget and the chart's panel both have one.
import { element, Tooltip } from "../shared/dom.js";
import { bindGestures } from "../shared/gestures.js";
import { drawOutline, Lasso } from "../shared/lasso.js";
import { clipped, contains, Surface } from "../shared/surface.js";
import { formatCount, formatValue } from "../shared/ticks.js";
import { drawPicture, placeOf, plotOf, valuesAt } from "./picture.js";

/** @import { Drag, Point } from "../shared/gestures.js" */
/** @import { Shell } from "../shared/shell.js" */
/** @import { Toolbar } from "../shared/toolbar.js" */
/** @import { Limits, Picture } from "./picture.js" */

/**
 * @typedef {object} Scatter What chart/scatter/plot.py describes.
 * @property {Record<string, any>} choices
 * @property {Picture | null} picture
 * @property {boolean} isFresh Whether the picture is the one for the choices, and not an earlier one.
 * @property {string[]} series
 * @property {string} [problem]
 *
 * @typedef {object} Owner
 * @property {() => Scatter | null} scatter
 * @property {(name: string) => any} chosen Even if Python has yet to answer.
 * @property {(choices: Record<string, unknown>) => void} choose
 * @property {(polygon: number[][]) => Promise<number | null>} lasso Gives the number of hits.
 * @property {() => void} changed
 * @property {boolean} isLive
 */

const MODES = [
  { value: "points", label: "Points" },
  { value: "density", label: "Density" },
];
const COLORS = [
  { value: "", label: "One colour" },
  { value: "time", label: "Colour by time" },
  { value: "label", label: "Colour by label" },
];
const MOST_CORNERS = 2000;

export class ScatterView {
  /** @type {{polygon: number[][], series: string, hits?: number | null} | null} The last lasso, in values. */
  #marked = null;
  /** @type {Limits[] | null} Where the user has zoomed a saved page to. */
  #savedLimits = null;
  #sentSize = "";
  /** @type {unknown[]} */
  #drawn = [];

  /**
   * @param {Shell} shell
   * @param {HTMLElement} parent
   * @param {Owner} owner
   */
  constructor(shell, parent, owner) {
    this.owner = owner;
    this.surface = new Surface(
      shell,
      parent,
      (_, surface) => this.#draw(surface),
      () => this.#sendSize(),
    );
    this.lasso = new Lasso(() => this.surface.invalidate());
    this.tooltip = new Tooltip(parent);
    this.surface.canvas.style.cursor = "crosshair";
    bindGestures(
      this.surface.canvas,
      {
        hover: (point) => this.#hover(point),
        drag: (start, event) => this.#drag(start, event),
        zoom: (point, factor) => this.#zoom(point, factor),
        doubleClick: () => this.reset(),
      },
      shell.signal,
    );
  }

  get isZoomed() {
    return Boolean(this.#savedLimits ?? this.owner.chosen("x_limits") ?? this.owner.chosen("y_limits"));
  }

  get status() {
    const { picture, problem, isFresh } = this.owner.scatter() ?? {};
    if (!picture) return problem ?? "Drawing…";
    const rows = `${formatCount(picture.count)} rows in the chart's range`;
    if (!this.owner.isLive) return `${rows}, as it was saved`;
    if (!isFresh) return "Drawing…";
    const { hits } = this.#lassoed ?? { hits: null };
    if (hits === undefined) return `${rows} · searching…`;
    const marked = `the lasso found ${formatCount(hits ?? 0)} ${hits === 1 ? "hit" : "hits"}`;
    return `${rows} · ${hits === null ? "draw round points to mark their times" : marked}`;
  }

  update() {
    const now = [this.owner.scatter()?.picture, String(this.#limits)];
    if (now.some((value, i) => value !== this.#drawn[i])) this.surface.invalidate();
    this.#drawn = now;
    if (this.owner.scatter()) this.#sendSize();
    else this.#sentSize = "";
  }

  reset() {
    this.#look(null);
  }

  /** @param {Toolbar} bar */
  controls(bar) {
    const { owner } = this;
    const reset = bar.button("Reset zoom", () => this.reset(), { shown: () => this.isZoomed });
    if (!owner.isLive) return [reset];
    const series = () => (owner.scatter()?.series ?? []).map((label) => ({ value: label, label }));
    /** @type {(name: "x" | "y", label: string) => Node} */
    const axis = (name, label) =>
      bar.select(label, series, {
        get: () => owner.chosen(name),
        set: (value) => owner.choose({ [name]: value, [`${name}_limits`]: null }),
      });
    const mode = () =>
      owner.chosen("mode") === "auto" ? owner.scatter()?.picture?.kind : owner.chosen("mode");
    return [
      axis("y", "Vertical series"),
      element("span", {}, "against"),
      axis("x", "Horizontal series"),
      bar.segmented("Draw as", MODES, { get: mode, set: (value) => owner.choose({ mode: value }) }),
      bar.select("Colour of the points", COLORS, {
        get: () => (mode() === "density" ? "" : (owner.chosen("color") ?? "")),
        set: (value) => owner.choose({ color: value || null, mode: "points" }),
      }),
      reset,
    ];
  }

  /** @returns {Limits[] | null} */
  get #limits() {
    const fitted = this.owner.scatter()?.picture?.limits;
    if (!fitted) return null;
    return (
      this.#savedLimits ?? ["x_limits", "y_limits"].map((name, i) => this.owner.chosen(name) ?? fitted[i])
    );
  }

  get #series() {
    return JSON.stringify([this.owner.chosen("x"), this.owner.chosen("y")]);
  }

  get #lassoed() {
    return this.#marked?.series === this.#series ? this.#marked : null;
  }

  /** @param {Surface} surface */
  #draw(surface) {
    const [picture, limits, plot] = [this.owner.scatter()?.picture, this.#limits, plotOf(surface)];
    if (!picture || !limits) return;
    drawPicture(surface, picture, limits);
    const kept = this.#lassoed?.polygon.map((values) => placeOf(plot, limits, values)) ?? [];
    const outline = this.lasso.points.length ? this.lasso.points : [...kept, ...kept.slice(0, 1)];
    clipped(surface.context, plot, () => drawOutline(surface, outline));
  }

  /** Python draws a cell for each device pixel. */
  #sendSize() {
    const { surface, owner } = this;
    const { width, height } = plotOf(surface);
    const size = [width, height].map((length) => Math.round(length * surface.ratio));
    if (!surface.width || !owner.isLive || !owner.scatter() || String(size) === this.#sentSize) return;
    this.#sentSize = String(size);
    owner.choose({ size });
  }

  /** @param {Point | null} point */
  #hover(point) {
    const [picture, limits, plot] = [this.owner.scatter()?.picture, this.#limits, plotOf(this.surface)];
    if (!point || !picture || !limits || !contains(plot, point)) return this.tooltip.hide();
    const rows = valuesAt(plot, limits, point).map((value, i) => ({
      label: picture.titles[i],
      value: formatValue(value, 5),
    }));
    this.tooltip.show(point, "Here", rows);
  }

  /** @type {(start: Point, event: PointerEvent) => Drag} A drag is a lasso, or with Shift a pan. */
  #drag(start, { shiftKey }) {
    if (this.owner.isLive && !shiftKey) return this.lasso.drag(start, (points) => this.#mark(points));
    return {
      move: (to, from) => this.#lookAt(({ x, y }) => ({ x: x + from.x - to.x, y: y + from.y - to.y })),
    };
  }

  /** @param {Point[]} points */
  async #mark(points) {
    const [limits, plot] = [this.#limits, plotOf(this.surface)];
    if (!limits || points.length < 3) return;
    const step = Math.ceil(points.length / MOST_CORNERS);
    const polygon = points.filter((_, i) => i % step === 0).map((point) => valuesAt(plot, limits, point));
    const marked = { polygon, series: this.#series };
    this.#marked = marked;
    this.owner.changed();
    Object.assign(marked, { hits: await this.owner.lasso(polygon) });
    this.owner.changed();
  }

  /** @type {(point: Point, factor: number) => boolean} */
  #zoom(point, factor) {
    if (!contains(plotOf(this.surface), point) || (factor >= 1 && !this.isZoomed)) return false;
    this.#lookAt(({ x, y }) => ({
      x: point.x + (x - point.x) * factor,
      y: point.y + (y - point.y) * factor,
    }));
    return true;
  }

  /** @param {(corner: Point) => Point} move Where the plot's corners go, in the present picture. */
  #lookAt(move) {
    const [limits, plot] = [this.#limits, plotOf(this.surface)];
    if (!limits) return;
    const [left, top] = valuesAt(plot, limits, move(plot));
    const [right, bottom] = valuesAt(plot, limits, move({ x: plot.x + plot.width, y: plot.y + plot.height }));
    if (left < right && bottom < top && Number.isFinite(right - left + top - bottom))
      this.#look([
        [left, right],
        [bottom, top],
      ]);
  }

  /** @param {Limits[] | null} limits */
  #look(limits) {
    if (this.owner.isLive)
      this.owner.choose({ x_limits: limits?.[0] ?? null, y_limits: limits?.[1] ?? null });
    else this.#savedLimits = limits;
    this.owner.changed();
  }
}

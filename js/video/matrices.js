import { element, Tooltip } from "../shared/dom.js";
import { bindGestures } from "../shared/gestures.js";
import { contains, Surface } from "../shared/surface.js";
import { formatValue } from "../shared/ticks.js";
import { drawRamp } from "./stage/backdrop.js";
import { COLOR_BAR_WIDTH, partAt } from "./stage/layout.js";
import { toImage, valueOfCode } from "./strip.js";

/** @import { Point } from "../shared/gestures.js" */
/** @import { VideoView } from "./view.js" */

const TITLES = ["Correlations in the data's order", "Correlations in the video's order"];
const TITLE_HEIGHT = 20;
const GAP = 20;
const RAMP_LABELS = ["−1", "0", "+1"].map((label, i) => ({ at: i / 2, label }));

/** The correlation matrix before and after ordering. It covers the stage while it is open. */
export class Matrices {
  node = element("div", {
    class: "tsvis-video-matrices",
    role: "img",
    "aria-label": TITLES.join(", and "),
    hidden: "",
  });
  /** @type {{codes: Uint8Array, size: number, image: HTMLCanvasElement}[]} */
  #matrices = [];
  #fetching = false;

  /** @param {VideoView} view */
  constructor({ state, shell }) {
    this.state = state;
    shell.body.append(this.node);
    this.surface = new Surface(shell, this.node, () => this.#draw());
    this.tooltip = new Tooltip(this.node);
    bindGestures(this.surface.canvas, { hover: (point) => this.#hover(point) }, shell.signal);
    state.on("channels", () => this.#renew(), shell.signal);
  }

  get open() {
    return !this.node.hidden;
  }

  get busy() {
    return this.open && this.#fetching;
  }

  /** @param {boolean} open */
  async show(open) {
    this.node.hidden = !open;
    const fetches = open && !this.#matrices.length && !this.#fetching;
    this.#fetching ||= fetches;
    this.state.emit("change");
    if (!fetches) return;
    /** @type {Uint8Array[]} */
    const matrices = await this.state.connection.request("matrices").catch(() => []); // the widget shows why
    this.#matrices = matrices.map((codes) => {
      const size = Math.sqrt(codes.length);
      return { codes, size, image: toImage(codes, size, this.state.channels.palettes.diverging) };
    });
    this.#fetching = false;
    this.surface.drawNow();
    this.state.emit("change");
  }

  #renew() {
    this.#matrices = [];
    if (this.open) this.show(true);
  }

  /** @param {number} index */
  #square(index) {
    const room = this.surface.width - COLOR_BAR_WIDTH;
    const side = Math.floor(Math.min((room - GAP) / 2, this.surface.height - TITLE_HEIGHT - 8));
    const x = Math.round((room - GAP) / 2 - side + index * (side + GAP));
    return { x, y: TITLE_HEIGHT, width: side, height: side };
  }

  #draw() {
    const { context, shell, ratio } = this.surface;
    for (const [index, { image, size }] of this.#matrices.entries()) {
      const { x, y, width } = this.#square(index);
      Object.assign(context, { imageSmoothingEnabled: size > width * ratio, fillStyle: shell.theme.ink });
      context.drawImage(image, x, y, width, width);
      context.fillText(TITLES[index], x, y - 7, width);
    }
    drawRamp(this.surface, this.state.channels.palettes.diverging, RAMP_LABELS);
  }

  /** @param {Point | null} point */
  #hover(point) {
    const index = this.#matrices.findIndex((_, i) => point && contains(this.#square(i), point));
    if (!point || index < 0) return this.tooltip.hide();
    const { labels, positions } = this.state.channels;
    const [{ codes, size }, { x, y, width }] = [this.#matrices[index], this.#square(index)];
    const [row, column] = [point.y - y, point.x - x].map((offset) => partAt(offset, width, size));
    const names = [row, column]
      .map((cell) => Math.floor((cell * labels.length) / size))
      .map((channel) => labels[index ? channel : positions.indexOf(channel)]);
    const value = formatValue(Math.round(100 * valueOfCode(codes[row * size + column], -1, 1)) / 100);
    const label = size < labels.length ? "mean correlation nearby" : "correlation";
    this.tooltip.show(point, names.join(" × "), [{ label, value }]);
  }
}

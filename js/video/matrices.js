import { element, Tooltip } from "../shared/dom.js";
import { bindGestures } from "../shared/gestures.js";
import { contains, Surface } from "../shared/surface.js";
import { formatValue } from "../shared/ticks.js";
import { drawRamp } from "./stage/backdrop.js";
import { bothOrders, COLOR_BAR_WIDTH, partAt } from "./stage/layout.js";
import { toImage, valueOfCode } from "./strip.js";

/** @import { Point } from "../shared/gestures.js" */
/** @import { VideoView } from "./view.js" */

const TITLES = ["Correlations in the data's order", "Correlations in the video's order"];
const TITLE_HEIGHT = 20;
const GAP = 20;
const RAMP_LABELS = ["−1", "0", "+1"].map((label, i) => ({ at: i / 2, label }));

/** The correlation matrix of the lines in focus, before and after ordering. It covers the stage while open. */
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
  /** @type {unknown[]} The channels and the lines that were last asked for. */
  #asked = [];
  /** @type {string[][]} The names along each matrix. */
  #names = [];

  /** @param {VideoView} view */
  constructor({ state, shell }) {
    this.state = state;
    shell.body.append(this.node);
    this.surface = new Surface(shell, this.node, () => this.#draw());
    this.tooltip = new Tooltip(this.node);
    bindGestures(this.surface.canvas, { hover: (point) => this.#hover(point) }, shell.signal);
  }

  get open() {
    return !this.node.hidden;
  }

  get busy() {
    return this.open && this.#fetching;
  }

  /** @param {boolean} open */
  show(open) {
    this.node.hidden = !open;
    this.state.emit("change");
  }

  /** Fetches the matrices, if they are open and are not those of the lines in focus. */
  async update() {
    const { channels, connection, focus } = this.state;
    const asked = [channels, focus.first, focus.stop];
    if (!this.open || asked.every((part, i) => part === this.#asked[i])) return;
    [this.#asked, this.#matrices, this.#fetching] = [asked, [], true];
    this.surface.invalidate();
    /** @type {Uint8Array[]} */
    const matrices = await connection.request("matrices", focus).catch(() => []); // the widget shows why
    if (asked !== this.#asked) return;
    if (!matrices.length) [this.node.hidden, this.#asked] = [true, []];
    this.#names = bothOrders(channels.positions, focus).map((lines) =>
      lines.map((line) => channels.labels[line]),
    );
    this.#matrices = matrices.map((codes) => {
      const size = Math.sqrt(codes.length);
      return { codes, size, image: toImage(codes, size, this.state.channels.palettes.diverging) };
    });
    this.#fetching = false;
    this.surface.drawNow();
    this.state.emit("change");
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
    const labels = this.#names[index];
    const [{ codes, size }, { x, y, width }] = [this.#matrices[index], this.#square(index)];
    const [row, column] = [point.y - y, point.x - x].map((offset) => partAt(offset, width, size));
    const names = [row, column].map((cell) => labels[Math.floor((cell * labels.length) / size)]);
    const value = formatValue(Math.round(100 * valueOfCode(codes[row * size + column], -1, 1)) / 100);
    const label = size < labels.length ? "mean correlation nearby" : "correlation";
    this.tooltip.show(point, names.join(" × "), [{ label, value }]);
  }
}

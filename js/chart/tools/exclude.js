import { spacer } from "../../shared/dom.js";
import { Span } from "../../shared/span.js";
import { counted } from "./format.js";
import { Cursor, list, stepper } from "./listing.js";
import { fillBands } from "./marks.js";
import { ChartTool, controls, line, section, words } from "./tool.js";

/** @import { WireSpan } from "../../shared/span.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Bands } from "./listing.js" */
/** @import { Hook } from "./tool.js" */

/**
 * @typedef {object} Excluded
 * @property {number} version
 * @property {number} count
 * @property {boolean} canUndo
 * @property {WireSpan} around The view and more.
 * @property {Bands} view Over that.
 * @property {Bands} extent
 */

const HATCH_PIXELS = 7;

/**
 * Hatches the stretches that calculations leave out, and edits them.
 * @extends {ChartTool<Excluded>}
 */
export class ExcludeTool extends ChartTool {
  name = "excluded";
  /** @type {Cursor} */
  cursor = new Cursor(this, ({ span }) => this.tools.show(span));
  /** Whether the user has included the last stretch here, which can still be undone. */
  #wasEmptied = false;

  update() {
    this.cursor.follow(false);
  }

  /** @type {Hook<"panel">} */
  panel(bar) {
    const { cursor, state, tools } = this;
    const includeCurrent = () => cursor.current && this.#include(cursor.current.span.toJSON());
    const undo = () => {
      this.#wasEmptied = false;
      tools.ask("undo-excluded", {});
    };
    const edits = controls(
      bar,
      () => tools.isLive,
      bar.button("Include this", includeCurrent, { shown: () => cursor.current }),
      bar.button("Include all", () => this.#include(null), { shown: () => this.piece }),
      bar.button("Undo exclusion", undo, {
        shown: () => this.piece?.canUndo ?? true,
        hint: "Undo the last change to what is excluded",
      }),
      bar.button("Close", () => (this.#wasEmptied = false), { shown: () => !this.piece }),
    );
    const head = line(
      words(bar, () => `${this.piece ? counted(cursor.count, "interval") : "Nothing"} excluded`, "title"),
      words(bar, () => (this.piece ? "Statistics, searches and fits leave out what is hatched" : "")),
      spacer(),
      ...stepper(bar, cursor, "excluded interval"),
      edits,
    );
    const rows = list(bar, cursor, () => state.scene.axis);
    return section(bar, "Excluded", () => this.piece || this.#wasEmptied, head, rows);
  }

  /** @type {Hook<"buttons">} */
  buttons(bar, panel) {
    const { state, tools } = this;
    const exclude = (/** @type {WireSpan | null} */ span) => tools.ask("exclude", { span });
    const hint = "Leave this out of statistics, searches and fits. The data stays as it is";
    if (panel === "hits") return [bar.button("Exclude hits", () => exclude(null), { hint })];
    if (panel !== "measures") return [];
    return [
      bar.button("Exclude", () => exclude(state.choices.selection), { hint }),
      bar.button("Include", () => this.#include(state.choices.selection), {
        shown: () => this.#touchesSelection(),
        hint: "Count the selection again",
      }),
    ];
  }

  /** @type {Hook<"drawOver">} */
  drawOver(surface, { plot }) {
    const { piece, state } = this;
    if (piece) hatch(surface, plot, piece.view, state.span.locate(Span.decode(piece.around)));
  }

  /** @type {Hook<"drawOverview">} */
  drawOverview(surface, rect) {
    if (this.piece) hatch(surface, rect, this.piece.extent, [0, 1]);
  }

  /** @param {WireSpan | null} span */
  #include(span) {
    this.#wasEmptied = true;
    this.tools.ask("include", { span });
  }

  #touchesSelection() {
    const [{ piece }, { selection }] = [this, this.tools];
    if (!piece || !selection) return false;
    const [from, to] = Span.decode(piece.around).locate(selection);
    return piece.view.some((start, i) => i % 2 === 0 && start <= to && piece.view[i + 1] >= from);
  }
}

/**
 * The series show through, paler.
 * @type {(surface: Surface, rect: Rect, bands: Bands, ends: number[]) => void}
 */
const hatch = (surface, rect, bands, ends) => {
  const { context, shell } = surface;
  fillBands(surface, rect, bands, ends, shell.theme.background, 0.45);
  context.save();
  context.clip(); // to the bands, which are still the path
  context.beginPath();
  for (let x = rect.x - rect.height; x < rect.x + rect.width; x += HATCH_PIXELS) {
    context.moveTo(x, rect.y + rect.height);
    context.lineTo(x + rect.height, rect.y);
  }
  Object.assign(context, { strokeStyle: shell.theme.muted, lineWidth: 1, globalAlpha: 0.55 });
  context.stroke();
  context.restore();
};

// The best drawing that the page has for a view, and how far it can be trusted.
import { Span } from "../../shared/span.js";
import { fractionOf, isSameSpan } from "../navigation.js";
import { compose } from "./compose.js";
import { COLUMNS_PER_PIXEL } from "./shelf.js";
import { Samples, Summary } from "./sources.js";

/** @import { Drawing } from "../scene.js" */
/** @import { ChartState } from "../state.js" */
/** @import { Composition, Wanted } from "./compose.js" */
/** @import { Item } from "./shelf.js" */

/** With rows of buckets this low, and columns as narrow as the shelf's, points are within √2 pixels. */
export const ROWS_PER_PIXEL = 2;
const FLOAT32_STEP = 2 ** -23;

export class Drawings {
  /** @type {{from: unknown[], drawing: Drawing} | null} The last that was composed. */
  #held = null;

  /** @param {ChartState} state */
  constructor(state) {
    this.state = state;
  }

  /**
   * Python's, if that is of this very view; else one from a sheet; else whichever is the less rough.
   * @param {[number, number]} size
   * @returns {Drawing}
   */
  best(size) {
    const { scene, span, shelf } = this.state;
    const wanted = this.state.wanted(size);
    if (this.#isPythons(wanted)) return scene;
    const held = this.#held;
    const { choices, screenful } = wanted;
    const view = JSON.stringify([
      span,
      choices.pins,
      choices.mode,
      choices.log,
      choices.spread,
      screenful,
      size,
    ]);
    const from = [scene.edition, wanted.lanes, view];
    if (held?.from.every((own, i) => own === from[i])) return held.drawing;

    const sheets = this.#sheetsFor(wanted);
    for (const { item } of sheets.filter(({ fineness }) => fineness >= COLUMNS_PER_PIXEL)) {
      const drawing = sharpDrawing(item, wanted);
      if (!drawing) continue;
      shelf.use(item);
      this.#held = { from, drawing };
      return drawing;
    }
    const [start, end] = Span.decode(scene.span).locate(span);
    const finest = sheets.at(-1);
    if (!finest?.item.sheet || (start >= 0 && end <= 1 && end - start >= finest.fineness))
      return { ...scene, rough: true };
    const width = Math.max(Math.floor(size[0] * Math.min(finest.fineness, 1)), 1);
    return { ...compose(finest.item.sheet, { ...wanted, size: [width, size[1]] }).drawing, rough: true };
  }

  /**
   * Whether a sheet has the view in enough columns. Unlike `best`, this is quick.
   * @param {[number, number]} size
   */
  isHeld(size) {
    return this.#sheetsFor(this.state.wanted(size)).some(({ fineness }) => fineness >= COLUMNS_PER_PIXEL);
  }

  /** @param {Wanted} wanted */
  #isPythons({ scene, choices, size }) {
    const style = (/** @type {Wanted["choices"]} */ own) =>
      JSON.stringify([own.mode, own.log, own.spread, own.pins]);
    const isSameView = isSameSpan(scene.span, choices.span ?? scene.extent);
    return isSameView && style(choices) === style(scene.choices) && this.state.isDrawnAt(size);
  }

  /**
   * Those that have arrived, the coarsest first, since it is the quickest to draw.
   * @param {Wanted} wanted
   */
  #sheetsFor(wanted) {
    const { scene, choices } = wanted;
    if (choices.log !== scene.choices.log || choices.mode !== scene.choices.mode) return [];
    const sheets = this.state.shelf.covering(this.state.span, wanted).filter(({ item }) => item.sheet);
    return sheets.sort((a, b) => Math.sign(a.fineness - b.fineness) || 0);
  }
}

/** @type {(item: Item, wanted: Wanted) => Drawing | null} */
const sharpDrawing = ({ sheet }, wanted) => {
  const composition = sheet && compose(sheet, wanted);
  if (!composition || !hasFineValues(composition, wanted.size[1])) return null;
  const isExact = composition.sources.every((source) => source instanceof Samples);
  return isExact ? composition.drawing : { ...composition.drawing, estimated: true };
};

/** @type {(composition: Composition, height: number) => boolean} */
const hasFineValues = ({ scales }, height) =>
  scales.every(({ scale, parts }) =>
    parts.every(({ source, trace, isLine }) => {
      if (!(source instanceof Summary) || !trace.count) return true;
      const { range, grid } = source.held;
      const [bottom, top] = range.map((value) => fractionOf(scale.range, value));
      const pixels = (top - bottom) * height;
      if (isLine || !grid) return pixels * FLOAT32_STEP < 0.1;
      return grid.rows >= ROWS_PER_PIXEL * pixels - 1e-6 && (!grid.cropped || (bottom <= 0 && top >= 1));
    }),
  );

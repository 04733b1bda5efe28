// The best drawing that the page has for a view, and how far it can be trusted.
import { Span } from "../../shared/span.js";
import { KINDS } from "../kinds/index.js";
import { isSameSpan } from "../navigation.js";
import { COLUMNS_PER_PIXEL } from "./cache.js";
import { compose, composeOverview } from "./compose.js";
import { finestFor, Samples, Summary } from "./sources.js";

/** @import { Drawing } from "../scene.js" */
/** @import { ChartState } from "../state.js" */
/** @import { Wanted } from "./compose.js" */
/** @import { Sheet } from "./sources.js" */
/** @import { Item } from "./cache.js" */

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
    const { scene, span, sheets: cache } = this.state;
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
    if (held?.from.every((part, i) => part === from[i])) return held.drawing;
    if (cache.saved) {
      this.#held = { from, drawing: savedDrawing(cache.saved, wanted, held?.drawing) };
      return this.#held.drawing;
    }

    const sheets = this.#sheetsFor(wanted);
    for (const { item } of sheets.filter(({ fineness }) => fineness >= COLUMNS_PER_PIXEL)) {
      const drawing = sharpDrawing(item, wanted);
      if (!drawing) continue;
      cache.use(item);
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
    const style = (/** @type {Wanted["choices"]} */ { mode, log, spread, pins }) =>
      JSON.stringify([mode, log, spread, pins]);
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
    const sheets = this.state.sheets.covering(this.state.span, wanted).filter(({ item }) => item.sheet);
    return sheets.sort((a, b) => Math.sign(a.fineness - b.fineness) || 0);
  }
}

/** @type {(item: Item, wanted: Wanted) => Drawing | null} */
const sharpDrawing = ({ sheet }, wanted) => {
  if (!sheet) return null;
  const { drawing, marks } = compose(sheet, wanted);
  const summarised = marks.filter(({ source, count }) => source instanceof Summary && count);
  if (summarised.some((mark) => KINDS[mark.kind].isSharp?.(mark, wanted.size[1]) === false)) return null;
  return marks.every(({ source }) => source instanceof Samples) ? drawing : { ...drawing, estimated: true };
};

/** @type {(sheets: Sheet[], wanted: Wanted, before?: Drawing) => Drawing} */
const savedDrawing = (sheets, wanted, before) => {
  const { scene, choices, size } = wanted;
  const { drawing, marks } = compose(finestFor(sheets, Span.decode(choices.span ?? scene.extent)), wanted);
  const summaries = marks.filter(({ source }) => !(source instanceof Samples));
  const isExhausted = summaries.some(({ source }) => source.length < size[0]);
  const bound = isExhausted ? "no finer detail was saved in this page" : "from a saved summary";
  const known =
    before && before.log !== choices.log
      ? scene.overview && { ...scene.overview, layers: [] }
      : (before ?? scene).overview;
  const overview = known && composeOverview(sheets[0], wanted, known);
  return { ...drawing, bound: summaries.length ? bound : "", overview, log: choices.log };
};

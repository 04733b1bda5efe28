import { unpack } from "../shared/codec.js";
import { MISSING } from "../video/picture/codes.js";
import { Ruler } from "../video/picture/ruler.js";
import { Strip } from "../video/picture/strip.js";

/** @import { Span } from "../shared/span.js" */
/** @import { StripRequest } from "../video/picture/chunks.js" */
/** @import { Places } from "../video/picture/ruler.js" */
/** @import { WireStrip } from "../video/picture/strip.js" */
/** @import { SavedModel } from "./model.js" */

/** Answers a video's requests from what video/scene/saved.py saved. */
export class SavedVideo {
  /**
   * @param {SavedModel} model
   * @param {{strips: WireStrip[], matrices: Uint8Array[], periods: Record<string, number | null>}} saved
   *   The strips go by zoom, finest first.
   */
  constructor(model, { strips, matrices, periods }) {
    this.model = model;
    const [scene, channels] = ["_scene", "_channels"].map((name) =>
      unpack(model.get(name).body, model.get(name).buffer),
    );
    /** @type {string[]} */
    this.labels = channels.labels;
    this.ruler = new Ruler(scene.ruler);
    /** @type {Places} */
    this.extent = scene.extent;
    this.firstView = model.get("_view");
    const { change } = model.answers;
    model.answers = {
      ...model.answers,
      change: ({ choices: { view, seeks, page, ...choices } }) => {
        if ("stride" in choices) choices._is_paced = choices.stride === null;
        change({ choices });
        if (view !== undefined && seeks >= model.get("_view").seeks) this.#move(view, page);
      },
      strip: (request) => {
        const index = Math.min(Math.max(request.zoom - strips[0].zoom, 0), strips.length - 1);
        return resampled(new Strip(strips[index]), request);
      },
      matrices: () => matrices,
      periods: ({ runs }) => runs.map((/** @type {number[]} */ run) => periods[run.join(":")] ?? null),
      cell: () => null,
      hits: () => null,
      rest: () => null,
      score: () => null,
    };
  }

  /** Whether the window is the whole recording. */
  get isWhole() {
    return this.model.get("_view").whole;
  }

  /** The times of the window. */
  get span() {
    return this.ruler.span(this.model.get("_view").range);
  }

  /** @param {Span | null} span Null goes back to the whole recording, or to the length of the first window. */
  show(span) {
    const { whole, range } = this.firstView;
    const length = range[1] - range[0];
    const from = Math.min(this.model.get("_view").range[0], this.extent[1] - length);
    this.#move(span ? this.ruler.places(span) : whole ? null : [from, from + length], "python");
  }

  /** @type {(places: Places | null, mover: string) => void} */
  #move(places, mover) {
    const range = places ?? this.extent;
    const seeks = this.model.get("_view").seeks + Number(mover === "python");
    const shown = this.ruler.filledBy(range);
    this.model.set("_view", { range, shown, whole: !places, seeks, mover });
  }
}

/**
 * The columns that are asked for, each from the saved column under its middle.
 * @type {(saved: Strip, request: StripRequest) => WireStrip}
 */
function resampled(saved, { zoom, first, stop }) {
  const columns = stop - first;
  const cells = new Uint8Array(saved.lines * columns).fill(MISSING);
  const standouts = new Uint8Array(Math.ceil(cells.length / 8));
  for (let column = 0; column < columns; column++) {
    const source = Math.max(
      0,
      Math.min(saved.columnAt((first + column + 0.5) * 2 ** zoom), saved.columns - 1),
    );
    for (let line = 0; line < saved.lines; line++) {
      const [from, to] = [line * saved.columns + source, line * columns + column];
      cells[to] = saved.cells[from];
      if (saved.standsOut(from)) standouts[to >> 3] |= 1 << (to & 7);
    }
  }
  return { zoom, first, columns, cells, standouts, tones: saved.tones };
}

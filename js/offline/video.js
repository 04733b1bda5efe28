import { unpack } from "../shared/codec.js";
import { Ruler } from "../video/ruler.js";
import { Strip } from "../video/strip.js";

/** @import { WireStrip } from "../video/strip.js" */

/** Answers a video's requests from what video/scenes.py saved. The live player moves the window. */
export class SavedVideo {
  /**
   * @param {import("./model.js").SavedModel} model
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
    model.set("_saved_zooms", [strips[0].zoom, strips[strips.length - 1].zoom]);
    const { change } = model.answers;
    model.answers = {
      ...model.answers,
      change: ({ choices: { view, seeks, page, ...choices } }) => {
        change({ choices });
        if (view !== undefined) this.#record(view, page);
      },
      strip: ({ zoom, first, stop }) => new Strip(strips[zoom - strips[0].zoom]).slice(first, stop),
      matrices: () => matrices,
      periods: ({ runs }) => runs.map((/** @type {number[]} */ run) => periods[run.join(":")] ?? null),
      cell: () => null,
      hits: () => null,
      rest: () => null,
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

  /** @param {import("../shared/span.js").Span | null} span Null is the whole recording. */
  show(span) {
    this.#record(span && this.ruler.places(span), "link");
  }

  /** @type {(places: import("../video/ruler.js").Places | null, mover: string) => void} */
  #record(places, mover) {
    const { range, seeks } = this.model.get("_view");
    const view = { range: places ?? range, whole: !places, mover };
    this.model.set("_view", { ...view, seeks: seeks + Number(mover === "link") });
  }
}

import { unpack } from "../shared/codec.js";
import { Emitter } from "../shared/emitter.js";
import { Ruler } from "../video/ruler.js";
import { bothOrders } from "../video/stage/layout.js";
import { Strip } from "../video/strip.js";

/** @import { WireStrip } from "../video/strip.js" */

const NO_KERNEL = "That needs Python, which this saved page does not have.";

/** Stands in for a widget's model, and for the kernel behind it. */
export class SavedModel {
  /** @type {Record<string, (args: any) => unknown>} By request. Any other is refused. */
  answers = {
    change: ({ choices }) => {
      for (const [name, value] of Object.entries(choices)) this.set(name, value);
    },
    presence: () => false,
  };
  /** For `Connection.isSaved`. */
  isSaved = true;
  #events = new Emitter();
  #lifetime = new AbortController();

  /** @param {Record<string, any>} state */
  constructor(state) {
    this.state = state;
    for (const value of Object.values(state)) if (value?.buffer) value.body = JSON.parse(value.body);
  }

  /** @param {string} name */
  get(name) {
    return this.state[name];
  }

  /** @type {(name: string, value: unknown) => void} */
  set(name, value) {
    if (JSON.stringify(this.state[name]) === JSON.stringify(value)) return;
    this.state[name] = value;
    this.#events.emit(`change:${name}`);
  }

  /** @type {(event: string, listener: (detail: any) => void) => void} */
  on(event, listener) {
    this.#events.on(event, listener, this.#lifetime.signal);
  }

  /** Listeners last as long as the page. */
  off() {}

  /** @param {{id: string, name: string, arguments: object}} request */
  send({ id, name, arguments: args }) {
    // Later, as a kernel would: the caller may be in the middle of drawing.
    setTimeout(() => {
      const answer = this.answers[name];
      if (!answer) this.#events.emit("msg:custom", { event: "error", body: NO_KERNEL });
      const body = answer?.(args) ?? null;
      this.#events.emit("msg:custom", { reply: id, failed: !answer, revision: this.state._revision, body });
    });
  }

  /** @param {object} scene */
  publish(scene) {
    this.state._scene = { sequence: this.state._scene.sequence + 1, body: scene };
    this.#events.emit("change:_scene");
  }
}

/** Answers a video's requests from what video/scenes.py saved. The live player moves the window. */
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
    model.set("_saved_zooms", [strips[0].zoom, strips[strips.length - 1].zoom]);
    const { change } = model.answers;
    model.answers = {
      ...model.answers,
      change: ({ choices: { view, seeks, page, ...choices } }) => {
        change({ choices });
        if (view !== undefined) this.#record(view, page);
      },
      strip: ({ zoom, first, stop }) => new Strip(strips[zoom - strips[0].zoom]).slice(first, stop),
      matrices: (/** @type {import("../video/stage/layout.js").Run} */ run) =>
        run.stop - run.first === this.labels.length
          ? matrices
          : bothOrders(channels.positions, run).map((lines) => among(matrices[1], lines, this.labels.length)),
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

/**
 * The correlations among some of a video's lines, from the matrix of all `count`, which may be averaged down.
 * @type {(codes: Uint8Array, lines: number[], count: number) => Uint8Array}
 */
function among(codes, lines, count) {
  const size = Math.sqrt(codes.length);
  const stride = Math.ceil(lines.length / size);
  const cells = lines.filter((_, i) => i % stride === 0).map((line) => Math.floor((line * size) / count));
  return Uint8Array.from(cells.flatMap((row) => cells.map((column) => codes[row * size + column])));
}

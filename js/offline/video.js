import { bisectLeft, bisectRight } from "d3-array";
import { unpack } from "../shared/codec.js";
import { Span } from "../shared/span.js";

/** @import { SavedModel } from "./model.js" */
/** @import { WireStrip } from "../video/strip.js" */

/** Answers a video's requests from the chunks that video/output/saved.py saved. */
export class SavedVideo {
  /**
   * @param {SavedModel} model
   * @param {{finest: number, chunks: WireStrip[][], matrices: Uint8Array[]}} saved The chunks by zoom.
   */
  constructor(model, { finest, chunks, matrices }) {
    this.model = model;
    const [scene, channels] = ["_scene", "_channels"].map((name) =>
      unpack(model.get(name).body, model.get(name).buffer),
    );
    this.scene = scene;
    /** @type {string[]} */
    this.labels = channels.labels;
    this.size = 2 ** finest;
    /** Of the finest columns, from the scene's origin. */
    this.times = chunks[0].flatMap((chunk) => [...chunk.times]);
    model.answers = {
      ...model.answers,
      chunk({ zoom, index }) {
        // The nearest zoom that was saved stands in.
        const saved = Math.min(Math.max(zoom, finest), finest + chunks.length - 1);
        return chunks[saved - finest][Math.floor(index * 2 ** (zoom - saved))];
      },
      matrices: () => matrices,
      sample: () => null,
      rest: () => null,
    };
  }

  /** The times of the window. */
  get span() {
    const first = this.model.get("position");
    const [from, to] = [first, Math.min(first + this.model.get("window"), this.scene.length) - 1].map(
      (row) => this.times[Math.floor(row / this.size)],
    );
    return new Span(from, to, BigInt(this.scene.origin));
  }

  /** @param {Span} span */
  show(span) {
    const shift = Number(span.origin - BigInt(this.scene.origin));
    const first = Math.min(bisectLeft(this.times, span.from + shift) * this.size, this.scene.length - 1);
    const stop = Math.min(bisectRight(this.times, span.to + shift) * this.size, this.scene.length);
    this.model.set("window", Math.max(stop - first, 1));
    this.model.state.position = first;
    this.scene = { ...this.scene, seeks: this.scene.seeks + 1 };
    this.model.publish(this.scene);
  }
}

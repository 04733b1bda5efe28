import { isSameSpan } from "../navigation.js";
import { headingOf, MOST_BREADTH, planAhead, planAtRest } from "./forecast.js";

/** @import { Span } from "../../shared/span.js" */
/** @import { ChartView } from "../view.js" */
/** @import { Heading } from "./forecast.js" */

/** A view or a pointer that has not moved for this long is at rest. */
const REST_MS = 200;
/** More would push each other out of the cache, and be asked for again without end. */
const MOST_PER_MOVE = 6;

/** Keeps the cache of sheets stocked for one view: ahead of a gesture at once, and all around when it is at rest. */
export class Prefetcher {
  /** @type {{span: Span, setting: string} | null} What was last drawn. */
  #drawn = null;
  /** @type {Heading | null} Null at rest. */
  #heading = null;
  /** @type {number | null} As a fraction of the view. */
  #pointer = null;
  /** @type {ReturnType<typeof setTimeout> | undefined} Runs until the view and the pointer are at rest. */
  #timer;
  /** Sheets asked for since the view, its lanes or the pointer last moved. */
  #orders = 0;

  /** @param {ChartView} view */
  constructor(view) {
    const { state, shell } = view;
    this.view = view;
    state.sheets.on("change", () => this.#order(), shell.signal);
    shell.signal.addEventListener("abort", () => clearTimeout(this.#timer));
  }

  onDraw() {
    const { span, scene, screenful, choices } = this.view.state;
    const before = this.#drawn;
    const setting = JSON.stringify([
      scene.edition,
      screenful,
      choices.hidden.length,
      choices.pins,
      this.view.surface.width,
    ]);
    this.#drawn = { span, setting };
    const hasMoved = !before || !isSameSpan(before.span.toJSON(), span.toJSON());
    if (hasMoved || before.setting !== setting) {
      // When the data moves the view, as a stream does, each sheet would be out of date on arrival.
      this.#heading = before?.setting === setting ? headingOf(before.span, span) : null;
      this.#waitForRest();
    }
    this.#order();
  }

  /** @param {number | null} at Where the pointer is, as a fraction of the view. */
  onPointer(at) {
    this.#pointer = at === null ? null : Math.min(Math.max(at, 0), 1);
    if (at !== null) this.#waitForRest();
  }

  #waitForRest() {
    this.#orders = 0;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#heading = null;
      this.#order();
    }, REST_MS);
  }

  #order() {
    const { state, layout, surface } = this.view;
    const { scene, sheets, span: view, extent } = state;
    const isUseless = scene.edition === null || !scene.samples || state.choices.mode === "density";
    if (!layout || !surface.visible || isUseless || state.isRestyling) return;
    const wanted = state.wanted(layout.size);
    const most = Math.min(sheets.affordable(wanted), MOST_BREADTH);
    const outlook = {
      view,
      extent,
      axis: scene.axis,
      most,
      isServed: (/** @type {Span} */ span) => sheets.serves(span, wanted),
    };
    const isAtRest = this.#timer === undefined && !(scene.streaming && this.#pointer === null);
    const plan = this.#heading
      ? planAhead(outlook, this.#heading)
      : isAtRest && planAtRest(outlook, this.#pointer);
    if (plan && this.#orders++ < MOST_PER_MOVE) sheets.order(plan, wanted);
  }
}

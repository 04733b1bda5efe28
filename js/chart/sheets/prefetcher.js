// Which views may come next, and which sheet would serve the first of them that no sheet does.
import { isSameSpan, moveSpan, zoomAbout } from "../navigation.js";

/** @import { Axis, Span } from "../../shared/span.js" */
/** @import { Range } from "../scene.js" */
/** @import { ChartView } from "../view.js" */

/**
 * @typedef {{zoom: number, at: number} | {pan: number}} Heading One step of a gesture, in fractions of the view.
 *
 * @typedef {object} Outlook
 * @property {Span} view
 * @property {Span} extent
 * @property {Axis} axis
 * @property {(view: Span) => boolean} isServed By a sheet that is held, or on its way.
 * @property {number} most The largest `breadth` that may be asked for.
 *
 * @typedef {object} Plan
 * @property {Span} span
 * @property {number} breadth The span's length, in the shortest views that the sheet serves.
 */

const ZOOM_STEP = 1.25;
const PAN_STEP = 0.25;
/** So many steps ahead are held: for a gesture under way, and for one that may begin. */
const STEPS_AHEAD = { moving: 10, in: 9, out: 5, sideways: 5 };
/** Beside the views of a zoom, a sheet has this share of the longest, for a pointer that wanders. */
const MARGIN = 0.2;
/** @type {Range[]} What is always held of a view at rest: half a view's pan, and a zoom of two notches. */
const NEAREST = [[-0.5, 0.5], [0.5, 1.5], zoomAbout(0.5, 1.5), zoomAbout(0.5, 1 / 1.5)];
/** The sheet for those has this margin, and is this many times finer than they need. */
const [REST_MARGIN, REST_SPARE] = [0.07, 1.85];
export const MOST_BREADTH = 6.2;

/**
 * The step that continues a move from one view to the next.
 * @param {Span} before
 * @param {Span} after
 * @returns {Heading}
 */
export function headingOf(before, after) {
  const [start, end] = before.locate(after);
  const factor = end - start;
  if (Math.abs(Math.log(factor)) < 1e-3) return { pan: Math.sign(start) * PAN_STEP };
  return { zoom: ZOOM_STEP ** Math.sign(factor - 1), at: Math.min(Math.max(start / (1 - factor), 0), 1) };
}

/**
 * @param {Outlook} outlook
 * @param {Heading} heading
 */
export function planAhead(outlook, heading, steps = STEPS_AHEAD.moving) {
  const parts = Array.from({ length: steps + 20 }, (_, step) => partAfter(heading, step));
  const views = parts.map((part) => viewOf(outlook, part));
  const first = views.slice(0, steps + 1).findIndex((view) => !outlook.isServed(view));
  if (first < 0) return null;
  const plans = views.slice(first).map((last) => planFor(outlook, [views[first], last], MARGIN));
  return plans.findLast(({ breadth }) => breadth <= outlook.most) ?? null;
}

/**
 * First the view's surroundings; and if the pointer is there, the start of each gesture that it may make.
 * @param {Outlook} outlook
 * @param {number | null} pointer As a fraction of the view.
 */
export function planAtRest(outlook, pointer) {
  const nearest = NEAREST.map((part) => viewOf(outlook, part));
  if (!nearest.every(outlook.isServed)) {
    const { span, breadth } = planFor(outlook, nearest, REST_MARGIN);
    if (breadth <= outlook.most) return { span, breadth: Math.min(REST_SPARE * breadth, outlook.most) };
  }
  if (pointer === null) return null;
  return (
    planAhead(outlook, { zoom: 1 / ZOOM_STEP, at: pointer }, STEPS_AHEAD.in) ??
    planAhead(outlook, { zoom: ZOOM_STEP, at: pointer }, STEPS_AHEAD.out) ??
    planAhead(outlook, { pan: PAN_STEP }, STEPS_AHEAD.sideways) ??
    planAhead(outlook, { pan: -PAN_STEP }, STEPS_AHEAD.sideways)
  );
}

/** @type {(heading: Heading, steps: number) => Range} */
const partAfter = (heading, steps) =>
  "pan" in heading
    ? [steps * heading.pan, 1 + steps * heading.pan]
    : zoomAbout(heading.at, heading.zoom ** steps);

/** @type {(outlook: Outlook, part: Range) => Span} */
const viewOf = ({ view, extent, axis }, part) => moveSpan(view, part, extent, axis) ?? extent;

/**
 * A sheet for some views and all between them. Its margins end just past the data, so that rounding cannot
 * leave out the first or the last sample.
 * @type {(outlook: Outlook, views: Span[], margin: number) => Plan}
 */
const planFor = ({ view, extent }, views, margin) => {
  const ends = views.flatMap((other) => view.locate(other));
  const lengths = views.map((other) => other.length / view.length);
  const [least, most, beside] = [Math.min(...ends), Math.max(...ends), margin * Math.max(...lengths)];
  const [dataStart, dataEnd] = view.locate(extent).map((at, side) => at + (side - 0.5) * 1e-4 * beside);
  const start = Math.max(least - beside, Math.min(dataStart, least));
  const end = Math.min(most + beside, Math.max(dataEnd, most));
  return { span: view.slice(start, end), breadth: (end - start) / Math.min(...lengths) };
};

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
    const { state, surface } = this.view;
    const { span, scene, screenful, choices } = state;
    const before = this.#drawn;
    const setting = JSON.stringify([
      scene.edition,
      screenful,
      choices.hidden.length,
      choices.pins,
      surface.width,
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
    const isServed = (/** @type {Span} */ span) => sheets.serves(span, wanted);
    const outlook = { view, extent, axis: scene.axis, most, isServed };
    const isAtRest = this.#timer === undefined && !(scene.streaming && this.#pointer === null);
    const plan = this.#heading
      ? planAhead(outlook, this.#heading)
      : isAtRest && planAtRest(outlook, this.#pointer);
    if (plan && this.#orders++ < MOST_PER_MOVE) sheets.order(plan, wanted);
  }
}

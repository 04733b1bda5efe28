// What the form of a derived series holds, and how its sliders divide windows and cutoffs.

/**
 * @typedef {object} Draft Texts are as they were typed. Python reads them, and says what is wrong.
 * @property {string} name Empty for a suggested one.
 * @property {string | null} how Null for a function, which only Python can give.
 * @property {string[]} series
 * @property {string | null} window
 * @property {string[] | null} cutoff
 * @property {boolean} center
 * @property {string} unit
 * @property {string | null} replaced The derived series that is being edited.
 *
 * @typedef {object} Spacing Of the first series.
 * @property {number} step In seconds, or in units of x.
 * @property {number} rows
 * @property {boolean} isTime
 *
 * @typedef {object} Operation
 * @property {string} label
 * @property {string} how
 * @property {string} [sign] Between the names of two series.
 * @property {boolean} [window]
 * @property {number} [cutoffs]
 * @property {boolean} [keepsLevel] Whether the result suits the y axis of its source.
 */

/** @type {Operation[]} */
export const OPERATIONS = [
  { label: "Rolling mean", how: "mean", window: true, keepsLevel: true },
  { label: "Rolling median", how: "median", window: true, keepsLevel: true },
  { label: "Rolling std", how: "std", window: true },
  { label: "Rolling RMS", how: "rms", window: true },
  { label: "Low-pass", how: "lowpass", cutoffs: 1, keepsLevel: true },
  { label: "High-pass", how: "highpass", cutoffs: 1 },
  { label: "Band-pass", how: "bandpass", cutoffs: 2 },
  { label: "Rate of change", how: "rate" },
  { label: "Integral", how: "integral" },
  { label: "Difference", how: "difference", sign: "−" },
  { label: "Ratio", how: "ratio", sign: "/" },
  { label: "Sum", how: "sum", sign: "+" },
  { label: "Mean of two", how: "mean", sign: "and" },
];

const SECONDS = { D: 86400, h: 3600, min: 60, s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9 };
const LONGEST_WINDOW = 1e6;
/** The slider's cutoffs lie between these shares of the sample rate. */
const [LEAST_CUTOFF, MOST_CUTOFF] = [1e-4, 0.45];

/** @param {Draft} draft */
export const operationOf = ({ how, window }) =>
  OPERATIONS.find((one) => one.how === how && Boolean(one.window) === (window !== null));

/**
 * The draft with another operation. It keeps the settings that still apply, and gets the others.
 * @type {(draft: Draft, operation: Operation, spacing: Spacing, other: string) => Draft}
 */
export function withOperation(draft, { how, sign, window, cutoffs }, spacing, other) {
  const usual = (cutoffs === 2 ? [0.5, 0.8] : [0.6]).map((along) => cutoffAt(along, spacing));
  return {
    ...draft,
    how,
    series: sign ? [draft.series[0], draft.series[1] ?? other] : draft.series.slice(0, 1),
    window: window ? (draft.window ?? windowAt(0.35, spacing)) : null,
    cutoff: cutoffs ? (draft.cutoff?.length === cutoffs ? draft.cutoff : usual) : null,
    center: Boolean(window || cutoffs) && draft.center,
  };
}

/**
 * A name that says what it is, and that none of the labels has.
 * @type {(draft: Draft, labels: string[]) => string}
 */
export function suggestedName(draft, labels) {
  const { how, series } = draft;
  const sign = operationOf(draft)?.sign;
  const name = sign
    ? `${how === "mean" ? "mean of " : ""}${series.join(` ${sign} `)}`
    : `${series[0]} ${how}`;
  let free = name;
  for (let count = 2; labels.includes(free) && free !== draft.replaced; count++) free = `${name} ${count}`;
  return free;
}

/** @type {(recipe: Draft, isTime: boolean) => string} */
export function inWords(recipe, isTime) {
  const { series, window, cutoff, center } = recipe;
  const operation = operationOf(recipe);
  const what = series.length > 2 && recipe.how === "mean" ? "Mean" : (operation?.label ?? "A function");
  return [
    `${what.replace(" of two", "")} of ${series.join(series.length === 2 ? " and " : ", ")}`,
    window && `over ${window}${/^\d+$/.test(window) ? " samples" : ""}`,
    cutoff && `at ${cutoff.join(" to ")}${isTime ? " Hz" : ""}`,
    center && "without lag",
  ]
    .filter(Boolean)
    .join(", ");
}

/** @type {(along: number, low: number, high: number) => number} */
const between = (along, low, high) => Number((low * (high / low) ** along).toPrecision(2));
/** @type {(value: number, low: number, high: number) => number} */
const placeOf = (value, low, high) =>
  Math.min(Math.max(Math.log(value / low) / Math.log(high / low) || 0, 0), 1);
/** @param {Spacing} spacing */
const longestWindow = ({ rows }) => Math.min(Math.max(rows / 4, 100), LONGEST_WINDOW);

/**
 * The window at a place on its slider, from 0 to 1: a duration along times, and otherwise a count.
 * @type {(along: number, spacing: Spacing) => string}
 */
export function windowAt(along, spacing) {
  const count = Math.round(between(along, 2, longestWindow(spacing)));
  if (!spacing.isTime) return String(count);
  const seconds = count * spacing.step;
  const [unit, size] = Object.entries(SECONDS).find(([, size]) => seconds >= 2 * size) ?? ["ns", 1e-9];
  return `${Math.round(Number((seconds / size).toPrecision(2)))}${unit}`;
}

/** @type {(window: string, spacing: Spacing) => number} */
export function placeOfWindow(window, spacing) {
  const unit = window.replace(/[\d.\s]/g, "");
  const size = Object.entries(SECONDS).find(([name]) => name === unit)?.[1] ?? spacing.step;
  return placeOf((Number.parseFloat(window) * size) / spacing.step, 2, longestWindow(spacing));
}

/** @type {(along: number, spacing: Spacing) => string} */
export const cutoffAt = (along, { step }) => String(between(along, LEAST_CUTOFF / step, MOST_CUTOFF / step));

/** @type {(cutoff: string, spacing: Spacing) => number} */
export const placeOfCutoff = (cutoff, { step }) => placeOf(Number(cutoff) * step, LEAST_CUTOFF, MOST_CUTOFF);

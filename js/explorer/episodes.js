// Chooses among the episodes that together/monitoring.py has listed, and puts them into words.
import { formatLength } from "../chart/tools/format.js";
import { Span } from "../shared/span.js";

/** @import { Axis, WireSpan } from "../shared/span.js" */

/**
 * @typedef {{label: string, delay: number, direction: number, peak: number}} Onset
 *
 * @typedef {object} Episode
 * @property {number} rank 1 is the gravest.
 * @property {WireSpan} span
 * @property {WireSpan} opening Its beginning, with some of what came before.
 * @property {number} peak As a multiple of the limit.
 * @property {number} count Of the series that left normal.
 * @property {Onset[]} onsets The first of those.
 * @property {string[]} blamed If there are none: the series that are most to blame for the score.
 */

/** @type {Record<string, number | undefined>} */
const NANOSECONDS = { ms: 1e6, "": 1e9, s: 1e9, min: 60e9, h: 3600e9, d: 86400e9 };

/**
 * A typed length in the axis's units, or NaN. Nothing is 0, and along times a bare number is seconds.
 * @type {(text: string, isTime: boolean) => number}
 */
export function parseLength(text, isTime) {
  const [, digits, unit] = /^\s*([\d.]*)\s*([a-z]*)\s*$/.exec(text.toLowerCase()) ?? [];
  if (unit && !(isTime && digits)) return Number.NaN;
  return Number(digits) * (isTime ? (NANOSECONDS[unit] ?? Number.NaN) : 1);
}

/** @param {Episode} episode */
export const lengthOf = ({ span }) => span.to - span.from;

/** @param {Episode} episode */
export const namesOf = ({ onsets, blamed }) => (onsets.length ? onsets.map(({ label }) => label) : blamed);

/**
 * The episode that an earlier one has become, now that there are more rows.
 * @type {(earlier: Episode, episodes: Episode[]) => Episode | undefined}
 */
export function successor(earlier, episodes) {
  const start = BigInt(earlier.span.origin);
  /** @param {Episode} episode */
  const after = ({ span }) => Number(start - BigInt(span.origin)) + earlier.span.from - span.from;
  const holding = episodes.filter((episode) => after(episode) >= 0 && after(episode) <= lengthOf(episode));
  return holding.toSorted((a, b) => after(a) - after(b))[0];
}

/**
 * Of the episodes that touch a place, the one that began last. A long one would hide those within it.
 * @type {(place: Span, episodes: Episode[]) => Episode | undefined}
 */
export function episodeAt(place, episodes) {
  const found = episodes.map((episode) => ({ episode, ends: place.locate(Span.decode(episode.span)) }));
  const touching = found.filter(({ ends: [start, end] }) => start <= 1 && end >= 0);
  /** @param {{ends: number[]}} one Those that begin at the place itself tie, and the gravest is first. */
  const began = ({ ends }) => Math.min(ends[0], 0);
  return touching.toSorted((a, b) => began(b) - began(a))[0]?.episode;
}

/** @param {number} peak */
export const formatPeak = (peak) => (peak >= 1000 ? "≥1,000×" : `${peak.toFixed(peak < 10 ? 1 : 0)}×`);

/** @type {(axis: Axis, onset: Onset) => string} */
export const formatDelay = (axis, { delay }) => (delay ? `+${formatLength(axis, delay)}` : "at once");

// The arithmetic of a spectrum: its axes, its peaks, and the filter for a band.
import { median } from "d3-array";

/** @import { Range } from "../../scene.js" */

/**
 * @typedef {object} Curve
 * @property {string} series
 * @property {import("../../../shared/span.js").WireSpan} span
 * @property {Float32Array | Float64Array} densities From the frequency 0 on. Empty if there is a problem.
 * @property {number} spacing Between two frequencies.
 * @property {number} segment
 * @property {string} note
 *
 * @typedef {{frequency: number, density: number}} Peak
 */

/** Where frequencies lie across the picture, from 0 to 1. */
export class FrequencyAxis {
  /**
   * @param {Range} frequencies The lowest and the highest that are shown.
   * @param {{isPeriod: boolean, isLog: boolean}} style
   */
  constructor(frequencies, { isPeriod, isLog }) {
    this.isPeriod = isPeriod;
    this.isLog = isLog;
    this.frequencies = frequencies;
    const ends = frequencies.map((frequency) => this.#onScale(frequency));
    /** @type {Range} Frequencies or periods, or their logarithms. */
    this.range = [Math.min(...ends), Math.max(...ends)];
  }

  /** @param {number} frequency */
  place(frequency) {
    return (this.#onScale(frequency) - this.range[0]) / (this.range[1] - this.range[0]);
  }

  /** @param {number} place */
  frequencyAt(place) {
    const onScale = this.range[0] + place * (this.range[1] - this.range[0]);
    const value = this.isLog ? 10 ** onScale : Math.max(onScale, 0);
    return this.isPeriod ? 1 / value : value;
  }

  /** @type {(start: number, end: number) => Range} The frequencies between two places, the lower first. */
  between(start, end) {
    const ends = [this.frequencyAt(start), this.frequencyAt(end)];
    return [Math.min(...ends), Math.max(...ends)];
  }

  /** @param {number} frequency */
  #onScale(frequency) {
    const value = this.isPeriod ? 1 / frequency : frequency;
    return this.isLog ? Math.log10(value) : value;
  }
}

/** @type {(curve: Curve, frequencies: Range) => Range} The first and the last bin among some frequencies. */
export const binsWithin = ({ densities, spacing }, [low, high]) => [
  Math.max(Math.ceil(low / spacing - 1e-9), 0),
  Math.min(Math.floor(high / spacing + 1e-9), densities.length - 1),
];

/**
 * A tone seldom lies on a bin. A parabola through the logarithms of three bins finds where it does lie.
 * @type {(curve: Curve, bin: number) => Peak}
 */
export const peakAt = ({ densities, spacing }, bin) => {
  const [before, at, after] = [-1, 0, 1].map((by) => Math.log(densities[bin + by]));
  const shift = at > before && at >= after ? (before - after) / (2 * (before - 2 * at + after)) : 0;
  return { frequency: (bin + (shift || 0)) * spacing, density: densities[bin] };
};

/** A peak is this many times the median of the bins around it. */
const [PROMINENCE, AROUND] = [4, 20];
const MAX_TRIED = 500;

/**
 * The highest peaks on an axis, the highest first, and no nearer to each other than a share of it.
 * @type {(curve: Curve, axis: FrequencyAxis, count: number, apart: number) => Peak[]}
 */
export const highestPeaks = (curve, axis, count, apart) => {
  const { densities } = curve;
  const [first, last] = binsWithin(curve, axis.frequencies);
  const tops = [];
  // The lowest bins may look like a peak only because each segment has lost its mean.
  for (let bin = Math.max(first, 3); bin <= last; bin++)
    if (densities[bin] > densities[bin - 1] && densities[bin] >= densities[bin + 1]) tops.push(bin);
  /** @type {Peak[]} */
  const peaks = [];
  for (const bin of tops.sort((a, b) => densities[b] - densities[a]).slice(0, MAX_TRIED)) {
    const peak = peakAt(curve, bin);
    const place = axis.place(peak.frequency);
    if (peaks.some(({ frequency }) => Math.abs(axis.place(frequency) - place) < apart)) continue;
    const floor = median(densities.subarray(Math.max(bin - AROUND, 0), bin + AROUND + 1)) ?? 0;
    if (peak.density > PROMINENCE * floor && peaks.push(peak) === count) break;
  }
  return peaks;
};

/**
 * The derived series of a band, and then its RMS. A band that reaches an end of the spectrum has one cutoff.
 * @type {(curve: Curve, band: Range, name: string) => {name: string}[]}
 */
export const bandDrafts = ({ series, spacing, segment }, [low, high], name) => {
  const rate = spacing * segment;
  const [hasLow, hasHigh] = [low > 0, high < 0.499 * rate];
  const how = !hasLow ? "lowpass" : hasHigh ? "bandpass" : "highpass";
  const cutoff = { lowpass: [high], highpass: [low], bandpass: [low, high] }[how].map(String);
  // As short as the band's width allows the envelope to change, but with a whole cycle of its middle.
  const window = String(Math.max(Math.round(rate / Math.min(high - low, (low + high) / 2)), 2));
  const common = { center: true, unit: "", replaced: null };
  const drafts = [
    { ...common, name, how, series: [series], cutoff, window: null },
    { ...common, name: `RMS of ${name}`, how: "rms", series: [name], cutoff: null, window },
  ];
  return drafts;
};

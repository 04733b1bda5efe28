// Where in the picture a time lies. video/picture/ruler.py is the other half, and says what a place is.
import { Span } from "../shared/span.js";
import { formatPosition, formatValue } from "../shared/ticks.js";

/**
 * @typedef {[number, number]} Places From one place to another.
 *
 * @typedef {object} WireRuler
 * @property {import("../shared/span.js").Axis} axis
 * @property {string} origin
 * @property {number} first The first sample, from the origin.
 * @property {number} step
 * @property {boolean} even Whether the samples lie whole steps apart.
 */

const UNITS = Object.entries({ d: 864e11, h: 36e11, min: 6e10, s: 1e9, ms: 1e6, µs: 1e3, ns: 1 });

/**
 * The first of the columns that cover some places, and the one after the last.
 * @type {(places: Places, zoom: number) => [number, number]}
 */
export function columnsOf([from, to], zoom) {
  const first = Math.floor(from / 2 ** zoom);
  return [first, Math.max(Math.ceil(to / 2 ** zoom), first + 1)];
}

export class Ruler {
  /** @param {WireRuler} wire */
  constructor({ axis, origin, first, step, even }) {
    this.axis = axis;
    this.origin = BigInt(origin);
    this.first = first;
    this.step = step;
    this.even = even;
  }

  /**
   * A place's distance from the origin.
   * @param {number} place
   */
  offset(place) {
    return this.first + (place - 0.5) * this.step;
  }

  /** @type {(offset: number, origin: bigint) => number} */
  place(offset, origin) {
    return (Number(origin - this.origin) + offset - this.first) / this.step + 0.5;
  }

  /** @param {Places} places */
  span([from, to]) {
    return new Span(this.offset(from), this.offset(to), this.origin);
  }

  /** @type {(span: Span) => Places} */
  places({ from, to, origin }) {
    return [this.place(from, origin), this.place(to, origin)];
  }

  /**
   * A range whose ends are even samples takes in those samples whole. Any other stays as it is.
   * @type {(range: Places) => Places}
   */
  filledBy([from, to]) {
    const isOnSamples =
      this.even && [from, to].every((place) => Math.abs(place - Math.floor(place) - 0.5) < 1e-4);
    return isOnSamples ? [Math.floor(from), Math.floor(to) + 1] : [from, to];
  }

  /**
   * The finest zoom at which some places take at most so many columns.
   * @type {(places: Places, pixels: number) => number}
   */
  zoomFor([from, to], pixels) {
    const finest = this.even ? 0 : Math.floor(Math.log2(Math.max(Math.abs(from), Math.abs(to), 1))) - 51;
    return Math.max(Math.ceil(Math.log2(Math.max(to - from, 1e-300) / Math.max(pixels, 1))), finest);
  }

  /**
   * The time of the even sample at a place, or else the time there, with no digits finer than `grain` places.
   * @type {(place: number, grain: number) => string}
   */
  format(place, grain) {
    if (!this.even) return this.#formatRounded(place, grain);
    const middle = Math.floor(place) + 0.5;
    // Times that were rounded when they were logged, as at 30 Hz, have a step with digits that mean nothing.
    const isRagged = ["time", "duration"].includes(this.axis.kind) && !Number.isInteger(this.step);
    return isRagged
      ? this.#formatRounded(middle, 0.1)
      : formatPosition(this.axis, this.offset(middle), this.origin);
  }

  /** @type {(place: number, grain: number) => string} */
  #formatRounded(place, grain) {
    const unit = 10 ** Math.floor(Math.log10(grain * this.step));
    const round = this.axis.kind === "time" ? Math.min(unit, 1e9) : unit;
    const spare = round > 1 ? this.origin % BigInt(round) : 0n;
    const offset = Math.round((this.offset(place) + Number(spare)) / round) * round;
    return formatPosition(this.axis, offset, this.origin - spare);
  }

  /**
   * So many places as a length, such as "24 h".
   * @param {number} places
   */
  formatLength(places) {
    const length = places * this.step;
    if (this.axis.kind === "integer" || this.axis.kind === "number") return formatValue(length, 3);
    const [name, size] = UNITS.find(([, unit]) => length >= 1.5 * unit) ?? ["ns", 1];
    return `${formatValue(length / size, 3)} ${name}`;
  }
}

/**
 * @typedef {object} Axis What positions along x mean. Times and durations are in nanoseconds.
 * @property {"time" | "duration" | "integer" | "number"} kind
 * @property {string | null} zone An IANA name or an offset like "-07:00"; null for times without a zone.
 *
 * @typedef {{origin: string, from: number, to: number}} WireSpan
 */

/** A stretch of an axis, as floats from an exact origin: a float alone cannot tell nanoseconds apart. */
export class Span {
  /**
   * @param {number} from
   * @param {number} to
   * @param {bigint} [origin]
   */
  constructor(from, to, origin = 0n) {
    this.from = from;
    this.to = to;
    this.origin = origin;
  }

  /** @param {WireSpan} wire */
  static decode({ from, to, origin }) {
    return new Span(from, to, BigInt(origin));
  }

  /** @returns {WireSpan} */
  toJSON() {
    return { origin: String(this.origin), from: this.from, to: this.to };
  }

  get length() {
    return this.to - this.from;
  }

  /**
   * How far along the span a position lies: 0 at its start, 1 at its end.
   * @param {number} offset
   * @param {bigint} [origin] What `offset` is measured from.
   */
  fraction(offset, origin = this.origin) {
    return (Number(origin - this.origin) + offset - this.from) / this.length;
  }

  /**
   * Where another span starts and ends, as fractions of this one.
   * @param {Span} other
   * @returns {[number, number]}
   */
  locate(other) {
    return [this.fraction(other.from, other.origin), this.fraction(other.to, other.origin)];
  }

  /**
   * The part between two fractions, which may lie outside 0 to 1.
   * @param {number} start
   * @param {number} end
   */
  slice(start, end) {
    return new Span(this.from + start * this.length, this.from + end * this.length, this.origin);
  }

  /** The same span with its origin at its start, where floats are finest. */
  rebased() {
    const shift = Math.floor(this.from);
    return new Span(this.from - shift, this.to - shift, this.origin + BigInt(shift));
  }

  /**
   * The whole position nearest to a fraction of the span.
   * @param {number} fraction
   */
  wholeAt(fraction) {
    return this.origin + BigInt(Math.round(this.from + fraction * this.length));
  }
}

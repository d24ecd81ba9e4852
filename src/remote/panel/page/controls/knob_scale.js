import { clamp } from "../common/numbers.js";

/** Between a param's value and how far its knob is turned: 0 to 1, or without end for a param that has no range. */
export class KnobScale {
  #low;
  #high;
  #log;
  #step;
  #origin;
  #span;

  /** @param {import("../api.js").Param} param */
  constructor({ min, max, curve, step, value }) {
    this.#low = min ?? -Infinity;
    this.#high = max ?? Infinity;
    this.#step = step;
    this.isBounded = min !== null && max !== null;
    this.#log = this.isBounded && curve === "log";
    // With no range to go by, a full turn goes from nothing to twice the patch's value.
    this.#span = this.isBounded ? this.#high - this.#low : Math.max(2 * Math.abs(value) || 1, 10 * step);
    this.#origin = min ?? value - this.#span / 2;
    /** Where the lit arc begins: at zero, if the range has both signs. */
    this.restPosition = this.#low < 0 && this.#high > 0 ? this.positionOf(0) : 0;
  }

  /** @param {number} value */
  positionOf(value) {
    if (this.#span === 0) return 0;
    if (this.#log) return Math.log(value / this.#low) / Math.log(this.#high / this.#low);
    return (value - this.#origin) / this.#span;
  }

  /** @param {number} position */
  valueAt(position) {
    return this.constrained(
      this.#log ? this.#low * (this.#high / this.#low) ** position : this.#origin + position * this.#span,
    );
  }

  /** @param {number} position */
  withinEnds(position) {
    return clamp(position, this.positionOf(this.#low), this.positionOf(this.#high));
  }

  /** @param {number} value */
  constrained(value) {
    const within = clamp(value, this.#low, this.#high);
    if (this.#step <= 0) return within;
    const origin = Number.isFinite(this.#low) ? this.#low : 0;
    const stepped = Number((origin + Math.round((within - origin) / this.#step) * this.#step).toPrecision(12));
    return stepped > this.#high ? stepped - this.#step : stepped;
  }

  /**
   * Turned by some part of its travel, and by at least one step.
   * @param {number} value
   * @param {number} travel
   */
  nudged(value, travel) {
    const turned = this.valueAt(this.positionOf(value) + travel);
    return turned === value ? this.constrained(value + Math.sign(travel) * this.#step) : turned;
  }
}

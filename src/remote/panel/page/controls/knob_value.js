import { notifyFailure } from "../displays/notice.js";
import { KnobScale } from "./knob_scale.js";

/** A value that both the page and the program can change. A subclass draws it. */
export class KnobValue {
  #send;
  /** A state that was asked for before this time may not have the last turn in it. Infinite while one is being sent. */
  #settledAt = 0;

  /**
   * @param {import("../api.js").Param} param
   * @param {(value: number) => Promise<unknown>} send
   */
  constructor(param, send) {
    this.param = param;
    this.scale = new KnobScale(param);
    this.value = param.value;
    this.#send = send;
  }

  draw() {}

  sliderAttributes() {
    const { name, min, max } = this.param;
    return {
      role: "slider",
      tabindex: 0,
      "aria-label": name,
      ...(min === null ? {} : { "aria-valuemin": min }),
      ...(max === null ? {} : { "aria-valuemax": max }),
    };
  }

  /** @param {number} value */
  turnTo(value) {
    if (value === this.value) return;
    this.value = value;
    this.draw();
    if (this.#settledAt !== Infinity) this.#sendLatest();
  }

  reset() {
    this.turnTo(this.param.value);
  }

  /**
   * Takes the program's value, unless the page has turned the knob since it asked.
   * @param {number} value
   * @param {number} askedAt
   */
  follow(value, askedAt) {
    if (askedAt <= this.#settledAt || value === this.value) return;
    this.value = value;
    this.draw();
  }

  /** Values that come while one is under way are skipped, all but the last. */
  async #sendLatest() {
    this.#settledAt = Infinity;
    for (let sent = NaN; sent !== this.value;) {
      sent = this.value;
      await this.#send(sent).catch(notifyFailure);
    }
    this.#settledAt = performance.now();
  }
}

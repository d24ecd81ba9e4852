import { command } from "../api.js";
import { html, setAttributes, setText } from "../common/dom.js";
import { clamp } from "../common/numbers.js";
import { followGestures } from "./knob_gestures.js";
import { KnobValue } from "./knob_value.js";

/** @import { Param } from "../api.js" */

/** A knob as a bar, which reads better from afar. It moves only by a sideways drag, so a stray touch changes nothing. */
export class Fader extends KnobValue {
  #readout = html("span", { class: "value" });
  #format;

  /**
   * @param {Param} param
   * @param {string} label
   * @param {(value: number) => Promise<unknown>} send
   * @param {(value: number) => string} format
   */
  constructor(param, label, send, format) {
    super(param, send);
    this.#format = format;
    const name = html("span", { class: "name" }, label);
    this.element = html("div", { class: "fader", ...this.sliderAttributes() }, name, this.#readout);
    followGestures(this.element, this, (right) => right);
    this.draw();
  }

  /** A double tap must not throw the volume to full. */
  reset() {}

  draw() {
    const { scale, element } = this;
    const position = scale.isBounded ? clamp(scale.positionOf(this.value), 0, 1) : scale.restPosition;
    element.style.setProperty("--from", `${100 * Math.min(position, scale.restPosition)}%`);
    element.style.setProperty("--to", `${100 * Math.max(position, scale.restPosition)}%`);
    setText(this.#readout, this.#format(this.value));
    setAttributes(element, { "aria-valuenow": this.value, "aria-valuetext": this.#format(this.value) });
  }
}

export const volumeFader = () =>
  new Fader(
    { name: "Volume", description: "", unit: "", value: 1, min: 0, max: 1, curve: "linear", step: 0 },
    "Volume",
    (value) => command("volume", { value }),
    (value) => (value === 0 ? "Muted" : `${Math.round(100 * value)}%`),
  );

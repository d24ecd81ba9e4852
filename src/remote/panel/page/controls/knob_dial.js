import { setAttributes, svg } from "../common/dom.js";

const sweepDegrees = 270;
const arcRadius = 33;

/** @type {(position: number, radius: number) => string} */
function pointAt(position, radius) {
  const angle = ((position - 0.5) * sweepDegrees * Math.PI) / 180;
  return `${(radius * Math.sin(angle)).toFixed(2)} ${(-radius * Math.cos(angle)).toFixed(2)}`;
}

/** @type {(from: number, to: number) => string} */
function arc(from, to) {
  const isLarge = (to - from) * sweepDegrees > 180 ? 1 : 0;
  return `M${pointAt(from, arcRadius)}A${arcRadius} ${arcRadius} 0 ${isLarge} 1 ${pointAt(to, arcRadius)}`;
}

/** The picture of a knob. */
export class KnobDial {
  #lit = svg("path", { class: "lit" });
  #pointer = svg("path", { class: "pointer", d: "M0 -10V-22" });
  #scale;

  /**
   * @param {import("./knob_scale.js").KnobScale} scale
   * @param {number} homeValue Marked with a dot.
   */
  constructor(scale, homeValue) {
    this.#scale = scale;
    this.element = svg("svg", { viewBox: "-42 -42 84 84", "aria-hidden": "true" }, this.#pointer);
    if (scale.isBounded) {
      const home = svg("path", { class: "home", d: `M${pointAt(scale.positionOf(homeValue), arcRadius + 6.5)}h0` });
      this.element.append(svg("path", { class: "track", d: arc(0, 1) }), this.#lit, home);
    } else {
      this.element.append(svg("circle", { class: "track endless", r: arcRadius }));
    }
  }

  /** @param {number} value */
  show(value) {
    const position = this.#scale.positionOf(value);
    const { restPosition, isBounded } = this.#scale;
    setAttributes(this.#pointer, { transform: `rotate(${((position - 0.5) * sweepDegrees) % 360})` });
    if (isBounded)
      setAttributes(this.#lit, { d: arc(Math.min(position, restPosition), Math.max(position, restPosition)) });
  }
}

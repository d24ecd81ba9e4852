import { command } from "../api.js";
import { html, setAttributes, setText } from "../common/dom.js";
import { quantity, readQuantity } from "../common/numbers.js";
import { notify, notifyFailure } from "../displays/notice.js";
import { KnobDial } from "./knob_dial.js";
import { followGestures } from "./knob_gestures.js";
import { KnobValue } from "./knob_value.js";

/** One param: its knob, its value to read or type, and its controller. */
export class Knob extends KnobValue {
  #dial;
  #slider;
  #readout;
  #learn;
  #forget;
  #learning = false;

  /** @param {import("../api.js").SongKnob} param */
  constructor(param) {
    const { name, description } = param;
    super(param, (value) => command("param", { name, value }));
    this.#dial = new KnobDial(this.scale, param.value);
    this.#slider = html("div", this.sliderAttributes(), this.#dial.element);
    this.#readout = html("input", { type: "text", "aria-label": `Value of ${name}`, autocomplete: "off" });
    this.#readout.style.setProperty("--letters", `${6 + param.unit.length}`);
    this.#learn = html("button", { class: "learn" });
    this.#learn.disabled = !this.scale.isBounded;
    this.#forget = html("button", { class: "forget", "aria-label": `Forget the controller of ${name}` }, "×");
    this.element = html(
      "div",
      { class: "knob", title: description || name },
      html("div", { class: "name" }, param.param.replaceAll("_", " ")),
      this.#slider,
      this.#readout,
      html("div", { class: "binding" }, this.#learn, this.#forget),
    );

    followGestures(this.#slider, this, (right, up) => right + up);
    this.#followTyping();
    this.#learn.addEventListener("click", () =>
      command(this.#learning ? "cancel-learn" : "learn", { name }).catch(notifyFailure),
    );
    this.#forget.addEventListener("click", () => command("forget", { name }).catch(notifyFailure));
    this.draw();
  }

  /**
   * @param {import("../api.js").KnobState} state
   * @param {string | null} learning The param that waits for a controller.
   * @param {number} askedAt
   */
  show({ name, value, cc, learned }, learning, askedAt) {
    this.follow(value, askedAt);
    this.#learning = learning === name;
    const label = this.#learning ? "Move one" : cc === null ? "Learn" : `CC ${cc}`;
    setText(this.#learn, label);
    setAttributes(this.#learn, { "aria-pressed": `${this.#learning}`, "aria-label": `MIDI for ${name}: ${label}` });
    this.#learn.classList.toggle("bound", cc !== null);
    this.#forget.hidden = !learned || this.#learning;
  }

  #followTyping() {
    const readout = this.#readout;
    readout.addEventListener("focus", () => readout.select());
    readout.addEventListener("blur", () => this.draw());
    readout.addEventListener("change", () => {
      if (readout.value === this.#text()) return;
      const value = readQuantity(readout.value, this.param.unit);
      if (Number.isFinite(value)) this.turnTo(this.scale.constrained(value));
      else notify(`"${readout.value}" is not a value for ${this.param.name}.`);
    });
    readout.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") readout.value = this.#text();
      if (key === "Escape" || key === "Enter") this.#slider.focus();
    });
  }

  #text() {
    return quantity(this.value, this.param.unit, this.param.step);
  }

  draw() {
    this.#dial.show(this.value);
    setAttributes(this.#slider, { "aria-valuenow": this.value, "aria-valuetext": this.#text() });
    if (document.activeElement !== this.#readout) this.#readout.value = this.#text();
  }
}

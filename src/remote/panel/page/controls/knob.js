import { command } from "../api.js";
import { html, setAttributes, setText } from "../common/dom.js";
import { quantity, readQuantity } from "../common/numbers.js";
import { notify, notifyFailure } from "../displays/notice.js";
import { KnobDial } from "./knob_dial.js";
import { followGestures } from "./knob_gestures.js";
import { KnobScale } from "./knob_scale.js";

/** One param: its knob, its value to read or type, and its controller. */
export class Knob {
  #dial;
  #slider;
  #readout;
  #learn;
  #forget;
  #learning = false;
  /** A state that was asked for before this time may not have the last turn in it. Infinite while one is being sent. */
  #settledAt = 0;

  /** @param {import("../api.js").Param} param */
  constructor(param) {
    const { name, description, min, max } = param;
    this.param = param;
    this.scale = new KnobScale(param);
    this.value = param.value;
    this.#dial = new KnobDial(this.scale, param.value);
    const range = {
      ...(min === null ? {} : { "aria-valuemin": min }),
      ...(max === null ? {} : { "aria-valuemax": max }),
    };
    this.#slider = html("div", { role: "slider", tabindex: 0, "aria-label": name, ...range }, this.#dial.element);
    this.#readout = html("input", { type: "text", "aria-label": `Value of ${name}`, autocomplete: "off" });
    this.#readout.style.setProperty("--letters", `${6 + param.unit.length}`);
    this.#learn = html("button", { class: "learn" });
    this.#learn.disabled = !this.scale.isBounded;
    this.#forget = html("button", { class: "forget", "aria-label": `Forget the controller of ${name}` }, "×");
    this.element = html(
      "div",
      { class: "knob", title: description || name },
      html("div", { class: "name" }, name.replaceAll("_", " ")),
      this.#slider,
      this.#readout,
      html("div", { class: "binding" }, this.#learn, this.#forget),
    );

    followGestures(this.#slider, this);
    this.#followTyping();
    this.#learn.addEventListener("click", () =>
      command(this.#learning ? "cancel-learn" : "learn", { name }).catch(notifyFailure),
    );
    this.#forget.addEventListener("click", () => command("forget", { name }).catch(notifyFailure));
    this.#draw();
  }

  /** @param {number} value */
  turnTo(value) {
    if (value === this.value) return;
    this.value = value;
    this.#draw();
    if (this.#settledAt !== Infinity) this.#send();
  }

  reset() {
    this.turnTo(this.param.value);
  }

  /**
   * @param {import("../api.js").KnobState} state
   * @param {string | null} learning The param that waits for a controller.
   * @param {number} askedAt
   */
  show({ name, value, cc, learned }, learning, askedAt) {
    if (askedAt > this.#settledAt && value !== this.value) {
      this.value = value;
      this.#draw();
    }
    this.#learning = learning === name;
    const label = this.#learning ? "Move one" : cc === null ? "Learn" : `CC ${cc}`;
    setText(this.#learn, label);
    setAttributes(this.#learn, { "aria-pressed": `${this.#learning}`, "aria-label": `MIDI for ${name}: ${label}` });
    this.#learn.classList.toggle("bound", cc !== null);
    this.#forget.hidden = !learned || this.#learning;
  }

  /** Values that come while one is under way are skipped, all but the last. */
  async #send() {
    this.#settledAt = Infinity;
    for (let sent = NaN; sent !== this.value;) {
      sent = this.value;
      await command("param", { name: this.param.name, value: sent }).catch(notifyFailure);
    }
    this.#settledAt = performance.now();
  }

  #followTyping() {
    const readout = this.#readout;
    readout.addEventListener("focus", () => readout.select());
    readout.addEventListener("blur", () => this.#draw());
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

  #draw() {
    this.#dial.show(this.value);
    setAttributes(this.#slider, { "aria-valuenow": this.value, "aria-valuetext": this.#text() });
    if (document.activeElement !== this.#readout) this.#readout.value = this.#text();
  }
}

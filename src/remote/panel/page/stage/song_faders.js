import { command } from "../api.js";
import { byId, replaceChanged } from "../common/dom.js";
import { quantity } from "../common/numbers.js";
import { Fader } from "../controls/fader.js";
import { colourOfPart } from "./zones.js";

/** The song's knobs, in their parts' colours. The master's are white. */
export class SongFaders {
  /** @type {Fader[]} */
  #faders = [];

  /** @param {import("../api.js").Song} song */
  setSong({ knobs }) {
    const old = new Map(this.#faders.map((fader) => [JSON.stringify(fader.param), fader]));
    this.#faders = knobs.map((knob) => {
      const send = (/** @type {number} */ value) => command("param", { name: knob.name, value });
      const format = (/** @type {number} */ value) => quantity(value, knob.unit, knob.step);
      const fader = old.get(JSON.stringify(knob)) ?? new Fader(knob, knob.param.replaceAll("_", " "), send, format);
      if (knob.part !== null) fader.element.style.setProperty("--colour", colourOfPart(knob.part));
      return fader;
    });
    replaceChanged(
      byId("faders"),
      this.#faders.map(({ element }) => element),
    );
    byId("faders").scrollTop = 0;
  }

  /**
   * @param {import("../api.js").State} state
   * @param {number} askedAt
   */
  show({ knobs }, askedAt) {
    this.#faders.forEach((fader, index) => fader.follow(knobs[index].value, askedAt));
  }
}

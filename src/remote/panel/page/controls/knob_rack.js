import { command } from "../api.js";
import { byId, replaceChanged } from "../common/dom.js";
import { notify, notifyFailure } from "../displays/notice.js";
import { Knob } from "./knob.js";

export class KnobRack {
  /** @type {Knob[]} */
  #knobs = [];
  /** @type {string | null} */
  #learning = null;

  constructor() {
    byId("save").addEventListener("click", () =>
      command("save").then((file) => notify(`Saved to ${file}`), notifyFailure),
    );
    addEventListener("keydown", ({ key }) => {
      if (key === "Escape" && this.#learning !== null) command("cancel-learn").catch(notifyFailure);
    });
  }

  /**
   * A knob whose param is unchanged stays in the page, with its focus and the finger on it.
   * @param {import("../api.js").SongKnob[]} params
   */
  setKnobs(params) {
    const old = new Map(this.#knobs.map((knob) => [JSON.stringify(knob.param), knob]));
    this.#knobs = params.map((param) => old.get(JSON.stringify(param)) ?? new Knob(param));
    replaceChanged(
      byId("knobs"),
      this.#knobs.map(({ element }) => element),
    );
  }

  /**
   * @param {import("../api.js").State} state
   * @param {number} askedAt
   */
  show({ knobs, learning }, askedAt) {
    const byName = new Map(this.#knobs.map((knob) => [knob.param.name, knob]));
    for (const state of knobs) byName.get(state.name)?.show(state, learning, askedAt);
    if (learning === this.#learning) return;
    this.#learning = learning;
    notify(learning === null ? "" : `Move the MIDI control that should turn ${learning}. Escape cancels.`);
  }
}

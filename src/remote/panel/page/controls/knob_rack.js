import { command } from "../api.js";
import { byId } from "../common/dom.js";
import { notify, notifyFailure } from "../displays/notice.js";
import { Knob } from "./knob.js";

/** partial_2 comes before partial_10. */
const byName = new Intl.Collator("en", { numeric: true });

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
   * @param {import("../api.js").Param[]} params
   */
  setParams(params) {
    const old = new Map(this.#knobs.map((knob) => [JSON.stringify(knob.param), knob]));
    this.#knobs = params.map((param) => old.get(JSON.stringify(param)) ?? new Knob(param));
    const kept = new Set(this.#knobs);
    for (const knob of old.values()) if (!kept.has(knob)) knob.element.remove();
    const rack = byId("knobs");
    let next = rack.firstChild;
    for (const { element } of [...this.#knobs].sort((a, b) => byName.compare(a.param.name, b.param.name))) {
      if (element === next) next = element.nextSibling;
      else rack.insertBefore(element, next);
    }
  }

  /**
   * @param {import("../api.js").State} state
   * @param {number} askedAt
   */
  show({ knobs, learning }, askedAt) {
    this.#knobs.forEach((knob, index) => knob.show(knobs[index], learning, askedAt));
    if (learning === this.#learning) return;
    this.#learning = learning;
    notify(learning === null ? "" : `Move the MIDI control that should turn ${learning}. Escape cancels.`);
  }
}

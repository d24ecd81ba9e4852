import { command, explain } from "../api.js";
import { byId, html, setAttributes, setText } from "../common/dom.js";
import { noteName } from "../common/numbers.js";

/** @import { ControlTarget, RigControl, Song, State } from "../api.js" */

/** @type {ControlTarget["control"][]} */
const switches = ["next", "previous", "panic", "tap"];

/** @param {ControlTarget} target */
const keyOf = ({ control, knob, param }) => `${control} ${knob ?? param ?? ""}`;

/** @param {ControlTarget} target */
const nameOf = ({ control, knob, param }) => param ?? (knob === undefined ? control : `knob ${knob + 1}`);

/** @param {RigControl} binding */
const describe = ({ cc, key, keyboard }) =>
  (key === undefined ? `CC ${cc}` : `Key ${noteName(key)}`) + (keyboard === null ? "" : ` on ${keyboard}`);

/** The rig's controls, each with a button that learns it from the next key or controller. */
export class RigDialog {
  #dialog = /** @type {HTMLDialogElement} */ (byId("rig"));
  /** @type {{ target: ControlTarget, button: HTMLElement, binding: string }[]} */
  #rows = [];
  /** @type {ControlTarget | null} */
  #learning = null;

  constructor() {
    byId("open-rig").addEventListener("click", () => this.#dialog.showModal());
    byId("close-rig").addEventListener("click", () => this.#dialog.close());
    // Or the next knob that the player touches would be taken, with nothing on the screen to say so.
    this.#dialog.addEventListener("close", () => this.#send("cancel-learn", {}));
  }

  /** @param {Song} song */
  setSong({ knobs, rig_controls }) {
    this.#rows = [];
    /** @type {(target: ControlTarget, remark?: string) => HTMLElement} */
    const row = (target, remark = "") => {
      const button = html("button", { class: "learn" });
      button.addEventListener("click", () =>
        this.#send(this.#isLearning(target) ? "cancel-learn" : "learn-control", target),
      );
      const bindings = rig_controls.filter((control) => keyOf(control) === keyOf(target));
      this.#rows.push({ target, button, binding: bindings.map(describe).join(", ") });
      return html("li", { class: "binding" }, html("span", {}, nameOf(target), " ", html("small", {}, remark)), button);
    };
    byId("rig-switches").replaceChildren(...switches.map((control) => row({ control })), row({ control: "volume" }));

    // Those that the rig has, and one more.
    const count = Math.max(-1, ...rig_controls.map(({ knob }) => knob ?? -1)) + 2;
    const places = Array.from({ length: count }, (_, knob) => row({ control: "knob", knob }, knobs[knob]?.name));
    byId("rig-knobs").replaceChildren(...places);

    const ranged = knobs.filter(({ min, max }) => min !== null && max !== null);
    const params = new Set([...ranged, ...rig_controls].flatMap(({ param }) => param ?? []));
    byId("rig-params").replaceChildren(...[...params].map((param) => row({ control: "param", param })));
  }

  /** @param {State} state */
  show({ learning_control }) {
    this.#learning = learning_control;
    for (const { target, button, binding } of this.#rows) {
      const isLearning = this.#isLearning(target);
      const prompt = switches.includes(target.control) ? "Press a key or switch" : "Move a control";
      const label = isLearning ? prompt : binding || "Learn";
      setText(button, label);
      setAttributes(button, { "aria-pressed": `${isLearning}`, "aria-label": `Rig ${nameOf(target)}: ${label}` });
      button.classList.toggle("bound", binding !== "");
    }
  }

  /** @param {ControlTarget} target */
  #isLearning(target) {
    return this.#learning !== null && keyOf(this.#learning) === keyOf(target);
  }

  /**
   * @param {string} route
   * @param {object} body
   */
  #send(route, body) {
    setText(byId("rig-notice"), "");
    command(route, body).catch((failure) => setText(byId("rig-notice"), explain(failure)));
  }
}

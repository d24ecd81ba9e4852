import { byId } from "../common/dom.js";

const centre = 8192;

/** Pitch bend, the mod wheel and the sustain pedal. */
export class Wheels {
  #player;
  #bend = /** @type {HTMLInputElement} */ (byId("bend"));
  #sustained = false;

  /** @param {import("./player.js").Player} player */
  constructor(player) {
    this.#player = player;
    const mod = /** @type {HTMLInputElement} */ (byId("mod"));
    mod.addEventListener("input", () => player.send([0xb0, 1, mod.valueAsNumber]));
    this.#bend.addEventListener("input", () => this.#sendBend());
    for (const end of ["pointerup", "pointercancel", "keyup", "blur"]) {
      // Afterwards, since the browser may still move it for the same event.
      this.#bend.addEventListener(end, () => setTimeout(() => this.#springBack()));
    }
    byId("sustain").addEventListener("click", () => this.#toggleSustain());
  }

  rest() {
    this.#springBack();
    if (this.#sustained) this.#toggleSustain();
  }

  #springBack() {
    if (this.#bend.valueAsNumber === centre) return;
    this.#bend.valueAsNumber = centre;
    this.#sendBend();
  }

  #sendBend() {
    this.#player.send([0xe0, this.#bend.valueAsNumber & 127, this.#bend.valueAsNumber >> 7]);
  }

  #toggleSustain() {
    this.#sustained = !this.#sustained;
    byId("sustain").setAttribute("aria-pressed", `${this.#sustained}`);
    this.#player.send([0xb0, 64, this.#sustained ? 127 : 0]);
  }
}

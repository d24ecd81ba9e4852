import { command } from "../api.js";
import { byId, html } from "../common/dom.js";
import { notifyFailure } from "../displays/notice.js";

export class SetList {
  #element = byId("set-list");
  #names = "";
  #slot = -1;

  constructor() {
    // A mouse has no sideways wheel.
    this.#element.addEventListener("wheel", (event) => (this.#element.scrollLeft += event.deltaY), { passive: true });
  }

  /** @param {import("../api.js").State} state */
  show({ set_list, slot }) {
    const names = JSON.stringify(set_list);
    if (names === this.#names && slot === this.#slot) return;
    if (names !== this.#names) this.#build(set_list);
    this.#names = names;
    this.#slot = slot;
    const buttons = [...this.#element.querySelectorAll("button")];
    buttons.forEach((button, index) => button.setAttribute("aria-current", `${index === slot}`));
    const { left, width } = buttons[slot].getBoundingClientRect();
    // Only when it is near an end, so that the row does not slide from under a finger.
    if (left < width || left + 2 * width > innerWidth) this.#element.scrollLeft += left - (innerWidth - width) / 2;
  }

  /** @param {string[]} names */
  #build(names) {
    const buttons = names.map((name, slot) => {
      const button = html("button", {}, html("small", {}, `${slot + 1}`), " ", name);
      button.addEventListener("click", () => command("select", { slot }).catch(notifyFailure));
      return button;
    });
    this.#element.hidden = names.length < 2;
    this.#element.replaceChildren(...buttons);
  }
}

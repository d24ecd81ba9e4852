import { setText } from "../common/dom.js";

const smallestScale = 0.2;

/**
 * Text as large as its box has room for. The style sheet turns --scale into a font size and sets the least one. What
 * does not fit at that size is broken anywhere, and ends in an ellipsis.
 */
export class FittedText {
  #element;
  #box;

  /** @param {HTMLElement} element The only child of a box whose size does not depend on it. */
  constructor(element) {
    this.#element = element;
    this.#box = /** @type {HTMLElement} */ (element.parentElement);
    new ResizeObserver(() => this.#fit()).observe(this.#box);
  }

  /** @param {string} text */
  show(text) {
    if (text === this.#element.textContent) return;
    setText(this.#element, text);
    this.#fit();
  }

  #fit() {
    const [element, box] = [this.#element, this.#box];
    element.classList.remove("cut");
    for (let scale = 1; scale > smallestScale; scale *= 0.92) {
      element.style.setProperty("--scale", `${scale}`);
      if (element.offsetHeight <= box.clientHeight && element.scrollWidth <= box.clientWidth) return;
    }
    const lines = Math.floor(box.clientHeight / parseFloat(getComputedStyle(element).lineHeight));
    element.style.setProperty("--lines", `${Math.max(lines, 1)}`);
    element.classList.add("cut");
  }
}

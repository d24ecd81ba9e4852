import { byId, html } from "../common/dom.js";
import { clamp, isBlackKey, noteName } from "../common/numbers.js";

const narrowestKeyPx = matchMedia("(pointer: coarse)").matches ? 36 : 28;

/** The keys on the screen. They light up for every keyboard, real or not. */
export class Keyboard {
  /** The C that the computer's A key plays. */
  homeKey = 60;
  #element = byId("keys");
  #player;
  /** @type {Map<number, HTMLElement>} */
  #keys = new Map();
  /** @type {Map<string | number, number>} The key under each pointer and computer key. */
  #fingers = new Map();
  /** @type {number[]} */
  #heldElsewhere = [];

  /** @param {import("./player.js").Player} player */
  constructor(player) {
    this.#player = player;
    const element = this.#element;
    new ResizeObserver(() => this.#build()).observe(element);
    element.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      element.setPointerCapture(event.pointerId);
      this.#touch(event);
    });
    element.addEventListener(
      "pointermove",
      (event) => element.hasPointerCapture(event.pointerId) && this.#touch(event),
    );
    for (const end of /** @type {const} */ (["pointerup", "pointercancel", "lostpointercapture"])) {
      element.addEventListener(end, (event) => this.lift(event.pointerId));
    }
    element.addEventListener("contextmenu", (event) => event.preventDefault());
    byId("octave-down").addEventListener("click", () => this.shift(-1));
    byId("octave-up").addEventListener("click", () => this.shift(1));
  }

  /**
   * @param {string | number} finger
   * @param {number} key
   * @param {number} velocity
   */
  press(finger, key, velocity) {
    if (key > 127 || this.#fingers.get(finger) === key) return;
    const previous = this.#fingers.get(finger);
    if (!this.#isFingered(key)) this.#player.send([0x90, key, velocity]);
    this.#fingers.set(finger, key);
    this.#release(previous); // After the new note, so that a slide is legato.
  }

  /** @param {string | number} finger */
  lift(finger) {
    const key = this.#fingers.get(finger);
    this.#fingers.delete(finger);
    this.#release(key);
  }

  liftAll() {
    for (const finger of [...this.#fingers.keys()]) this.lift(finger);
  }

  /** @param {number} octaves */
  shift(octaves) {
    this.homeKey = clamp(this.homeKey + 12 * octaves, 12, 108);
    this.#build();
  }

  /** @param {import("../api.js").State} state */
  show(state) {
    this.#heldElsewhere = state.held_keys;
    this.#light();
  }

  /** @param {number} key */
  #isFingered(key) {
    return [...this.#fingers.values()].includes(key);
  }

  /** @param {number | undefined} key */
  #release(key) {
    if (key !== undefined && !this.#isFingered(key)) this.#player.send([0x80, key, 64]);
    this.#light();
  }

  #light() {
    for (const [key, element] of this.#keys) {
      element.classList.toggle("down", this.#isFingered(key) || this.#heldElsewhere.includes(key));
    }
  }

  /**
   * A key is louder toward its front edge.
   * @param {PointerEvent} event
   */
  #touch({ pointerId, clientX, clientY }) {
    const under = document.elementFromPoint(clientX, clientY);
    if (!(under instanceof HTMLElement) || under.dataset.key === undefined) return this.lift(pointerId);
    const { top, height } = under.getBoundingClientRect();
    const velocity = Math.round(clamp(30 + (110 * (clientY - top)) / height, 1, 127));
    this.press(pointerId, Number(under.dataset.key), velocity);
  }

  #build() {
    const room = clamp(Math.floor(this.#element.clientWidth / narrowestKeyPx), 8, 50);
    const octaves = Math.ceil((room - 1) / 7);
    const lowest = clamp(this.homeKey - 12 * Math.floor(octaves / 2), 0, 120 - 12 * octaves);
    this.#keys.clear();
    let whites = 0;
    for (let key = lowest; whites < room; key++) {
      const look = isBlackKey(key) ? "black" : key === this.homeKey ? "white home" : "white";
      const attributes = { class: look, "data-key": key, role: "img", "aria-label": noteName(key) };
      const element = html("div", attributes, key % 12 === 0 ? noteName(key) : "");
      element.style.setProperty("--place", `${isBlackKey(key) ? whites : whites++}`);
      this.#keys.set(key, element);
    }
    this.#element.style.setProperty("--whites", `${whites}`);
    this.#element.replaceChildren(...this.#keys.values());
    this.#light();
  }
}

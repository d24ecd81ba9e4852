import { byId, html } from "../common/dom.js";
import { isBlackKey, noteName } from "../common/numbers.js";

/** @import { Part, Song, State } from "../api.js" */

const pianoKeys = { low: 21, high: 108 };
const partColours = 6;

/** @param {number} index The part's place in its song. */
export const colourOfPart = (index) => `var(--part-${index % partColours})`;

/**
 * How far along the keyboard a key begins, in white keys. A black key takes its width from both neighbours.
 * @param {number} key
 */
const edgeOf = (key) => 7 * Math.floor(key / 12) + [0, 0.7, 1.3, 1.7, 2.3, 3, 3.7, 4.3, 4.7, 5.3, 5.7, 6.3][key % 12];

/**
 * What tells a part's zone from the others', besides its keys.
 * @param {Part} part
 */
function conditionsOf({ keyboard, channels, velocities: [soft, loud] }) {
  const velocity = soft > 1 || loud < 127 ? `vel ${soft}–${loud}` : null;
  return [keyboard, channels === null ? null : `ch ${channels.join(",")}`, velocity].filter(Boolean).join(" · ");
}

/** Each part as a bar over the keys that play it. Parts that do not overlap share a lane. */
export class Zones {
  /** @type {Map<number, HTMLElement>} */
  #keys = new Map();
  #low = pianoKeys.low;
  #high = pianoKeys.high;

  /** @param {Song} song */
  setSong({ parts }) {
    // A piano's range, widened only for a zone that lies wholly outside it.
    const zones = parts.filter(({ keys }) => keys.length > 0).map(({ keys }) => [keys[0][0], keys[keys.length - 1][1]]);
    this.#low = zones.some(([, high]) => high < pianoKeys.low) ? 0 : pianoKeys.low;
    this.#high = zones.some(([low]) => low > pianoKeys.high) ? 127 : pianoKeys.high;
    this.#drawKeys();
    this.#drawLanes(parts);
  }

  /** @param {State} state */
  show({ held_keys }) {
    for (const [key, element] of this.#keys) element.classList.toggle("down", held_keys.includes(key));
  }

  /**
   * @param {HTMLElement} element
   * @param {number} from In white keys, as is `to`.
   * @param {number} to
   */
  #place(element, from, to) {
    const [start, end] = [Math.floor(edgeOf(this.#low)), Math.floor(edgeOf(this.#high)) + 1];
    element.style.left = `${(100 * (Math.max(from, start) - start)) / (end - start)}%`;
    element.style.width = `${(100 * (Math.min(to, end) - Math.max(from, start))) / (end - start)}%`;
    return element;
  }

  #drawKeys() {
    this.#keys.clear();
    for (let key = this.#low; key <= this.#high; key++) {
      const look = isBlackKey(key) ? "black" : key === 60 ? "white middle" : "white";
      const from = isBlackKey(key) ? edgeOf(key) : Math.floor(edgeOf(key));
      const element = html("div", { class: look, "data-key": key });
      this.#keys.set(key, this.#place(element, from, from + (isBlackKey(key) ? 0.6 : 1)));
    }
    byId("keys").replaceChildren(...this.#keys.values());
  }

  /** @param {Part[]} parts */
  #drawLanes(parts) {
    /** @type {{ element: HTMLElement, taken: number[][] }[]} */
    const lanes = [];
    parts.forEach((part, index) => {
      if (part.keys.length === 0) return;
      const [low, high] = [part.keys[0][0], part.keys[part.keys.length - 1][1]];
      let lane = lanes.find(({ taken }) => taken.every(([from, to]) => to < low || from > high));
      if (lane === undefined) lanes.push((lane = { element: html("div", { class: "lane" }), taken: [] }));
      lane.taken.push([low, high]);
      lane.element.append(...this.#bars(part, index));
    });
    byId("lanes").style.setProperty("--lanes", `${lanes.length}`);
    byId("lanes").replaceChildren(...lanes.map(({ element }) => element).reverse());
  }

  /**
   * One for each run of keys. The widest has the name, and each end that is a split point has its key.
   * @param {Part} part
   * @param {number} index
   */
  #bars(part, index) {
    const spans = part.keys.filter(([low, high]) => high >= this.#low && low <= this.#high);
    const widthOf = (/** @type {number[]} */ [low, high]) => Math.min(high, this.#high) - Math.max(low, this.#low);
    const widest = Math.max(...spans.map(widthOf));
    const named = spans.find((span) => widthOf(span) === widest);
    return spans.map((span) => {
      const [low, high] = span;
      const label = `${part.name}: ${noteName(low)} to ${noteName(high)}`;
      const bar = html("div", { class: "zone", role: "img", "aria-label": label });
      if (span === named) {
        bar.append(
          html("i", {}, low > this.#low ? noteName(low) : ""),
          html("b", {}, part.name.replaceAll("_", " "), " ", html("small", {}, conditionsOf(part))),
          html("i", {}, high < this.#high ? noteName(high) : ""),
        );
      }
      bar.style.setProperty("--colour", colourOfPart(index));
      return this.#place(bar, edgeOf(low), high >= this.#high ? Infinity : edgeOf(high + 1));
    });
  }
}

import { explain, fetchResponse, Refusal } from "../api.js";
import { byId, html, setText } from "../common/dom.js";
import { noteName, quantity } from "../common/numbers.js";
import { Screen } from "../common/screen.js";
import { magnitudePainter, rootsPainter } from "./response_plots.js";

/** @import { Block, NodeResponse, State } from "../api.js" */
/** @typedef {{ isOpen: boolean, toggle: () => void }} Folding */

/** @param {NodeResponse} response */
function factsOf({ peak, poles, zeros, unlisted_poles, unlisted_zeros, stability }) {
  /** @type {(count: number, noun: string) => string} */
  const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
  const unlisted = unlisted_poles + unlisted_zeros;
  return [
    `Peak ${quantity(Math.round(peak.magnitude_db * 10) / 10, "dB", 0.1)} at ${peak.freq === 0 ? "dc" : quantity(peak.freq, "Hz")}`,
    `${counted(poles.length + unlisted_poles, "pole")}, ${counted(zeros.length + unlisted_zeros, "zero")}` +
      (unlisted > 0 ? ` (${unlisted} not drawn)` : ""),
    { stable: "stable", marginal: "rings for ever", unstable: "unstable", unknown: "stability unknown" }[stability],
  ].join(" · ");
}

/** The chosen node: its cables, and its response if it is linear. */
export class Inspector {
  #magnitude = new Screen("response");
  #roots = new Screen("roots");
  /** @type {Block | null} */
  #block = null;
  #key = 60;
  /** @type {number[]} */
  #heldKeys = [];
  /** @type {string | null} The key and knobs of the latest request. With neither, that is "". */
  #askedFor = null;
  #mayAskAt = 0;
  /** Which of the song's patches the node is in. */
  patch = "";

  /**
   * @param {Block | null} block
   * @param {Folding | null} folding Null for a node with nothing inside.
   */
  choose(block, folding) {
    // Until its own arrives, the response on show is another node's.
    byId("plots").classList.toggle("stale", block?.name !== this.#block?.name);
    this.#block = block;
    this.#askedFor = null;
    setText(byId("node-name"), block?.name ?? "Node");
    setText(byId("node-type"), block === null || block.type === block.name ? "" : block.type);
    byId("node-fold").hidden = folding === null;
    byId("node-fold").onclick = folding?.toggle ?? null;
    setText(byId("node-fold"), folding?.isOpen ? "Close" : "Open");
    const cables = Object.entries(block?.cables ?? {});
    byId("node-cables").replaceChildren(...cables.flatMap(([to, from]) => [html("dt", {}, to), html("dd", {}, from)]));
    if (!block?.has_in) this.#showWords(block?.summary ?? "Choose a node to see its cables and its response.");
  }

  /** @param {State} state */
  show({ held_keys, knobs }) {
    this.#key = held_keys.find((key) => !this.#heldKeys.includes(key)) ?? this.#key;
    this.#heldKeys = held_keys;
    const block = this.#block;
    if (!block?.has_in || performance.now() < this.#mayAskAt) return;
    const question = [block.layer === null ? "" : this.#key, ...knobs.map(({ value }) => value)].join();
    if (question !== this.#askedFor) this.#ask(block);
    this.#askedFor = question;
  }

  /** @param {Block} block */
  async #ask(block) {
    const startedAt = performance.now();
    const key = this.#key;
    this.#mayAskAt = Infinity;
    try {
      const response = await fetchResponse(this.patch, block, key);
      if (block === this.#block) this.#showResponse(response, block.layer === null ? "" : `For ${noteName(key)}.`);
    } catch (failure) {
      if (block === this.#block) this.#showWords(`${block.summary}\n${explain(failure)}`.trim());
      if (!(failure instanceof Refusal)) this.#askedFor = null;
    }
    // Resting as long as it took leaves the processor to the sound when a response is slow to work out.
    this.#mayAskAt = 2 * performance.now() - startedAt;
  }

  /**
   * @param {NodeResponse} response
   * @param {string} remark
   */
  #showResponse(response, remark) {
    byId("plots").hidden = false;
    byId("plots").classList.remove("stale");
    this.#magnitude.paint(magnitudePainter(response));
    this.#roots.paint(rootsPainter(response));
    setText(byId("node-facts"), factsOf(response));
    byId("node-facts").classList.toggle("alarm", response.stability === "unstable");
    setText(byId("node-remarks"), [remark, ...response.notes].join(" ").trim());
  }

  /** @param {string} text */
  #showWords(text) {
    byId("plots").hidden = true;
    byId("plots").classList.remove("stale");
    setText(byId("node-facts"), "");
    setText(byId("node-remarks"), text);
  }
}

import { fetchProbe, Refusal } from "../api.js";
import { byId, html, setText } from "../common/dom.js";
import { quantity } from "../common/numbers.js";
import { ink, Screen, writeLabel } from "../common/screen.js";
import { Scope } from "./scope.js";

/** @import { Block } from "../api.js" */

const historyMs = 4000;
/** For this long after a choice, the samples may still be those of the node before. */
const settlingMs = 200;

/** The chosen node's live signal: its value, its last seconds for what is slow, and its waveform for what is fast. */
export class Probe {
  #scope = new Scope("waveform");
  #screen = new Screen("history");
  #port = /** @type {HTMLSelectElement} */ (byId("probe-port"));
  #viewer = crypto.getRandomValues(new Uint32Array(2)).join("-");
  /** @type {Block | null} */
  #block = null;
  /** @type {{ at: number, low: number, high: number }[]} */
  #history = [];
  #chosenAt = 0;

  constructor() {
    this.#port.addEventListener("change", () => this.#restart());
  }

  /** @param {Block | null} block */
  choose(block) {
    const isSame = block?.name === this.#block?.name && block?.ports.join() === this.#block?.ports.join();
    this.#block = block;
    byId("probe").hidden = block === null;
    if (block === null || isSame) return;
    const options = block.ports.map((port) => html("option", { value: port }, `.${port}`));
    this.#port.replaceChildren(html("option", { value: "" }, "output"), ...options);
    this.#port.hidden = block.ports.length < 2;
    this.#restart();
  }

  /**
   * @param {string} patch
   * @param {number} frames
   * @param {number} rate
   */
  async refresh(patch, frames, rate) {
    const block = this.#block;
    if (block === null || document.hidden) return;
    const askedAt = performance.now();
    try {
      const samples = await fetchProbe(patch, block, {
        port: this.#port.value,
        viewer: this.#viewer,
        frames: `${frames}`,
      });
      if (askedAt > this.#chosenAt + settlingMs) this.#show(samples, rate, askedAt);
    } catch (failure) {
      if (!(failure instanceof Refusal)) throw failure;
      setText(byId("probe-value"), failure.message);
    }
  }

  #restart() {
    this.#chosenAt = performance.now();
    this.#history = [];
    setText(byId("probe-value"), "");
  }

  /**
   * @param {Float32Array} samples
   * @param {number} rate
   * @param {number} now
   */
  #show(samples, rate, now) {
    const [low, high] = [Math.min(...samples), Math.max(...samples)];
    const [lowText, highText] = [quantity(low, ""), quantity(high, "")];
    const range = lowText === highText ? "" : ` (${lowText} to ${highText})`;
    setText(byId("probe-value"), quantity(samples[samples.length - 1], "") + range);
    if (!Number.isFinite(high - low)) return;
    this.#scope.show(samples, rate);
    this.#history = [...this.#history.filter(({ at }) => at > now - historyMs), { at: now, low, high }];
    const history = this.#history;
    const bottom = Math.min(0, ...history.map((entry) => entry.low));
    const top = Math.max(bottom + 1e-3, 0, ...history.map((entry) => entry.high));
    this.#screen.paint((pen, width, height) => {
      const xOf = (/** @type {number} */ at) => width * (1 - (now - at) / historyMs);
      const yOf = (/** @type {number} */ value) => 16 + ((height - 34) * (top - value)) / (top - bottom);
      pen.fillStyle = ink.trace;
      history.forEach((entry, index) => {
        const left = Math.floor(xOf(history[index - 1]?.at ?? entry.at));
        pen.fillRect(left, yOf(entry.high) - 1, Math.ceil(xOf(entry.at)) - left, yOf(entry.low) - yOf(entry.high) + 2);
      });
      writeLabel(pen, quantity(top, ""), 5, 12);
      writeLabel(pen, quantity(bottom, ""), 5, height - 5);
      writeLabel(pen, `${historyMs / 1000} s`, width - 5, height - 5, "right");
    });
  }
}

import { command } from "../api.js";
import { byId, setText } from "../common/dom.js";
import { notifyFailure } from "../displays/notice.js";

/** The share of each beat for which the light is on. */
const litShare = 0.25;
/** The light stops when the program has not answered for this long. */
const staleMs = 2000;

/** The tap button, with its beat light. */
export class TempoButton {
  #tempo = { bpm: 0, beats: 0, outside: false, running: false };
  #knownAt = 0;

  constructor() {
    const tap = () => command("tap").catch(notifyFailure);
    // A beat is where the finger lands, not where it lifts. A click with no `detail` is from the keyboard.
    byId("tap").addEventListener("pointerdown", ({ button }) => button === 0 && tap());
    byId("tap").addEventListener("click", ({ detail }) => detail === 0 && tap());
    this.#animate();
  }

  /**
   * @param {import("../api.js").State} state
   * @param {number} askedAt
   */
  show({ tempo }, askedAt) {
    this.#tempo = tempo;
    this.#knownAt = askedAt;
    setText(byId("bpm"), `${Math.round(tempo.bpm)}`);
    setText(byId("tempo-source"), !tempo.outside ? "Tap" : tempo.running ? "Clock" : "Stopped");
  }

  /** The position runs on between answers, so the light keeps time however they are spaced. */
  #animate() {
    const { bpm, beats, running } = this.#tempo;
    const elapsedMs = performance.now() - this.#knownAt;
    const isLit = running && elapsedMs < staleMs && (beats + (elapsedMs * bpm) / 60000) % 1 < litShare;
    byId("beat").classList.toggle("lit", isLit);
    requestAnimationFrame(() => this.#animate());
  }
}

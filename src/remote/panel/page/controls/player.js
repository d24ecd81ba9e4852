import { command, Refusal } from "../api.js";
import { notifyFailure } from "../displays/notice.js";

const largestBatch = 256;
/** As Players::patience. */
const programPatienceMs = 2000;
const newName = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

/** Sends this page's MIDI messages. One request is under way at a time, so a note-off never overtakes its note-on. */
export class Player {
  name = newName();
  /** @type {import("../api.js").MidiMessage[]} */
  #waiting = [];
  #sending = false;
  #hasPlayed = false;
  #heardAt = 0;
  #onAbandon;

  /** @param {() => void} onAbandon */
  constructor(onAbandon) {
    this.#onAbandon = onAbandon;
  }

  /** @param {import("../api.js").MidiMessage} message */
  send(message) {
    this.#waiting.push(message);
    if (!this.#hasPlayed) this.#heardAt = performance.now();
    this.#hasPlayed = true;
    if (!this.#sending) this.#flush();
  }

  /**
   * After too long a gap the program has lifted the keys and the pedal, and the page must not show them held. The gap
   * is counted from one asking to the next answer, so it is never shorter than the program found it.
   * @param {number} askedAt
   */
  wasHeard(askedAt) {
    if (performance.now() - this.#heardAt > programPatienceMs) this.abandon();
    this.#heardAt = Math.max(this.#heardAt, askedAt);
  }

  /** Starts afresh under a new name. The program lifts the old name's keys, at the latest when it misses it. */
  abandon() {
    if (!this.#hasPlayed) return;
    command("leave", { player: this.name }, { keepalive: true }).catch(() => {});
    this.name = newName();
    this.#onAbandon();
    this.#waiting = [];
    this.#hasPlayed = false;
  }

  async #flush() {
    this.#sending = true;
    await null; // Messages of one event go together.
    while (this.#waiting.length > 0) {
      try {
        const askedAt = performance.now();
        await command("play", { player: this.name, messages: this.#waiting.splice(0, largestBatch) });
        this.wasHeard(askedAt);
      } catch (failure) {
        if (failure instanceof Refusal) notifyFailure(failure);
        this.abandon(); // What was lost may have been a note-off.
      }
    }
    this.#sending = false;
  }
}

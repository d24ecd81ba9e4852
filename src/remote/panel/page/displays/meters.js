import { byId, setText } from "../common/dom.js";
import { clamp, decibels, minutesAndSeconds, noteName } from "../common/numbers.js";

/** @import { MidiMessage, State } from "../api.js" */

const floorDb = -60;
const fallDbPerSecond = 30;
const peakHoldMs = 1500;
const xrunAlarmMs = 3000;

/** @param {MidiMessage} message */
function describe([status, first, second]) {
  switch (status >> 4) {
    case 0x8:
    case 0x9:
      return `${noteName(first)} ${status >> 4 === 0x9 && second > 0 ? `on ${second}` : "off"}`;
    case 0xa:
      return `${noteName(first)} pressure ${second}`;
    case 0xb:
      return `CC ${first} = ${second}`;
    case 0xc:
      return `Program ${first + 1}`;
    case 0xd:
      return `Pressure ${first}`;
    default:
      return `Bend ${second * 128 + first - 8192}`;
  }
}

/** Level, voices, load, xruns, the recording and the devices. */
export class Meters {
  #levelsDb = [floorDb, floorDb];
  #shownAt = 0;
  #held = { db: floorDb, at: 0 };
  #xruns = Infinity;
  #xrunAt = -Infinity;

  /** @param {State} state */
  show(state) {
    const now = performance.now();
    this.#showLevel(state.peak.map(decibels), now);
    setText(byId("voices"), `${state.voices}`);
    setText(byId("load"), `${Math.round(100 * state.load)}%`);
    byId("load").classList.toggle("alarm", state.load > 0.8);
    if (state.xruns > this.#xruns) this.#xrunAt = now;
    this.#xruns = state.xruns;
    setText(byId("xruns"), `${state.xruns}`);
    byId("xruns").classList.toggle("alarm", now - this.#xrunAt < xrunAlarmMs);

    byId("recorded").parentElement?.toggleAttribute("hidden", state.recorded_seconds === null);
    setText(byId("recorded"), minutesAndSeconds(state.recorded_seconds ?? 0));
    const device = `${state.rate / 1000} kHz · ${state.buffer} frames · ${state.audio_device}`;
    setText(byId("device"), state.audio_device === null ? "No audio device" : device);
    setText(byId("last-midi"), state.last_midi === null ? "No MIDI yet" : describe(state.last_midi));
    byId("last-midi").title = state.midi_inputs.join("\n");
  }

  /**
   * @param {number[]} peaksDb
   * @param {number} now
   */
  #showLevel(peaksDb, now) {
    const fall = (fallDbPerSecond * (now - this.#shownAt)) / 1000;
    this.#shownAt = now;
    ["level-left", "level-right"].forEach((id, side) => {
      this.#levelsDb[side] = clamp(Math.max(peaksDb[side], this.#levelsDb[side] - fall), floorDb, 0);
      byId(id).style.transform = `scaleX(${this.#levelsDb[side] / floorDb})`;
    });
    const db = Math.max(...peaksDb);
    if (db >= this.#held.db || now - this.#held.at > peakHoldMs) this.#held = { db, at: now };
    setText(byId("peak"), this.#held.db > floorDb ? `${this.#held.db.toFixed(1).replace("-", "−")} dB` : "");
    byId("peak").classList.toggle("alarm", this.#held.db > -1);
  }
}

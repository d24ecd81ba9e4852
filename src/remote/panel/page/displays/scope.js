import { ink, Screen, strokeLine, writeLabel } from "../common/screen.js";

const spanSeconds = 0.02;

/**
 * The rising zero crossing before the highest crest, so that a steady tone stands still.
 * @param {Float32Array} samples
 * @param {number} latest
 */
function triggerPoint(samples, latest) {
  let start = latest;
  for (let n = latest >> 1; n < latest; n++) if (samples[n] > samples[start]) start = n;
  while (start > 0 && samples[start] > 0) start--;
  return start;
}

export class Scope {
  #screen;
  #reach = 0;

  /** @param {string} id */
  constructor(id) {
    this.#screen = new Screen(id);
  }

  /**
   * @param {Float32Array} samples
   * @param {number} rate
   */
  show(samples, rate) {
    const count = Math.min(Math.round(spanSeconds * rate), samples.length);
    const start = triggerPoint(samples, samples.length - count);
    const shown = Array.from(samples.subarray(start, start + count));
    // The scale opens at once and closes slowly, so that a note is still seen to decay.
    this.#reach = Math.max(...shown.map(Math.abs), 0.95 * this.#reach, 0.02);
    const reach = this.#reach;
    this.#screen.paint((pen, width, height) => {
      const middle = Math.round(height / 2) + 0.5;
      for (const part of [0.25, 0.5, 0.75]) {
        const x = Math.round(part * width) + 0.5;
        strokeLine(
          pen,
          [
            [x, 0],
            [x, height],
          ],
          ink.grid,
        );
      }
      strokeLine(
        pen,
        [
          [0, middle],
          [width, middle],
        ],
        ink.rule,
      );
      const points = shown.map((sample, n) => [(n * width) / (count - 1), middle - (sample / reach) * (middle - 18)]);
      strokeLine(pen, points, ink.trace, 1.6);
      writeLabel(pen, `±${reach.toFixed(2)}`, 5, height - 5);
      writeLabel(pen, `${Math.round((1000 * count) / rate)} ms`, width - 5, height - 5, "right");
    });
  }
}

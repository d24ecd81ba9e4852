import { decibels } from "../common/numbers.js";
import { fillCurve, ink, Screen } from "../common/screen.js";
import { Analyser } from "./fourier.js";
import { FrequencyAxes } from "./frequency_axes.js";

export class Spectrum {
  #screen = new Screen("spectrum");
  #analyser = new Analyser(4096);

  /**
   * @param {Float32Array} samples
   * @param {number} rate
   */
  show(samples, rate) {
    if (samples.length > this.#analyser.size) this.#analyser = new Analyser(samples.length);
    const amplitudes = this.#analyser.amplitudes(samples);
    const binHz = rate / this.#analyser.size;
    this.#screen.paint((pen, width, height) => {
      const highHz = Math.min(20000, rate / 2);
      const axes = new FrequencyAxes(width, height, { lowHz: 25, highHz, topDb: 0, bottomDb: -100, stepDb: 20 });
      axes.draw(pen);
      // Where bins are closer than pixels, the loudest stands for them all.
      /** @type {number[][]} */
      const points = [];
      for (let bin = 1; bin < amplitudes.length;) {
        const x = axes.x(bin * binHz);
        const end = Math.max(bin + 1, Math.floor(axes.hz(x + 1) / binHz));
        points.push([x, axes.y(decibels(Math.max(...amplitudes.subarray(bin, end))))]);
        bin = end;
      }
      fillCurve(pen, points, ink.trace, axes.bottom);
    });
  }
}

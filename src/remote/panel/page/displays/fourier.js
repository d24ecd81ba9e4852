/** The spectrum of a fixed number of samples, a power of two. */
export class Analyser {
  #window;
  #cos;
  #sin;

  /** @param {number} size */
  constructor(size) {
    this.size = size;
    /** @type {(shape: (angle: number) => number) => Float64Array} */
    const table = (shape) => Float64Array.from({ length: size }, (_, n) => shape((2 * Math.PI * n) / size));
    // Blackman-Harris, whose side lobes are 92 dB down, scaled so that a sine reads as its amplitude.
    const [a0, a1, a2, a3] = [0.35875, 0.48829, 0.14128, 0.01168];
    const scale = 2 / (a0 * size);
    this.#window = table((t) => scale * (a0 - a1 * Math.cos(t) + a2 * Math.cos(2 * t) - a3 * Math.cos(3 * t)));
    this.#cos = table(Math.cos);
    this.#sin = table(Math.sin);
  }

  /**
   * The amplitude in each bin, up to half the sample rate.
   * @param {Float32Array} samples
   */
  amplitudes(samples) {
    const { size } = this;
    const re = new Float64Array(size);
    const im = new Float64Array(size);
    for (let n = 0, reversed = 0; n < size; n++) {
      re[reversed] = (samples[n] ?? 0) * this.#window[n];
      for (let bit = size >> 1; bit > 0 && !((reversed ^= bit) & bit);) bit >>= 1;
    }
    for (let half = 1; half < size; half *= 2) {
      const stride = size / (2 * half);
      for (let start = 0; start < size; start += 2 * half) {
        for (let a = start, b = start + half, turn = 0; a < start + half; a++, b++, turn += stride) {
          const turnedRe = re[b] * this.#cos[turn] + im[b] * this.#sin[turn];
          const turnedIm = im[b] * this.#cos[turn] - re[b] * this.#sin[turn];
          re[b] = re[a] - turnedRe;
          im[b] = im[a] - turnedIm;
          re[a] += turnedRe;
          im[a] += turnedIm;
        }
      }
    }
    return re.subarray(0, size / 2).map((real, bin) => Math.sqrt(real ** 2 + im[bin] ** 2));
  }
}

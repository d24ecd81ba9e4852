/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {number} gain */
export const decibels = (gain) => 20 * Math.log10(Math.max(gain, 1e-10));

/** @param {number} key */
export const noteName = (key) =>
  ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"][key % 12] + (Math.floor(key / 12) - 1);

/** @param {number} key */
export const isBlackKey = (key) => [1, 3, 6, 8, 10].includes(key % 12);

/** @param {number} seconds */
export const minutesAndSeconds = (seconds) =>
  `${Math.floor(seconds / 60)}:${`${Math.floor(seconds % 60)}`.padStart(2, "0")}`;

/**
 * Three figures, in the unit that reads best: "1.25 kHz", "40.0 ms".
 * @param {number} value
 * @param {string} unit
 * @param {number} [step] A stepped value is shown exactly.
 */
export function quantity(value, unit, step = 0) {
  /** @type {(number: number, suffix: string) => string} */
  const written = (number, suffix) => {
    const size = Math.abs(Number(number.toPrecision(3)));
    const decimals = size >= 100 ? 0 : size >= 10 ? 1 : size >= 0.1 || size === 0 ? 2 : 3;
    const rounded = size > 0 && size < 0.01 ? number.toPrecision(2) : number.toFixed(decimals);
    return `${step > 0 ? Number(number.toPrecision(7)) : rounded} ${suffix}`.trim().replace(/^-/, "−");
  };
  if (unit === "Hz" && Math.abs(value) >= 999.5) return written(value / 1000, "kHz");
  if (unit === "s" && value !== 0 && Math.abs(value) < 0.9995) return written(value * 1000, "ms");
  return written(value, unit);
}

/**
 * Reads what `quantity` writes, a bare number, or one with a decimal comma. NaN for anything else.
 * @param {string} text
 * @param {string} unit
 */
export function readQuantity(text, unit) {
  const plain = text.replace("−", "-").replace(/,(?!\d{3}(\D|$))|(?<=^\D*0),/, ".");
  const [, digits, suffix] = /^\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*(.*?)\s*$/i.exec(plain) ?? [];
  const own = unit.toLowerCase();
  const factors = new Map([
    [`k${own}`, 1000],
    [`m${own}`, 0.001],
    ["k", 1000],
    [own, 1],
    ["", 1],
  ]);
  return Number(digits) * (factors.get(suffix?.toLowerCase()) ?? NaN);
}

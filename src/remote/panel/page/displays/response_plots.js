import { clamp } from "../common/numbers.js";
import { fillCurve, ink, strokeLine, writeLabel } from "../common/screen.js";
import { FrequencyAxes } from "./frequency_axes.js";

/** @import { NodeResponse } from "../api.js" */
/** @import { Painter } from "../common/screen.js" */

/**
 * @param {NodeResponse} response
 * @returns {Painter}
 */
export const magnitudePainter = (response) => (pen, width, height) => {
  // The top moves in whole steps, so that the curve is seen to move and not the grid.
  const topDb = 20 * Math.ceil(clamp(response.peak.magnitude_db, -150, 200) / 20 - 0.5) + 14;
  const range = { lowHz: 20, highHz: response.rate / 2, topDb, bottomDb: topDb - 84, stepDb: 20 };
  const axes = new FrequencyAxes(width, height, range);
  axes.draw(pen);
  const xs = response.freq.map((hz) => axes.x(Math.max(hz, 1)));

  /** @type {number[][][]} The phase, broken where it wraps. */
  const stretches = [];
  response.phase.forEach((phase, n) => {
    if (n === 0 || Math.abs(phase - response.phase[n - 1]) > Math.PI) stretches.push([]);
    stretches[stretches.length - 1].push([xs[n], (axes.bottom * (1 - phase / Math.PI)) / 2]);
  });
  // A phase that wraps more often than this would only hide the magnitude.
  if (stretches.length <= 12 && response.poles.length <= 32) {
    for (const stretch of stretches) strokeLine(pen, stretch, `${ink.phase}99`);
    writeLabel(pen, "phase ±π", axes.left + 4, axes.bottom - 5, "left", ink.phase);
  }
  const points = response.magnitude_db.map((db, n) => [xs[n], axes.y(db)]);
  fillCurve(pen, points, ink.accent, axes.bottom);
};

/**
 * @param {NodeResponse} response
 * @returns {Painter}
 */
export const rootsPainter = (response) => (pen, width, height) => {
  const radii = [...response.poles, ...response.zeros].map(([re, im]) => Math.hypot(re, im));
  const reach = Math.max(1, ...radii.filter((radius) => radius < 2));
  const scale = (Math.min(width, height - 20) / 2 - 9) / reach;
  const [x0, y0] = [width / 2, (height - 14) / 2];
  /** @type {(x: number, y: number, radius: number, colour: string) => void} */
  const ring = (x, y, radius, colour) => {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.strokeStyle = colour;
    pen.stroke();
  };

  strokeLine(
    pen,
    [
      [0, y0],
      [width, y0],
    ],
    ink.rule,
  );
  strokeLine(
    pen,
    [
      [x0, 0],
      [x0, 2 * y0],
    ],
    ink.rule,
  );
  ring(x0, y0, scale, ink.label);
  pen.lineWidth = 1.5;
  for (const [re, im] of response.zeros) ring(x0 + re * scale, y0 - im * scale, 3.5, ink.trace);
  for (const [re, im] of response.poles) {
    const [x, y] = [x0 + re * scale, y0 - im * scale];
    const colour = Math.hypot(re, im) > 1 + 1e-9 ? ink.alarm : ink.accent;
    for (const side of [-3, 3])
      strokeLine(
        pen,
        [
          [x - 3, y - side],
          [x + 3, y + side],
        ],
        colour,
        1.5,
      );
  }
  writeLabel(pen, "× poles", 6, height - 5, "left", ink.accent);
  writeLabel(pen, "○ zeros", width - 6, height - 5, "right", ink.trace);
};

import { byId, themed } from "./dom.js";

/** @typedef {(pen: CanvasRenderingContext2D, width: number, height: number) => void} Painter */

export const ink = {
  grid: themed("grid"),
  rule: themed("rule"),
  label: themed("faint"),
  trace: themed("signal"),
  accent: themed("accent"),
  phase: themed("control"),
  alarm: themed("alarm"),
};
const labelFont = `11px ${themed("font")}`;

/** A canvas that stays sharp, and is painted again when its size changes. */
export class Screen {
  /** @type {Painter} */
  #painter = () => {};
  #canvas;
  #width = 0;
  #height = 0;

  /** @param {string} id */
  constructor(id) {
    this.#canvas = /** @type {HTMLCanvasElement} */ (byId(id));
    new ResizeObserver(([{ contentRect }]) => {
      this.#width = contentRect.width;
      this.#height = contentRect.height;
      this.#canvas.width = Math.round(this.#width * devicePixelRatio);
      this.#canvas.height = Math.round(this.#height * devicePixelRatio);
      this.paint(this.#painter);
    }).observe(this.#canvas);
  }

  /** @param {Painter} painter */
  paint(painter) {
    this.#painter = painter;
    const pen = this.#canvas.getContext("2d");
    if (pen === null || this.#width === 0) return;
    pen.save();
    pen.scale(this.#canvas.width / this.#width, this.#canvas.height / this.#height);
    pen.clearRect(0, 0, this.#width, this.#height);
    pen.font = labelFont;
    pen.lineJoin = "round";
    painter(pen, this.#width, this.#height);
    pen.restore();
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number[][]} points
 * @param {string} colour
 * @param {number} [width]
 */
export function strokeLine(pen, points, colour, width = 1) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.stroke();
}

/**
 * A curve with a glow that fades toward the bottom.
 * @param {CanvasRenderingContext2D} pen
 * @param {number[][]} points
 * @param {string} colour As #rrggbb.
 * @param {number} bottom
 */
export function fillCurve(pen, points, colour, bottom) {
  if (points.length === 0) return;
  strokeLine(pen, points, colour, 1.6);
  pen.lineTo(points[points.length - 1][0], bottom);
  pen.lineTo(points[0][0], bottom);
  const glow = pen.createLinearGradient(0, 0, 0, bottom);
  glow.addColorStop(0, `${colour}55`);
  glow.addColorStop(1, `${colour}08`);
  pen.fillStyle = glow;
  pen.fill();
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {CanvasTextAlign} [align]
 * @param {string} [colour]
 */
export function writeLabel(pen, text, x, y, align = "left", colour = ink.label) {
  pen.fillStyle = colour;
  pen.textAlign = align;
  pen.fillText(text, x, y);
}

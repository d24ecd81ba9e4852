import { ink, strokeLine, writeLabel } from "../common/screen.js";

/** Decibels against frequency on a logarithmic scale. */
export class FrequencyAxes {
  left = 30;

  /**
   * @param {number} width
   * @param {number} height
   * @param {{ lowHz: number, highHz: number, topDb: number, bottomDb: number, stepDb: number }} range
   */
  constructor(width, height, range) {
    this.right = width;
    this.bottom = height - 17;
    this.range = range;
  }

  /** @param {number} hz */
  x(hz) {
    const { lowHz, highHz } = this.range;
    return this.left + ((this.right - this.left) * Math.log(hz / lowHz)) / Math.log(highHz / lowHz);
  }

  /** @param {number} x */
  hz(x) {
    const { lowHz, highHz } = this.range;
    return lowHz * (highHz / lowHz) ** ((x - this.left) / (this.right - this.left));
  }

  /** @param {number} db */
  y(db) {
    const { topDb, bottomDb } = this.range;
    return (this.bottom * (topDb - db)) / (topDb - bottomDb);
  }

  /**
   * Draws the grid and its labels, and then keeps the pen within it.
   * @param {CanvasRenderingContext2D} pen
   */
  draw(pen) {
    const { lowHz, highHz, topDb, bottomDb, stepDb } = this.range;
    for (let decade = 1; decade < highHz; decade *= 10) {
      for (let hz = decade; hz < decade * 10 && hz < highHz; hz += decade) {
        if (hz < lowHz) continue;
        const x = Math.round(this.x(hz)) + 0.5;
        strokeLine(
          pen,
          [
            [x, 0],
            [x, this.bottom],
          ],
          hz === decade ? ink.rule : ink.grid,
        );
        if (hz === decade) writeLabel(pen, hz < 1000 ? `${hz}` : `${hz / 1000}k`, x, this.bottom + 12, "center");
      }
    }
    for (let db = Math.floor((topDb - 1) / stepDb) * stepDb; db > bottomDb; db -= stepDb) {
      const y = Math.round(this.y(db)) + 0.5;
      strokeLine(
        pen,
        [
          [this.left, y],
          [this.right, y],
        ],
        db === 0 ? ink.rule : ink.grid,
      );
      writeLabel(pen, `${db}`.replace("-", "−"), this.left - 4, Math.max(y + 4, 11), "right");
    }
    writeLabel(pen, "dB / Hz", 4, this.bottom + 12);
    pen.beginPath();
    pen.rect(this.left, 0, this.right - this.left, this.bottom);
    pen.clip();
  }
}

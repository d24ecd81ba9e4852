// What a layout is made of. Coordinates are pixels from a box's own top left corner.

/**
 * @typedef {"audio" | "control" | "loop" | "return"} WireKind "return" is the wire that closes a loop.
 * @typedef {{ kind: WireKind, path: string }} Wire
 * @typedef {{ source: string, y: number, kind: WireKind }} Inlet Where a wire from outside meets the left edge.
 * @typedef {{ text: string, look: string, x: number, y: number }} Label
 * @typedef {{ box: Box, x: number, y: number }} Placed
 *
 * @typedef {object} Box
 * @property {string} look Its classes in the style sheet.
 * @property {import("../api.js").Block | null} block
 * @property {string} name What cables call it, or "" if they cannot.
 * @property {number} width
 * @property {number} height
 * @property {number} axis The height at which its signal comes in and goes out.
 * @property {Inlet[]} inlets
 * @property {Label[]} labels
 * @property {Wire[]} wires
 * @property {Placed[]} parts
 */

/**
 * @param {Partial<Box>} fields
 * @returns {Box}
 */
export const makeBox = (fields) => ({
  ...{ look: "", block: null, name: "", width: 0, height: 0, axis: 0, inlets: [], labels: [], wires: [], parts: [] },
  ...fields,
});

/** @type {(x0: number, y0: number, x1: number, y1: number) => string} From the pen's place (x0, y0), level at both ends. */
export const curveTo = (x0, y0, x1, y1) => `C${(x0 + x1) / 2} ${y0} ${(x0 + x1) / 2} ${y1} ${x1} ${y1}`;

/**
 * Level and upright stretches with rounded corners.
 * @param {number[][]} points
 */
export function elbows(points) {
  const corners = points.slice(1, -1).map(([x, y], index) => {
    /** @param {number[]} neighbour */
    const toward = ([x1, y1]) => {
      const share = Math.min(7 / Math.hypot(x1 - x, y1 - y), 0.5);
      return `${x + share * (x1 - x)} ${y + share * (y1 - y)}`;
    };
    return `L${toward(points[index])}Q${x} ${y} ${toward(points[index + 2])}`;
  });
  return `M${points[0].join(" ")}${corners.join("")}L${points[points.length - 1].join(" ")}`;
}

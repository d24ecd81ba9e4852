import { themed } from "../common/dom.js";

/** As in graph.css. */
const fonts = { name: "600 14px", type: "12px", plain: "12px", knobs: "12px", caption: "600 12px" };
const family = themed("font");
const ruler = document.createElement("canvas").getContext("2d");

/**
 * A line of pieces in different looks, one after another. Long ones are cut short.
 * @param {[keyof typeof fonts, string][]} pieces
 * @param {number} x
 * @param {number} y
 * @returns {{ labels: import("./shapes.js").Label[], right: number }}
 */
export function lineOf(pieces, x, y) {
  const gap = 7;
  const labels = [];
  for (const [look, whole] of pieces) {
    if (whole === "") continue;
    const longest = look === "name" ? 18 : look === "knobs" ? 20 : 60;
    const text = whole.length > longest ? `${whole.slice(0, longest - 1)}…` : whole;
    labels.push({ text, look, x, y });
    if (ruler !== null) ruler.font = `${fonts[look]} ${family}`;
    x += Math.ceil(ruler?.measureText(text).width ?? 8 * text.length) + gap;
  }
  return { labels, right: x - gap };
}

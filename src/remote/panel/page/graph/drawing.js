import { svg } from "../common/dom.js";

/** @import { Block } from "../api.js" */

/** @param {import("./shapes.js").Wire} wire */
function drawWire({ kind, path }) {
  return svg("path", { class: `wire ${kind}`, d: path, ...(kind === "return" ? { "marker-end": "url(#arrow)" } : {}) });
}

/**
 * @param {import("./shapes.js").Placed} placed
 * @param {Map<Block, SVGElement>} outlines Gains the outline of each node, which is what the player chooses it by.
 * @returns {SVGElement}
 */
function drawBox({ box, x, y }, outlines) {
  const { look, block, width, height } = box;
  const group = svg("g", { class: look, transform: `translate(${x} ${y})` });
  if (look !== "") {
    const outline = svg("rect", { width, height, rx: /^(source|sum)/.test(look) ? height / 2 : 7 });
    if (block !== null) outlines.set(block, outline);
    group.append(outline);
  }
  if (block?.kind === "module") group.append(svg("path", { class: "spine", d: `M${width - 4} 6V${height - 6}` }));
  for (const wire of box.wires) group.append(drawWire(wire));
  for (const part of box.parts) group.append(drawBox(part, outlines));
  for (const label of box.labels) group.append(svg("text", { class: label.look, x: label.x, y: label.y }, label.text));
  return group;
}

/** @param {import("./shapes.js").Box} layout */
export function drawLayout(layout) {
  /** @type {Map<Block, SVGElement>} */
  const outlines = new Map();
  const head = svg("path", { d: "M0 0L4 2L0 4Z" });
  const arrow = svg(
    "marker",
    { id: "arrow", refX: 3.5, refY: 2, markerWidth: 4, markerHeight: 4, orient: "auto" },
    head,
  );
  const viewBox = `-2 -2 ${layout.width + 4} ${layout.height + 4}`;
  const picture = svg("svg", { viewBox }, arrow, drawBox({ box: layout, x: 0, y: 0 }, outlines));
  return { picture, outlines };
}

// A box for each node, and the flow of those that stand together.
import { cablesOf, isVoiceKey } from "./cables.js";
import { flowOf } from "./flow.js";
import { parallelFrame, seriesFrame } from "./frames.js";
import { makeBox } from "./shapes.js";
import { lineOf } from "./text.js";

/** @import { Block } from "../api.js" */
/** @import { Cable, Scope } from "./cables.js" */
/** @import { Box } from "./shapes.js" */
/** @typedef {(block: Block) => boolean} IsOpen */

const padding = 10;
const rowHeight = 16;
/** More could not be read, and would make the page slow. */
const mostBoxes = 200;

/** @param {Block} block */
const shortName = ({ name }) => name.slice(name.lastIndexOf(".") + 1).replace(/\[0\]$/, "");

/**
 * How many times it runs: "× 7 (i)" for a repeated list, and "L R" for a stereo pair.
 * @param {Block} block
 */
const copiesOf = ({ count, index, pair }) =>
  (count === null ? "" : ` × ${count}${index === null ? "" : ` (${index})`}`) + (pair ? " L R" : "");

/**
 * The cables of a closed series or parallel's members, which lead outside it.
 * @type {(block: Block, scope: Scope) => Cable[]}
 */
const innerCables = (block, scope) =>
  block.kind === "module"
    ? []
    : block.children.flatMap((child) => [...cablesOf(child, scope), ...innerCables(child, scope)]);

/**
 * Its name and type, and a row for each input that a knob or another node moves.
 * @param {Block} block
 * @param {Scope} scope
 */
function nodeBox(block, scope) {
  const name = shortName(block);
  const isGroup = block.kind === "series" || block.kind === "parallel";
  const kind = isGroup ? `${block.type} of ${block.children.length}` : name.startsWith(block.type) ? "" : block.type;
  const type = (kind + copiesOf(block)).trim();
  const lines = [lineOf([["name", name]], padding, 20), lineOf([["type", type]], padding, 35)];
  const box = makeBox({
    look: `node ${block.kind}`,
    block,
    height: type === "" ? 30 : 44,
    axis: type === "" ? 15 : 22,
  });

  const inner = innerCables(block, scope);
  const wires = [...new Map(inner.flatMap((cable) => cable.wires).map((wire) => [wire.source, wire])).values()];
  const knobs = [...new Set(inner.flatMap((cable) => cable.knobs))];
  const cables = [...cablesOf(block, scope), { input: "inside", isMain: false, wires, knobs }];
  if (block.kind === "out") {
    cables.forEach((cable, index) => (cable.knobs = index > 0 ? [] : [...new Set(cables.flatMap((c) => c.knobs))]));
  }
  for (const cable of cables) {
    const hasRow = cable.knobs.length > 0 || (!cable.isMain && cable.wires.length > 0);
    const y = cable.isMain ? box.axis : box.height + 3;
    box.inlets.push(...cable.wires.map((wire) => ({ ...wire, y })));
    if (!hasRow) continue;
    const input = block.kind === "out" || cable.knobs.join() === cable.input ? "" : cable.input;
    lines.push(
      lineOf(
        [
          ["plain", input],
          ["knobs", cable.knobs.join(" ")],
        ],
        padding,
        box.height + 7,
      ),
    );
    box.height += rowHeight;
  }
  box.labels = lines.flatMap(({ labels }) => labels);
  box.width = Math.max(...lines.map(({ right }) => right)) + padding + (block.kind === "module" ? 4 : 0);
  return box;
}

/**
 * @param {Block} block
 * @param {Scope} scope
 * @param {IsOpen} isOpen
 * @returns {Box}
 */
function boxOf(block, scope, isOpen) {
  if (block.children.length === 0 || !isOpen(block)) return nodeBox(block, scope);
  if (block.kind === "module") {
    const box = nodeBox(block, scope);
    const inside = nodesFlow(
      block.children,
      { prefix: `${block.name}.${block.pair ? "left." : ""}`, params: new Set() },
      isOpen,
    );
    const [width, height] = [Math.max(box.width, inside.width + 2 * padding), box.height + inside.height + padding];
    return { ...box, look: "group module", width, height, parts: [{ box: inside, x: padding, y: box.height }] };
  }
  const members = block.children.slice(0, mostBoxes).map((child) => boxOf(child, scope, isOpen));
  const frame = (block.kind === "series" ? seriesFrame : parallelFrame)(members);
  const cables = cablesOf(block, scope);
  const name = shortName(block).startsWith(block.type) ? "" : shortName(block);
  const knobs = cables.flatMap((cable) => cable.knobs).join(" ");
  const title = lineOf(
    [
      ["name", name],
      ["type", block.type + copiesOf(block) + leftOut(block.children)],
      ["knobs", knobs],
    ],
    padding,
    19,
  );
  const inlets = cables.flatMap(({ wires }) => wires.map((wire) => ({ ...wire, y: frame.axis })));
  const width = Math.max(frame.width, title.right + padding);
  if (width > frame.width) frame.wires.push({ kind: "audio", path: `M${frame.width} ${frame.axis}H${width}` });
  return {
    ...frame,
    look: `group ${block.kind}`,
    block,
    width,
    labels: [...frame.labels, ...title.labels],
    inlets: [...inlets, ...frame.inlets],
  };
}

/** @param {Block[]} blocks */
export const leftOut = (blocks) => (blocks.length > mostBoxes ? ` (${blocks.length - mostBoxes} more not drawn)` : "");

/**
 * What comes from outside the flow, such as `voices`, the audio input or a module's input.
 * @param {string} name
 * @param {string} prefix
 */
function sourceBox(name, prefix) {
  const isTopLevelNode = prefix === "" && !/^(voices$|voices\.|input$|note\.)/.test(name);
  const { labels, right } = lineOf([["plain", name]], padding, 16);
  const look = isTopLevelNode ? "source shared" : "source";
  return makeBox({ look, name, width: right + padding, height: 24, axis: 12, labels });
}

/**
 * @param {Block[]} blocks Those of one voice, of the top level or of one module.
 * @param {Omit<Scope, "nodes">} place
 * @param {IsOpen} isOpen
 * @returns {Box}
 */
export function nodesFlow(blocks, place, isOpen) {
  const nodes = new Map(blocks.filter(({ kind }) => !isVoiceKey(kind)).map((block) => [block.name, block]));
  const drawn = blocks.length > mostBoxes ? [...blocks.slice(0, mostBoxes - 1), ...blocks.slice(-1)] : blocks;
  const boxes = drawn.map((block) => ({
    ...boxOf(block, { ...place, nodes }, isOpen),
    name: block.kind === "out" ? "" : isVoiceKey(block.kind) ? `(${block.kind})` : block.name,
  }));
  const sources = new Set(boxes.flatMap(({ inlets }) => inlets.map(({ source }) => source)));
  return flowOf([
    ...[...sources].filter((name) => !nodes.has(name)).map((name) => sourceBox(name, place.prefix)),
    ...boxes,
  ]);
}

// The whole patch: a frame for each voice and one for the top level, side by side or one above the other.
import { noteName } from "../common/numbers.js";
import { leftOut, nodesFlow } from "./boxes.js";
import { elbows, makeBox } from "./shapes.js";
import { lineOf } from "./text.js";

/** @import { Layer, Patch } from "../api.js" */
/** @import { Box, Placed } from "./shapes.js" */

const padding = 12;
const captionHeight = 32;
const gap = 14;
const channel = 26;

/** @param {[number, number]} keys */
function describeKeys([low, high]) {
  if (low === 0) return high === 127 ? "" : `to ${noteName(high)}`;
  if (low === high) return noteName(low);
  return high === 127 ? `from ${noteName(low)}` : `${noteName(low)}–${noteName(high)}`;
}

/** @param {Layer} layer */
function describeLayer({ mode, polyphony, mpe, keys, velocities, channel: midiChannel }) {
  return [
    mode === "poly" ? `poly ${polyphony}` : mode,
    mpe && "MPE",
    keys.map(describeKeys).join(", "),
    (velocities[0] > 1 || velocities[1] < 127) && `velocity ${velocities.join("–")}`,
    midiChannel !== null && `channel ${midiChannel}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/**
 * Its axis is the height of a voice's `out`, or of the top level's `voices`.
 * @param {Patch} patch
 * @param {number | null} layer
 * @param {import("./boxes.js").IsOpen} isOpen
 */
function sectionOf(patch, layer, isOpen) {
  const blocks = patch.blocks.filter((block) => block.layer === layer);
  const flow = nodesFlow(blocks, { prefix: "", params: new Set(patch.params.map(({ name }) => name)) }, isOpen);
  const title =
    layer === null
      ? "TOP LEVEL"
      : `VOICE ${patch.layers[layer].name ?? (patch.layers.length > 1 ? layer + 1 : "")}`.trim();
  const remark = (layer === null ? "" : describeLayer(patch.layers[layer])) + leftOut(blocks);
  const { labels, right } = lineOf(
    [
      ["caption", title],
      ["plain", remark],
    ],
    padding,
    20,
  );
  const width = Math.max(flow.width + padding, right) + padding;
  const section = makeBox({ look: `section ${layer === null ? "top" : "voice"}`, width, labels });
  section.height = captionHeight + flow.height + padding;
  section.parts = [{ box: flow, x: padding, y: captionHeight }];
  const end = flow.parts.find(({ box }) => (layer === null ? box.name === "voices" : box.block?.kind === "out"));
  if (end === undefined || patch.layers.length === 0) return section;
  section.axis = captionHeight + end.y + end.box.axis;
  const [from, to] = layer === null ? [0, padding + end.x] : [padding + end.x + end.box.width, width];
  section.wires = [{ kind: "audio", path: `M${from} ${section.axis}H${to}` }];
  return section;
}

/**
 * The voices in columns, each with a bus on its right. The buses join the last one by a lane underneath.
 * @param {Box[]} voices
 * @param {number} perColumn
 */
function gridOf(voices, perColumn) {
  /** @type {(Placed & { bus: number })[]} */
  const parts = [];
  let x = 0;
  for (let first = 0; first < voices.length; first += perColumn) {
    const column = voices.slice(first, first + perColumn);
    const bus = x + Math.max(...column.map(({ width }) => width)) + channel / 2;
    let y = 0;
    for (const box of column) {
      parts.push({ box, x, y, bus });
      y += box.height + gap;
    }
    x = bus + channel / 2;
  }
  const lane = Math.max(...parts.map(({ box, y }) => y + box.height)) + channel / 2;
  return { parts, lane, lastBus: x - channel / 2 };
}

/**
 * @param {ReturnType<typeof gridOf>} grid
 * @param {Placed} top
 * @param {(bus: number) => number[][]} onward The corners from a bus to the top level.
 */
function wholeOf(grid, top, onward) {
  const heard = top.box.axis === 0 ? [] : grid.parts;
  const routes = heard.map(({ box, x, y, bus }) => [
    [x + box.width, y + box.axis],
    [bus, y + box.axis],
    ...onward(bus),
    [top.x, top.y + top.box.axis],
  ]);
  const parts = [...grid.parts, top];
  const corners = [...parts.map(({ box, x, y }) => [x + box.width, y + box.height]), ...routes.flat()];
  return makeBox({
    width: Math.max(...corners.map(([x]) => x)),
    height: Math.max(...corners.map(([, y]) => y)),
    wires: routes.map((points) => ({ kind: "audio", path: elbows(points) })),
    parts,
  });
}

/** @type {(grid: ReturnType<typeof gridOf>, box: Box) => Box} */
function withTopBeside(grid, box) {
  const { parts, lane, lastBus } = grid;
  const level = Math.round(parts.reduce((sum, part) => sum + part.y + part.box.axis, 0) / parts.length);
  const y = Math.max(0, Math.min(level - box.axis, lane - channel / 2 - box.height));
  return wholeOf(grid, { box, x: lastBus + channel / 2, y }, (bus) => [
    ...(bus === lastBus
      ? []
      : [
          [bus, lane],
          [lastBus, lane],
        ]),
    [lastBus, y + box.axis],
  ]);
}

/** @type {(grid: ReturnType<typeof gridOf>, box: Box) => Box} */
function withTopBelow(grid, box) {
  const { lane, lastBus } = grid;
  const turn = Math.max(0, lastBus - channel - box.width);
  const y = lane + channel / 2;
  return wholeOf(grid, { box, x: turn + channel / 2, y }, (bus) => [
    [bus, lane],
    [turn, lane],
    [turn, y + box.axis],
  ]);
}

/**
 * The ways in which the patch can be drawn, the plainest first.
 * @param {Patch} patch
 * @param {import("./boxes.js").IsOpen} isOpen
 * @returns {Box[]}
 */
export function layoutsOf(patch, isOpen) {
  const top = sectionOf(patch, null, isOpen);
  if (patch.layers.length === 0) return [top];
  const voices = patch.layers.map((_, layer) => sectionOf(patch, layer, isOpen));
  const heights = new Set([1, 2, 3, 4].map((columns) => Math.ceil(voices.length / columns)));
  return [...heights]
    .map((count) => gridOf(voices, count))
    .flatMap((grid) => [withTopBeside(grid, top), withTopBelow(grid, top)]);
}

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

/** @param {Layer} layer */
function describeLayer({ mode, polyphony, mpe, keys, velocities, channel: midiChannel }) {
  return [
    mode === "poly" ? `up to ${polyphony}` : mode,
    mpe && "MPE",
    (keys[0] > 0 || keys[1] < 127) && [...new Set(keys)].map(noteName).join("–"),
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
  const title = layer === null ? "TOP LEVEL" : patch.layers.length > 1 ? `VOICE ${layer + 1}` : "VOICE";
  const remark = (layer === null ? "" : describeLayer(patch.layers[layer])) + leftOut(blocks);
  const { labels, right } = lineOf(
    [
      ["caption", title],
      ["type", remark],
    ],
    padding,
    20,
  );
  const width = Math.max(flow.width + padding, right) + padding;
  const section = makeBox({ look: `section ${layer === null ? "top" : "voice"}`, width, labels });
  section.height = captionHeight + flow.height + padding;
  section.parts = [{ box: flow, x: padding, y: captionHeight }];
  const end = flow.parts.find(({ box }) => (layer === null ? box.name === "voices" : box.block?.kind === "out"));
  if (end === undefined) return section;
  section.axis = captionHeight + end.y + end.box.axis;
  const [from, to] = layer === null ? [0, padding + end.x] : [padding + end.x + end.box.width, width];
  section.wires = [{ kind: "audio", path: `M${from} ${section.axis}H${to}` }];
  return section;
}

/**
 * @param {Placed[]} parts
 * @param {number[][][]} routes
 */
function wholeOf(parts, routes) {
  return makeBox({
    width: Math.max(...parts.map(({ box, x }) => x + box.width), ...routes.flat().map(([x]) => x + 2)),
    height: Math.max(...parts.map(({ box, y }) => y + box.height)),
    wires: routes.map((points) => ({ kind: "audio", path: elbows(points) })),
    parts,
  });
}

/**
 * The ways in which the patch can be drawn, the plainest first.
 * @param {Patch} patch
 * @param {import("./boxes.js").IsOpen} isOpen
 * @returns {Box[]}
 */
export function layoutsOf(patch, isOpen) {
  const top = sectionOf(patch, null, isOpen);
  if (patch.layers.length === 0) return [wholeOf([{ box: top, x: 0, y: 0 }], [])];
  const sections = patch.layers.map((_, layer) => sectionOf(patch, layer, isOpen));
  const right = Math.max(...sections.map(({ width }) => width));
  /** @type {(x: number, y: number) => Placed[]} */
  const stackAt = (x, y) => sections.map((box) => ({ box, x, y: (y += box.height + gap) - box.height - gap }));
  /** @type {(voices: Placed[], bus: number, rest: number[][]) => number[][][]} */
  const routes = (voices, bus, rest) =>
    top.axis === 0 ? [] : voices.map(({ box, x, y }) => [[x + box.width, y + box.axis], [bus, y + box.axis], ...rest]);

  const stack = stackAt(0, 0);
  const bottom = sections.reduce((sum, { height }) => sum + height + gap, -gap);
  const level = stack.reduce((sum, { box, y }) => sum + y + box.axis, 0) / stack.length;
  const topY = Math.max(0, Math.min(Math.round(level) - top.axis, bottom - top.height));
  const bus = right + channel / 2;
  const beside = wholeOf(
    [...stack, { box: top, x: right + channel, y: topY }],
    routes(stack, bus, [
      [bus, topY + top.axis],
      [right + channel, topY + top.axis],
    ]),
  );

  const [lane, inY] = [bottom + channel / 2, bottom + channel + top.axis];
  const indent = Math.max(channel, right - top.width);
  const turn = indent - channel / 2;
  const below = wholeOf(
    [...stack, { box: top, x: indent, y: bottom + channel }],
    routes(stack, bus, [
      [bus, lane],
      [turn, lane],
      [turn, inY],
      [indent, inY],
    ]),
  );
  return [beside, below];
}

// A series is a row of its members; a parallel is a stack between a fork and a sum. Both leave room for a title.
import { elbows, makeBox } from "./shapes.js";

/** @import { Box } from "./shapes.js" */

const titleHeight = 28;
const margin = 10;
const laneGap = 6;

/**
 * Wires from outside run in lanes above the row, and drop into the gap before their member.
 * @param {Box[]} members
 */
export function seriesFrame(members) {
  const lanes = [
    ...new Set(
      members
        .slice(1)
        .reverse()
        .flatMap(({ inlets }) => inlets.map(({ source }) => source)),
    ),
  ];
  const axis = titleHeight + lanes.length * laneGap + Math.max(...members.map((member) => member.axis));
  const frame = makeBox({ axis });
  for (const [index, box] of members.entries()) {
    const x = frame.width + (index === 0 ? margin : 16 + (box.inlets.length > 0 ? 4 + 4 * box.inlets.length : 0));
    const y = axis - box.axis;
    if (box.block?.has_in) frame.wires.push({ kind: "audio", path: `M${frame.width} ${axis}H${x}` });
    box.inlets.forEach((inlet, order) => {
      const [endY, drop] = [y + inlet.y, x - 10 - 4 * order];
      const lane = index === 0 ? endY : titleHeight + lanes.indexOf(inlet.source) * laneGap - 1;
      frame.inlets.push({ ...inlet, y: lane });
      frame.wires.push({
        kind: inlet.kind,
        path: elbows([
          [0, lane],
          [drop, lane],
          [drop, endY],
          [x, endY],
        ]),
      });
    });
    frame.parts.push({ box, x, y });
    frame.width = x + box.width;
    frame.height = Math.max(frame.height, y + box.height + margin);
  }
  frame.wires.push({ kind: "audio", path: `M${frame.width} ${axis}h${margin}` });
  frame.width += margin;
  return frame;
}

/** @param {Box[]} members */
export function parallelFrame(members) {
  const [forkX, left, sumRadius] = [12, 26, 8];
  const sumX = left + Math.max(...members.map(({ width }) => width)) + 20;
  const frame = makeBox({ width: sumX + sumRadius + margin, height: titleHeight });
  for (const box of members) {
    frame.parts.push({ box, x: left, y: frame.height });
    frame.height += box.height + margin;
  }
  const heights = frame.parts.map(({ box, y }) => y + box.axis);
  const axis = Math.round((heights[0] + heights[heights.length - 1]) / 2);
  for (const [index, { box, y }] of frame.parts.entries()) {
    const level = heights[index];
    const fork = elbows([
      [0, axis],
      [forkX, axis],
      [forkX, level],
      [left, level],
    ]);
    if (box.block?.has_in) frame.wires.push({ kind: "audio", path: fork });
    frame.wires.push({
      kind: "audio",
      path: elbows([
        [left + box.width, level],
        [sumX, level],
        [sumX, axis],
      ]),
    });
    for (const inlet of box.inlets) {
      frame.inlets.push({ ...inlet, y: y + inlet.y });
      frame.wires.push({ kind: inlet.kind, path: `M0 ${y + inlet.y}H${left}` });
    }
  }
  frame.wires.push({ kind: "audio", path: `M${sumX} ${axis}H${frame.width}` });
  const labels = [{ text: "+", look: "plus", x: sumRadius, y: sumRadius + 4.5 }];
  const sum = makeBox({ look: "sum", width: 2 * sumRadius, height: 2 * sumRadius, labels });
  frame.parts.push({ box: sum, x: sumX - sumRadius, y: axis - sumRadius });
  return { ...frame, axis };
}

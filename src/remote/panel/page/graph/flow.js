// Lays boxes out from left to right and runs the wires between them.
import { arrangeColumns } from "./columns.js";
import { rankNodes } from "./ranks.js";
import { curveTo, elbows, makeBox } from "./shapes.js";

/** @import { Slot } from "./columns.js" */
/** @import { Box, Wire, WireKind } from "./shapes.js" */
/** @typedef {{ from: number, to: number, y: number, kind: WireKind }} Link */

const columnGap = 38;
const laneGap = 10;

/** @type {(height: number) => Slot} */
const makeSlot = (height) => ({ height, y: 0, before: [], after: [] });

/**
 * @param {Box[]} boxes
 * @returns {Link[]}
 */
function linksBetween(boxes) {
  const indexes = new Map(boxes.map(({ name }, index) => [name, index]));
  return boxes.flatMap(({ inlets }, to) =>
    inlets.flatMap(({ source, y, kind }) => {
      const from = indexes.get(source);
      return from === undefined ? [] : [{ from, to, y, kind }];
    }),
  );
}

class Flow {
  /** @type {Map<string, Slot>} Wires from one box share their way through a column. */
  #passages = new Map();

  /** @param {Box[]} boxes */
  constructor(boxes) {
    this.boxes = boxes;
    // The sound is followed first, so that a loop is drawn from where it enters.
    this.links = linksBetween(boxes).sort((a, b) => Number(a.kind !== "audio") - Number(b.kind !== "audio"));
    const sound = this.links.filter(({ kind }) => kind === "audio");
    const fed = new Set(sound.map(({ to }) => to));
    const starts = sound.map(({ from }) => from).filter((node) => !fed.has(node));
    const { ranks, backward, inLoop } = rankNodes(boxes.length, this.links, starts);
    const last = Math.max(...ranks);
    this.ranks = boxes.map(({ name, block }, index) =>
      block?.kind === "out" ? last : name === "voices" && block === null ? 0 : ranks[index],
    );
    this.backward = backward;
    this.inLoop = inLoop;
    this.slots = boxes.map(({ height }) => makeSlot(height));
    this.columns = Array.from({ length: last + 1 }, () => /** @type {Slot[]} */ ([]));
    this.widths = this.columns.map(() => 0);
    boxes.forEach(({ width }, index) => {
      const rank = this.ranks[index];
      this.columns[rank].push(this.slots[index]);
      this.widths[rank] = Math.max(this.widths[rank], width);
    });
    const closesOnFirst = [...backward].some(({ to }) => this.ranks[to] === 0);
    this.lefts = [closesOnFirst ? columnGap / 2 : 0];
    for (const width of this.widths) this.lefts.push(this.lefts[this.lefts.length - 1] + width + columnGap);
  }

  /**
   * The slots that a forward link goes through, each with the height in it, pulled toward one another.
   * @param {Link} link
   */
  thread(link) {
    const stops = [{ slot: this.slots[link.from], y: this.boxes[link.from].axis }];
    for (let rank = this.ranks[link.from] + 1; rank < this.ranks[link.to]; rank++) {
      const key = `${link.from} ${link.kind} ${rank}`;
      const slot = this.#passages.get(key) ?? makeSlot(0);
      if (!this.#passages.has(key)) this.columns[rank].push(slot);
      this.#passages.set(key, slot);
      stops.push({ slot, y: 0 });
    }
    stops.push({ slot: this.slots[link.to], y: link.y });
    stops.slice(1).forEach((to, index) => {
      const from = stops[index];
      const weight = (link.kind === "audio" ? 4 : 1) * (stops.length === 2 ? 2 : 1);
      from.slot.after.push({ other: to.slot, offset: to.y - from.y, weight });
      to.slot.before.push({ other: from.slot, offset: from.y - to.y, weight });
    });
    return stops;
  }

  /** @param {number} node */
  outlet(node) {
    const { width, axis } = this.boxes[node];
    return [this.lefts[this.ranks[node]] + width, this.slots[node].y + axis];
  }

  /**
   * @param {Link} link
   * @param {number[]} heights In each column from its start to its end.
   * @returns {Wire}
   */
  forwardWire(link, heights) {
    const stretches = heights.slice(1).map((y, index) => {
      const x = this.lefts[this.ranks[link.from] + index + 1];
      return `H${x - columnGap}${curveTo(x - columnGap, heights[index], x, y)}`;
    });
    const path = `M${this.outlet(link.from).join(" ")}${stretches.join("")}`;
    return { kind: this.inLoop.has(link) ? "loop" : link.kind, path };
  }

  /**
   * Each runs back in a lane of its own, under everything in the columns that it spans.
   * @param {number[]} floors The lowest point in each column so far.
   * @returns {Wire[]}
   */
  returnWires(floors) {
    /** @param {Link} link */
    const span = ({ from, to }) => this.ranks[from] - this.ranks[to];
    return [...this.backward]
      .sort((a, b) => span(a) - span(b))
      .map((link, index) => {
        const [first, last] = [this.ranks[link.to], this.ranks[link.from]];
        const lane = Math.max(...floors.slice(first, last + 1)) + laneGap + 4;
        floors.fill(lane - 4, first, last + 1);
        const reach = 10 + 4 * (index % 3);
        const [right, left] = [this.lefts[last + 1] - columnGap + reach, this.lefts[first] - reach];
        const [start, endY] = [this.outlet(link.from), this.slots[link.to].y + link.y];
        const corners = [
          [right, start[1]],
          [right, lane],
          [left, lane],
          [left, endY],
        ];
        return { kind: "return", path: elbows([start, ...corners, [this.lefts[first], endY]]) };
      });
  }
}

/**
 * @param {Box[]} boxes At least one.
 * @returns {Box}
 */
export function flowOf(boxes) {
  const flow = new Flow(boxes);
  const forward = flow.links.filter((link) => !flow.backward.has(link));
  const threads = forward.map((link) => flow.thread(link));
  arrangeColumns(flow.columns);
  const floors = flow.columns.map((column) => Math.max(0, ...column.map(({ y, height }) => y + height)));
  const wires = forward.map((link, index) =>
    flow.forwardWire(
      link,
      threads[index].map(({ slot, y }) => slot.y + y),
    ),
  );
  wires.push(...flow.returnWires(floors));
  const closesOnLast = [...flow.backward].some(({ from }) => flow.ranks[from] === flow.columns.length - 1);
  return makeBox({
    width: flow.lefts[flow.columns.length] - (closesOnLast ? columnGap / 2 : columnGap),
    height: Math.max(...floors) + (flow.backward.size > 0 ? 4 : 0),
    wires,
    parts: boxes.map((box, index) => ({ box, x: flow.lefts[flow.ranks[index]], y: flow.slots[index].y })),
  });
}

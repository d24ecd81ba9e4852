// Orders each column and sets its heights, so that wires run as level as they can and seldom cross.

/**
 * @typedef {object} Slot A box, or a wire on its way through.
 * @property {number} height 0 for a wire.
 * @property {number} y
 * @property {Pull[]} before
 * @property {Pull[]} after
 *
 * @typedef {{ other: Slot, offset: number, weight: number }} Pull A wire is level when y is other.y + offset.
 */

/** @type {(slot: Slot, pulls: Pull[]) => { y: number, weight: number }} */
function wish(slot, pulls) {
  const weight = pulls.reduce((sum, pull) => sum + pull.weight, 0);
  if (weight === 0) return { y: slot.y, weight: 0.01 };
  return { y: pulls.reduce((sum, pull) => sum + pull.weight * (pull.other.y + pull.offset), 0) / weight, weight };
}

/**
 * The heights nearest to those wished for that keep the order and leave room: slots that collide move on as one group.
 * @param {Slot[]} column
 * @param {(slot: Slot) => Pull[]} pullsOn
 */
function settle(column, pullsOn) {
  /** @type {{ count: number, shift: number, weight: number }[]} */
  const groups = [];
  let stacked = 0;
  const offsets = column.map((slot, index) => {
    if (index > 0) stacked += column[index - 1].height + (slot.height > 0 && column[index - 1].height > 0 ? 14 : 10);
    const { y, weight } = wish(slot, pullsOn(slot));
    const group = { count: 1, shift: y - stacked, weight };
    for (let above; (above = groups.at(-1)) && above.shift > group.shift; groups.pop()) {
      group.shift = (above.shift * above.weight + group.shift * group.weight) / (above.weight + group.weight);
      group.weight += above.weight;
      group.count += above.count;
    }
    groups.push(group);
    return stacked;
  });
  const shifts = groups.flatMap(({ count, shift }) => Array(count).fill(shift));
  column.forEach((slot, index) => (slot.y = Math.round(offsets[index] + shifts[index])));
}

/**
 * Only the strongest pulls count, so that one wire runs quite straight rather than all of them nearly.
 * @param {Pull[]} pulls
 */
function strongest(pulls) {
  const most = Math.max(...pulls.map(({ weight }) => weight));
  return pulls.filter(({ weight }) => weight === most);
}

/**
 * Afterwards the highest slot is at 0.
 * @param {Slot[][]} columns
 */
export function arrangeColumns(columns) {
  /** @type {(order: Slot[][], pullsOn: (slot: Slot) => Pull[]) => void} */
  const sweep = (order, pullsOn) => {
    for (const column of order) {
      const middles = new Map(
        column.map((slot) => [slot, wish(slot, pullsOn(slot)).y + Math.min(slot.height, 40) / 2]),
      );
      column.sort((a, b) => (middles.get(a) ?? 0) - (middles.get(b) ?? 0));
      settle(column, pullsOn);
    }
  };
  const reversed = [...columns].reverse();
  for (let round = 0; round < 4; round++) {
    sweep(reversed, (slot) => slot.after);
    sweep(columns, (slot) => slot.before);
  }
  for (const column of reversed) settle(column, (slot) => strongest(slot.after));
  for (const column of columns) settle(column, (slot) => strongest(slot.before));
  for (const column of reversed) settle(column, (slot) => strongest(slot.before.length > 0 ? slot.before : slot.after));

  const top = Math.min(...columns.flatMap((column) => column.slice(0, 1).map(({ y }) => y)));
  for (const slot of columns.flat()) slot.y -= top;
}

// Which names in a node's expressions are drawn as wires, and which are written on it.

/**
 * @typedef {object} Scope Where a node stands: in a voice, at the top level or in a module.
 * @property {string} prefix In front of the names of the nodes there.
 * @property {Map<string, import("../api.js").Block>} nodes
 * @property {Set<string>} params
 *
 * @typedef {object} Cable
 * @property {string} input
 * @property {boolean} isMain Whether it carries the sound itself.
 * @property {{ source: string, kind: import("./shapes.js").WireKind }[]} wires
 * @property {string[]} knobs Params, MIDI controls and the tempo.
 */

/**
 * Whether a block is a voice's `out`, `sequence` or `arp`, which no cable can name.
 * @param {import("../api.js").Block["kind"]} kind
 */
export const isVoiceKey = (kind) => ["out", "sequence", "arp"].includes(kind);

const namePattern = /(?<![\w.])[A-Za-z_]\w*(?:\.\w+)?/g;

/**
 * @param {import("../api.js").Block} block
 * @param {Scope} scope
 * @returns {Cable[]}
 */
export function cablesOf(block, scope) {
  const given = Object.entries(block.cables);
  if (block.kind === "out" && given.length === 0) given.push(["out", "voices"]);
  const reads = new Set(block.reads.map((read) => read.toLowerCase()));
  return given.map(([input, expression]) => {
    const isMain = block.kind === "out" || input === "in" || input.startsWith("in_");
    /** @type {Set<string>[]} */
    const [sources, knobs, noteValues] = [new Set(), new Set(), new Set()];
    for (const [name] of expression.matchAll(namePattern)) {
      const head = name.split(".")[0];
      const lower = name.toLowerCase();
      if (![scope.prefix + head, head, name].some((read) => reads.has(read.toLowerCase()))) continue;
      if (scope.nodes.has(scope.prefix + head)) sources.add(scope.prefix + head);
      else if (scope.params.has(head)) knobs.add(head);
      else if (lower.startsWith("midi.")) knobs.add(lower.slice("midi.".length));
      else if (lower.startsWith("tempo.")) knobs.add(lower);
      else if (lower.startsWith("voices.") && reads.has(lower)) sources.add(`voices.${name.slice(head.length + 1)}`);
      else if (lower === "note.trigger" && isMain) sources.add(lower);
      else if (lower.startsWith("note.")) noteValues.add(lower);
      else sources.add(/^(voices|input)$/i.test(head) ? head.toLowerCase() : head);
    }
    // A note's own values are read nearly everywhere, so they get a wire only where they are the signal input.
    const drawn = isMain && sources.size === 0 ? noteValues : sources;
    const wires = [...drawn].map((source) => {
      const isSound = isMain && scope.nodes.get(source)?.kind !== "envelope";
      return { source, kind: /** @type {"audio" | "control"} */ (isSound ? "audio" : "control") };
    });
    return { input, isMain, wires, knobs: [...knobs] };
  });
}

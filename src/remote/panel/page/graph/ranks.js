// Puts the nodes of a directed graph into columns, so that only the edges that close loops run backward.

/** @typedef {{ from: number, to: number }} Edge */

/**
 * @template {Edge} E
 * @param {number} count
 * @param {E[]} edges
 * @param {number[]} starts Nodes to try first as the beginning of a loop.
 * @returns {{ ranks: number[], backward: Set<E>, inLoop: Set<E> }}
 */
export function rankNodes(count, edges, starts) {
  const nodes = [...Array(count).keys()];
  const outgoing = nodes.map(() => /** @type {E[]} */ ([]));
  const incoming = nodes.map(() => /** @type {E[]} */ ([]));
  for (const edge of edges) {
    outgoing[edge.from].push(edge);
    incoming[edge.to].push(edge);
  }

  // Depth first from where the signal enters. An edge to a node that is still open closes a loop.
  /** @type {Set<E>} */
  const backward = new Set();
  /** @type {number[]} */
  const finished = [];
  const progress = nodes.map(() => "new");
  /** @param {number} node */
  const visit = (node) => {
    if (progress[node] !== "new") return;
    progress[node] = "open";
    for (const edge of outgoing[node]) {
      if (progress[edge.to] === "open") backward.add(edge);
      visit(edge.to);
    }
    progress[node] = "done";
    finished.push(node);
  };
  for (const node of [...starts, ...nodes]) visit(node);
  const order = [...finished].reverse();

  // Walking against the edges in that order gathers each strongly connected component (Kosaraju).
  const components = nodes.map(() => -1);
  /** @type {(node: number, root: number) => void} */
  const gather = (node, root) => {
    if (components[node] >= 0) return;
    components[node] = root;
    for (const edge of incoming[node]) gather(edge.from, root);
  };
  for (const node of order) gather(node, node);
  const inLoop = new Set(edges.filter(({ from, to }) => components[from] === components[to]));

  // As early as its inputs allow, and then as late as its users allow, which keeps a modulator beside its target.
  const ranks = nodes.map(() => 0);
  /** @param {number} node */
  const users = (node) => outgoing[node].filter((edge) => !backward.has(edge)).map((edge) => edge.to);
  for (const node of order) for (const user of users(node)) ranks[user] = Math.max(ranks[user], ranks[node] + 1);
  for (const node of finished) {
    if (users(node).length > 0) ranks[node] = Math.min(...users(node).map((user) => ranks[user])) - 1;
  }
  return { ranks, backward, inLoop };
}

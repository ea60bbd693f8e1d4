import assert from "node:assert/strict";

export const serial = {
  once: (make) => make(),
  forEach(_name, count, task) {
    for (let index = 0; index < count; index++) task(index);
  },
};

export function graphOf(vertices, edges) {
  const lists = Array.from({ length: vertices }, () => new Set());
  for (const [u, v] of edges) {
    lists[u].add(v);
    lists[v].add(u);
  }
  const start = new Int32Array(vertices + 1);
  lists.forEach((list, v) => (start[v + 1] = start[v] + list.size));
  return { vertices, start, neighbours: Int32Array.from(lists.flatMap((list) => [...list].sort((a, b) => a - b))) };
}

/** Checks all that the type Dissection promises. */
export function assertValid(graph, { depth, order, begin, end, startsFront }) {
  assert.deepEqual(
    order.slice().sort(),
    Int32Array.from(order, (_, k) => k),
  );
  assert.equal(order.length, graph.vertices);
  const nodeOf = new Int32Array(graph.vertices);
  let next = 0;
  (function visit(node) {
    if (node < 2 ** depth) [2 * node, 2 * node + 1].forEach(visit);
    else if (begin[node] < end[node]) assert.equal(startsFront[begin[node]], 1, "a cell starts with a front");
    assert.equal(begin[node], next, "the nodes are in postorder");
    assert.ok(end[node] >= next);
    while (next < end[node]) nodeOf[order[next++]] = node;
  })(1);
  assert.equal(next, graph.vertices);
  for (let v = 0; v < graph.vertices; v++) {
    for (let e = graph.start[v]; e < graph.start[v + 1]; e++) {
      let lower = nodeOf[graph.neighbours[e]];
      if (lower < nodeOf[v]) continue;
      while (lower > nodeOf[v]) lower >>= 1;
      assert.equal(lower, nodeOf[v], "no edge joins unrelated nodes");
    }
  }
}

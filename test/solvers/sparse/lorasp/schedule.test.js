import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { SetsBuilder } from "../../../../dist/partition/graph/sets.js";
import { Distance, findReach } from "../../../../dist/solvers/sparse/lorasp/clusters/reach.js";
import { schedule } from "../../../../dist/solvers/sparse/lorasp/clusters/schedule.js";

function graphOf(count, edges) {
  const lists = Array.from({ length: count }, () => new Set());
  for (const [a, b] of edges.filter(([a, b]) => a !== b)) [lists[a].add(b), lists[b].add(a)];
  const sets = new SetsBuilder(count);
  for (const list of lists) {
    for (const other of list) sets.add(other);
    sets.close();
  }
  const distance = (a, b) => (a === b ? 0 : lists[a].has(b) ? 1 : [...lists[a]].some((c) => lists[c].has(b)) ? 2 : 3);
  return { sets, lists, distance };
}

test("classes and colours are those of the paper's definitions, on any graph", () => {
  const count = 32;
  const edge = fc.tuple(fc.nat(count - 1), fc.nat(6)).map(([a, step]) => [a, (a + step) % count]);
  const holds = (edges, shift) => {
    const { sets, lists, distance } = graphOf(count, edges);
    const reach = findReach(sets);
    const { colours, phase } = schedule(reach, shift);
    const isD1 = (a) => [...lists[a]].some((b) => a >> shift !== b >> shift);
    for (let a = 0; a < count; a++) {
      assert.equal(Math.max(1, phase[a] - colours + 2), isD1(a) ? 1 : [...lists[a]].some(isD1) ? 2 : 3);
      const listed = reach.items.subarray(reach.start[a], reach.start[a + 1]);
      for (let b = 0; b < count; b++) {
        const found = listed.includes(b) ? reach.distance[reach.start[a] + listed.indexOf(b)] : undefined;
        assert.equal(found, [Distance.self, Distance.near, Distance.far][distance(a, b)]);
        if (a >> shift !== b >> shift && distance(a, b) <= 2) assert.notEqual(phase[a], phase[b]);
      }
    }
  };
  fc.assert(fc.property(fc.array(edge, { maxLength: 80 }), fc.nat(5), holds), { seed: 1, numRuns: 60 });
});

test("four subdomains of a grid need four colours at most, as in the paper's figure 2", () => {
  const n = 8;
  const number = (x, y) => 16 * (2 * (x >> 2) + (y >> 2)) + 4 * (x & 3) + (y & 3);
  const edges = [];
  for (let x = 0; x < n; x++) {
    for (let y = 1; y < n; y++) edges.push([number(x, y - 1), number(x, y)], [number(y - 1, x), number(y, x)]);
  }
  assert.ok(schedule(findReach(graphOf(n * n, edges).sets), 4).colours <= 4);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { dissect } from "../../dist/partition/dissect/dissect.js";
import { shareSeparators } from "../../dist/partition/cells/sharing.js";
import { assertValid, graphOf, serial } from "./support.js";

const perVertex = (count, value) => fc.array(value, { minLength: count, maxLength: count });

const problems = fc.integer({ min: 1, max: 300 }).chain((n) => {
  const vertex = fc.nat(n - 1);
  const coordinate = fc.constantFrom(fc.nat(5), fc.double({ min: -1, max: 1, noNaN: true }), fc.double());
  return fc.record({
    n: fc.constant(n),
    edges: fc.array(fc.tuple(vertex, vertex), { maxLength: 3 * n, size: "max" }),
    band: fc.nat(3),
    hubs: fc.array(vertex, { maxLength: 2 }),
    copies: fc.constantFrom(1, 1, 3),
    depth: fc.nat(7),
    points: fc.option(fc.tuple(fc.nat(4), coordinate).chain(([axes, value]) => perVertex(axes, perVertex(n, value)))),
    parts: fc.option(perVertex(n, fc.constantFrom(0, 1, 2, 7, 2 ** 31 - 1)), { freq: 2 }),
  });
});

function build({ n, edges, band, hubs, copies, depth, points, parts }) {
  const all = [...edges];
  for (let v = 0; v < n; v++) {
    for (let u = Math.max(0, v - band + 1); u <= v; u++) all.push([u, v]);
    for (const hub of hubs) all.push([hub, v]);
  }
  const copiesOf = (v) => Array.from({ length: copies }, (_, copy) => copies * v + copy);
  const blocks = all.flatMap(([u, v]) => copiesOf(u).flatMap((i) => copiesOf(v).map((j) => [i, j])));
  const repeat = (values) => values.flatMap((value) => Array(copies).fill(value));
  const options = { depth };
  if (parts) options.parts = Int32Array.from(repeat(parts));
  if (points) {
    options.coordinates = {
      rows: copies * n,
      columns: points.length,
      values: Float64Array.from(repeat(points.flat())),
    };
  }
  return { graph: graphOf(copies * n, blocks), options };
}

const backwards = {
  once: serial.once,
  forEach: (name, count, task) => serial.forEach(name, count, (index) => task(count - 1 - index)),
};

test("any graph, with any coordinates and parts, gets a valid dissection", () => {
  fc.assert(
    fc.property(problems, (problem) => {
      const { graph, options } = build(problem);
      assertValid(graph, dissect(serial, graph, options));
    }),
    { numRuns: 500, seed: 1 },
  );
});

test("the result does not depend on the order in which tasks run", () => {
  fc.assert(
    fc.property(problems, (problem) => {
      const { graph, options } = build(problem);
      assert.deepEqual(dissect(backwards, graph, options), dissect(serial, graph, options));
    }),
    { numRuns: 150, seed: 2 },
  );
});

test("separators that are shared while the cells are ordered are shared as they are afterwards", () => {
  let sharedEarly = 0;
  fc.assert(
    fc.property(problems, fc.constantFrom(serial, backwards), (problem, loop) => {
      const { graph, options } = build(problem);
      let sharing;
      const meanwhile = (outline) => (sharing = shareSeparators(graph, outline));
      const [dissection, plain] = [dissect(loop, graph, { ...options, meanwhile }), dissect(serial, graph, options)];
      assert.deepEqual(dissection, plain);
      if (!sharing) return;
      sharedEarly++;
      assert.deepEqual(sharing, shareSeparators(graph, plain));
    }),
    { numRuns: 100, seed: 3 },
  );
  assert.ok(sharedEarly > 50);
});

test("the empty graph has an empty dissection", () => {
  const graph = graphOf(0, []);
  const coordinates = { rows: 0, columns: 2, values: new Float64Array(0) };
  for (const depth of [0, 3]) {
    assertValid(graph, dissect(serial, graph, { depth }));
    assertValid(graph, dissect(serial, graph, { depth, coordinates, parts: new Int32Array(0) }));
  }
});

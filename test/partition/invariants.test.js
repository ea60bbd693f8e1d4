import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { shareSeparators } from "../../dist/partition/cells/sharing.js";
import { build, problems } from "./problems.js";
import { assertValid, dissect, graphOf, patchOf, serial } from "./support.js";

const backwards = {
  threads: 3,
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
    fc.property(problems, (problem) => {
      const { graph, options } = build(problem);
      const patch = patchOf({ ...serial, threads: 2 }, graph, { ...options, shares: true });
      if (!patch.sharing) return;
      sharedEarly++;
      assert.deepEqual(patch.sharing, shareSeparators(patch.graph, patch.dissection));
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

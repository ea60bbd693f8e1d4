/** Small graphs of all kinds, with options to dissect them by. */
import fc from "fast-check";
import { graphOf } from "./support.js";

const perVertex = (count, value) => fc.array(value, { minLength: count, maxLength: count });

export const problems = fc.integer({ min: 1, max: 300 }).chain((n) => {
  const vertex = fc.nat(n - 1);
  const coordinate = fc.constantFrom(fc.nat(5), fc.double({ min: -1, max: 1, noNaN: true }), fc.double());
  return fc.record({
    n: fc.constant(n),
    edges: fc.array(fc.tuple(vertex, vertex), { maxLength: 3 * n, size: "max" }),
    band: fc.nat(3),
    hubs: fc.array(vertex, { maxLength: 2 }),
    copies: fc.constantFrom(1, 1, 3),
    depth: fc.nat(7),
    gatheredEdges: fc.constantFrom(40, 400, 2 ** 21),
    mayBeOneCell: fc.boolean(),
    points: fc.option(fc.tuple(fc.nat(4), coordinate).chain(([axes, value]) => perVertex(axes, perVertex(n, value)))),
    parts: fc.option(perVertex(n, fc.constantFrom(0, 1, 2, 7, 2 ** 31 - 1)), { freq: 2 }),
  });
});

export function build({ n, edges, band, hubs, copies, depth, gatheredEdges, mayBeOneCell, points, parts }) {
  const all = [...edges];
  for (let v = 0; v < n; v++) {
    for (let u = Math.max(0, v - band + 1); u <= v; u++) all.push([u, v]);
    for (const hub of hubs) all.push([hub, v]);
  }
  const copiesOf = (v) => Array.from({ length: copies }, (_, copy) => copies * v + copy);
  const blocks = all.flatMap(([u, v]) => copiesOf(u).flatMap((i) => copiesOf(v).map((j) => [i, j])));
  const repeat = (values) => values.flatMap((value) => Array(copies).fill(value));
  const options = { depth, gatheredEdges, mayBeOneCell };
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

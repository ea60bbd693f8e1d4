import assert from "node:assert/strict";
import { test } from "node:test";
import { readMatrix, solve } from "../../../dist/index.js";
import { Cluster } from "../../../dist/launcher/job/cluster.js";
import { KINDS } from "../kinds.js";
import { assertBelow, assertClose, Random, residual, transposed, tripletsOf, withoutCoords } from "../support.js";

async function withDenseRow(name) {
  const sparse = withoutCoords(await readMatrix(`gallery:${name}`));
  const a = tripletsOf(sparse, sparse.rows + 1);
  for (let j = 0; j < a.columns; j++) a.add(sparse.rows, j, Math.sin(j));
  return a;
}

/** The first unknown is coupled to all others, so the partition sets it aside. */
async function withHub(name) {
  const sparse = await readMatrix(`gallery:${name}`);
  const a = tripletsOf(sparse);
  for (let j = 1; j < a.rows; j++) a.connect(0, j, 1e-3);
  return a;
}

const CASES = [
  [await withHub("poisson2d,n=40"), {}],
  [withoutCoords(await readMatrix("gallery:contrast2d,n=70")), { skip: 1 }],
  [withoutCoords(await readMatrix("gallery:poisson3d,n=20")), { tol: 0 }],
  [withoutCoords(await readMatrix("gallery:advection2d,n=60")), { skip: 2, tol: 1e-7 }],
  [withoutCoords(await readMatrix("gallery:helmholtz2d,n=60")), {}],
  [KINDS["saddle point"](new Random(1), 2000), {}],
  [await withDenseRow("invpoisson2d,n=40,aspect=1.5"), { skip: 1 }],
  [transposed(await withDenseRow("invpoisson3d,n=9")), {}],
];

test("any ranks and threads give the same bits, and every rank works", async () => {
  const answers = [];
  for (const [ranks, threads] of [
    [1, 1],
    [1, 3],
    [2, 1],
    [3, 2],
    [5, 1],
  ]) {
    for (const [index, [a, options]] of CASES.entries()) {
      const b = new Random(index).vector(a.rows);
      const { x, report } = await solve(a, b, { ...options, ranks, threads });
      assertBelow(residual(a, x, b), 1e-10);
      assert.deepEqual(x, (answers[index] ??= x), `case ${index} on ${ranks} x ${threads}`);
      assert.equal(new Set(report.ranks.filter((rank) => rank.tasks > 0).map((rank) => rank.pid)).size, ranks);
    }
  }
});

test("more ranks than unknowns", async () => {
  const a = { rows: 2, columns: 2, rowIndex: [0, 1], columnIndex: [1, 0], values: [2, 4] };
  assertClose((await solve(a, [1, 1], { ranks: 5, threads: 1 })).x, [0.25, 0.5], 1e-15);
});

test("each rank holds its share of the factor, and gives every block back, even when cancelled", async () => {
  const cluster = await Cluster.start({ ranks: 3, threads: 1, hostFirstRank: true });
  const module = new URL("./programs/count-blocks.js", import.meta.url).href;
  try {
    for (const [name, options] of [
      ["poisson2d,n=160"],
      ["helmholtz2d,n=160"],
      // Small enough that Cholesky is tried, and fails.
      ["helmholtz2d,n=100"],
      ["invpoisson2d,n=120"],
      ["advection2d,n=100", { method: "hif" }],
      ["poisson2d,n=100", { method: "sgf", tol: 1e-3 }],
    ]) {
      const { value } = await cluster.run({ module, input: { name: `gallery:${name}`, options } });
      for (const { held, left } of value) {
        assertBelow(held / value.reduce((sum, rank) => sum + rank.held, 0), 0.45, "a rank's share");
        assert.equal(left, 0);
      }
    }
  } finally {
    await cluster.close();
  }
});

import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { loadFactor } from "../../../../dist/index.js";
import { assertClose, Random } from "../../support.js";
import { clustered, logarithmic, METHODS, product, table, whole, withFactor } from "./support.js";

const SIZE = 900;
const folder = mkdtempSync(join(tmpdir(), "spandrel-skeleton-"));
after(() => rmSync(folder, { recursive: true }));

const points = clustered(SIZE, 2);
const PROBLEMS = [
  { a: { kind: "gallery", problem: "square,n=30" } },
  { a: logarithmic(points, () => 3, Math.sin), coords: table(points) },
];
const RUNS = PROBLEMS.flatMap((problem) => METHODS.map((method) => ({ ...problem, method })));
const x = { rows: SIZE, columns: 2, values: new Random(1).vector(2 * SIZE) };

async function resultsOf(factor) {
  const { factorEntries, compression, steps } = factor.report;
  return {
    factorEntries,
    compression,
    determinant: await factor.logDeterminant(),
    product: await factor.multiply(x),
    inverse: await factor.applyInverse(x),
    root: steps[0].factorization === "cholesky" && (await factor.multiplySquareRoot(x)),
  };
}

test("any ranks and threads give the same bits, also from a factor that other ranks saved", async () => {
  const fileOf = (index) => join(folder, `${index}.factor`);
  const expected = [];
  for (const [index, { a, ...options }] of RUNS.entries()) {
    await withFactor(a, { ...options, tol: 1e-4, ranks: 3 }, async (factor) => {
      expected.push(await resultsOf(factor));
      await factor.save(fileOf(index));
    });
  }
  for (const [index, { a, ...options }] of RUNS.entries()) {
    assert.deepEqual(await withFactor(a, { ...options, tol: 1e-4, threads: 2 }, resultsOf), expected[index]);
  }
  for (const index of RUNS.keys()) {
    const loaded = await loadFactor(fileOf(index), { ranks: 2, threads: 1 });
    assert.deepEqual(await resultsOf(loaded), expected[index]);
    await loaded.close();
  }
});

test("a factor that the first version of the format stored is still read", async () => {
  const size = 136;
  const a = whole(size, (i, j) => (i === j ? size * size : i - j));
  const y = new Random(2).vector(size);
  const factor = await loadFactor(fileURLToPath(new URL("toeplitz-simple-136.factor", import.meta.url)), {
    ranks: 2,
    threads: 1,
  });
  assertClose(await factor.applyInverse(product(a, y)), y, 1e-10);
  await factor.close();
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { EigenvalueDecomposition } from "ml-matrix";
import { Cluster } from "../../../dist/launcher/job/cluster.js";
import { assemble } from "../../../dist/matrix/assemble.js";
import { assertBelow, dense, forEachEntry, Random, Triplets } from "../support.js";

const module = new URL("./programs/indefinite.js", import.meta.url).href;
const N = 6;
const FLUXES = 2 * N * (N + 1);

/** Mixed Darcy flow on a staggered grid: the fluxes, and then a pressure in each cell. */
function darcy(resistanceOf, regularization = 0) {
  const a = new Triplets(FLUXES + N * N);
  for (let f = 0; f < FLUXES; f++) a.add(f, f, resistanceOf(f));
  for (let cell = 0; cell < N * N; cell++) {
    const [p, west, south] = [FLUXES + cell, cell + Math.floor(cell / N), FLUXES / 2 + cell];
    [west, west + 1, south, south + N].forEach((f, k) => a.addSymmetric(p, f, k % 2 ? 1 : -1));
    if (regularization) a.add(p, p, -regularization);
  }
  return a;
}

function inRandomUnits(a) {
  const units = new Random(1).vector(a.rows).map((u) => 2 ** Math.round(60 * u));
  return a.map((i, j, value) => [i, j, value * units[i] * units[j]]);
}

function randomSymmetric(seed) {
  const random = new Random(seed);
  const a = new Triplets(1 + random.below(70));
  for (let k = random.below(3 * a.rows); k > 0; k--) {
    a.addSymmetric(random.below(a.rows), random.below(a.rows), random.signed() * 10 ** (random.below(41) - 20));
  }
  return a;
}

const SADDLES = {
  "plain units": darcy(() => 1),
  "a tiny first block": darcy(() => 1e-14),
  "a huge first block": darcy(() => 1e14),
  "random units": inRandomUnits(darcy(() => 1)),
  "a tiny regularization": inRandomUnits(darcy(() => 1, 1e-20)),
  "two layers": darcy((f) => (f % (FLUXES / 2) < FLUXES / 4 ? 1 : 1e9)),
  "a flux without resistance": darcy((f) => (f === 17 ? 1e-25 : 1)),
};
const MATRICES = [...Object.values(SADDLES), ...Array.from({ length: 30 }, (_, seed) => randomSymmetric(seed))];

async function prepare(layout, matrices = MATRICES) {
  const cluster = await Cluster.start({ ...layout, hostFirstRank: true });
  const input = matrices.map((a) => assemble({ ...a }));
  return (await cluster.run({ module, input }).finally(() => cluster.close())).value;
}

const results = await prepare({ ranks: 1, threads: 1 });
const scaled = MATRICES.map((a, k) =>
  a.map((i, j, value) => [i, j, results[k].scale[i] * value * results[k].scale[j]]),
);

test("a saddle point is well conditioned once scaled, in any units", () => {
  Object.keys(SADDLES).forEach((name, k) => {
    const sizes = new EigenvalueDecomposition(dense(scaled[k]), { assumeSymmetric: true }).realEigenvalues.map(
      Math.abs,
    );
    assertBelow(Math.max(...sizes) / Math.min(...sizes), 200, `the condition number with ${name}`);
  });
});

test("the largest scaled entry of each row is near one, unless the row is empty", () => {
  scaled.forEach((a, k) => {
    const largest = new Float64Array(a.rows);
    forEachEntry(assemble({ ...a }), (i, _, value) => (largest[i] = Math.max(largest[i], Math.abs(value))));
    assert.ok(results[k].scale.every((scale) => scale > 0 && scale < Infinity));
    for (const size of largest) assert.ok(size === 0 || (size > 0.75 && size < 1.3), `${size} in matrix ${k}`);
  });
});

test("each pressure gets a flux of its own cell that no other has", () => {
  const [{ partner }, entries] = [results[0], dense(MATRICES[0])];
  assert.ok(partner.slice(0, FLUXES).every((f) => f < 0));
  assert.equal(new Set(partner.slice(FLUXES)).size, N * N);
  for (let p = FLUXES; p < partner.length; p++) assert.equal(Math.abs(entries.get(p, partner[p])), 1);
});

test("any ranks give the same scales and partners", async () => {
  assert.deepEqual(await prepare({ ranks: 3, threads: 1 }, MATRICES.slice(3, 9)), results.slice(3, 9));
});

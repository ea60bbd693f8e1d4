import assert from "node:assert/strict";
import { test } from "node:test";
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { InputError, solve } from "../../../dist/index.js";
import { assertBelow, Random, tripletsOf } from "../support.js";
import { asColumns, errorOn, gallery, iterationsOf, sampled, scatteredMesh, SCHEMES, withFactor } from "./support.js";

const ROUNDING = 1e-9;
const NOT_PRESERVED = 1e-7;
const POLYNOMIALS = [
  () => 3,
  ([x, y, z = 0]) => 1 + 2 * x - 3 * y + z,
  ([x, y, z = 0]) => x * x - 2 * x * y + 3 * y * y + z * z - y * z + 4 * x * z + x,
  ([x, y]) => x * x * y + y ** 3,
];

async function assertPreserves(a, options, kept, lost) {
  await withFactor(a, options, async (factor) => {
    for (const v of kept) assertBelow(await errorOn(factor, a, v), ROUNDING, "the error on a preserved vector");
    assertBelow(NOT_PRESERVED, await errorOn(factor, a, lost), "the floor for the error on another vector");
  });
}

const contrast = await gallery("contrast3d,n=20,contrast=100");
const beam = await gallery("beam,n=5");

for (const scheme of SCHEMES) {
  test(`the factor acts as A does on polynomials of its degree, and not on the next: ${scheme}`, async () => {
    const vectors = POLYNOMIALS.map((f) => sampled(contrast.coords, f));
    for (const degree of [0, 1, 2]) {
      const options = { method: "sgf", scheme, degree };
      await assertPreserves(contrast, options, vectors.slice(0, degree + 1), vectors[degree + 1]);
    }
  });

  test(`the factor is symmetric positive definite: ${scheme}`, async () => {
    const a = await gallery("contrast2d,n=20");
    const options = { method: "sgf", scheme, degree: 0, skip: 0 };
    const inverse = await withFactor(a, options, (factor) => {
      assert.ok(factor.report.levels.some((level) => level.sparsified > 0));
      return factor.applyInverse(Matrix.eye(a.rows));
    });
    assertBelow(Matrix.sub(inverse, inverse.transpose()).norm(), 1e-12 * inverse.norm(), "the asymmetry");
    assert.ok(new CholeskyDecomposition(Matrix.add(inverse, inverse.transpose())).isPositiveDefinite());
  });
}

test("pieces of polynomials are preserved too, but by spaND only whole ones", async () => {
  // The first cut halves the cube across its first axis.
  const piece = sampled(contrast.coords, (point) => (point[0] < 10 ? POLYNOMIALS[1](point) : 0));
  const whole = sampled(contrast.coords, POLYNOMIALS[1]);
  const rough = new Random(1).vector(contrast.rows);
  for (const scheme of SCHEMES) await assertPreserves(contrast, { method: "sgf", scheme }, [piece], rough);
  await assertPreserves(contrast, { method: "spand", degree: 1, tol: 0.2 }, [whole], piece);
});

test("a user's vectors are preserved, whatever their scale, also without coordinates and by LU", async () => {
  for (const a of [scatteredMesh(1500), await gallery("advection2d,n=50,velocity=20")]) {
    const random = new Random(2);
    const nearNull = [random.vector(a.rows).map((value) => 1e-30 * value), random.vector(a.rows)];
    for (const options of [
      { method: "sgf" },
      { method: "sgf", scheme: "gen-all-all" },
      { method: "spand", tol: 0.3 },
      { method: "hif", tol: 0.1 },
    ]) {
      const given = { ...options, skip: 1, coords: undefined, nearNull: asColumns(nearNull) };
      await assertPreserves(a, given, nearNull, random.vector(a.rows));
    }
  }
});

test("rigid-body modes are preserved, by name or as linear fields, in either order of the unknowns", async () => {
  const motion = ([x, y, z], i) => [1 + 2 * y - z, 2 - 2 * x + 3 * z, x - 3 * y - 1][i % 3];
  const [rigid, bent] = [motion, ([x], i) => (i % 3 === 1 ? x * x : 0)].map((f) => sampled(beam.coords, f));
  for (const options of [
    { method: "sgf", rigidBody: true },
    { method: "sgf", degree: 1 },
    { method: "hif", rigidBody: true, tol: 0.1 },
    { tol: 0.1 },
  ]) {
    await assertPreserves(beam, options, [rigid], bent);
  }

  const moved = (i) => ((i % 3) * beam.rows) / 3 + Math.floor(i / 3);
  const byComponent = (v) => v.reduce((result, value, i) => ((result[moved(i)] = value), result), v.slice());
  const blocked = tripletsOf(beam).map((i, j, value) => [moved(i), moved(j), value]);
  const coords = asColumns([0, 1, 2].map((axis) => byComponent(sampled(beam.coords, (p) => p[axis]))));
  await assertPreserves(blocked, { method: "sgf", rigidBody: true, coords }, [byComponent(rigid)], byComponent(bent));
});

test("without coordinates, each component's constant is preserved", async () => {
  const translation = sampled(beam.coords, (_, i) => [1, -2, 5][i % 3]);
  const options = { method: "sgf", coords: undefined };
  await assertPreserves(beam, { ...options, unknownsPerNode: 3 }, [translation], new Random(1).vector(beam.rows));
  await assertPreserves(beam, options, [translation.map(() => 1)], translation);
});

test("auto preserves vectors in elasticity and plates, where that saves iterations, and not in diffusion", async () => {
  const preserved = (a) => withFactor(a, {}, (factor) => factor.report.steps[0].preservedVectors);
  for (const [a, count] of [
    [await gallery("beam,n=8"), 6],
    [await gallery("biharmonic2d,n=100"), 3],
  ]) {
    assert.equal(await preserved(a), count);
    assertBelow(await iterationsOf(a, {}), 0.7 * (await iterationsOf(a, { method: "spand" })), "auto's iterations");
  }
  assert.equal(await preserved(contrast), undefined);
});

test("the schemes are as accurate as the paper orders them", async () => {
  const a = await gallery("poisson3d,n=24");
  const counts = [];
  for (const scheme of SCHEMES) counts.push(await iterationsOf(a, { method: "sgf", scheme }));
  assert.ok(counts[0] < counts[1] && counts[1] <= counts[2] + 1 && counts[2] < counts[3], `${counts}`);
});

test("where all is compressed, no interface keeps more than its neighbours' pieces", async () => {
  const a = await gallery("poisson2d,n=128");
  // An edge of a square has 6 other edges and 6 corners around it, and a square 4 squares.
  for (const [scheme, neighbours] of [
    ["nest-all-all", 12],
    ["gen-all-all", 4],
  ]) {
    const levels = await withFactor(a, { method: "sgf", scheme, degree: 0, skip: 4 }, (factor) => factor.report.levels);
    const compressed = levels.filter((level) => level.sparsified > 0);
    assert.ok(compressed.length >= 2);
    for (const level of compressed) assertBelow(level.largestInterface, 1 + neighbours, "the largest interface");
  }
});

test("vectors that cannot be made, and clusters that are too large, are refused", async () => {
  const a = await gallery("poisson2d,n=6");
  const refuses = (options, words) =>
    assert.rejects(
      solve({ ...a, coords: undefined }, new Float64Array(a.rows).fill(1), { method: "sgf", threads: 1, ...options }),
      (error) => error instanceof InputError && words.test(error.message),
    );
  const random = (columns) => ({ rows: a.rows, columns, values: new Random(1).vector(a.rows * columns) });
  await refuses({ degree: 1 }, /degree 1 need the coordinates/);
  await refuses({ degree: 3 }, /0, 1 or 2/);
  await refuses({ rigidBody: true, coords: a.coords }, /each of the 2 axes/);
  await refuses({ unknownsPerNode: 5 }, /36 unknowns .* nodes of 5/);
  await refuses({ nearNull: [1, 2, 3] }, /3 rows/);
  await refuses({ degree: 2, coords: random(20) }, /231 vectors .* limit/);
  await refuses({ method: "hif", scheme: "nest-2-2" }, /no option scheme/);
  await assert.rejects(iterationsOf(contrast, { method: "sgf", scheme: "gen-all-all", skip: 9 }), /8000 .* limit/);
});

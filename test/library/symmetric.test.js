import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { Matrix } from "ml-matrix";
import { factorize, solve } from "../../dist/index.js";
import { assertClose } from "../solvers/support.js";

// [4 1 0; 1 5 2; 0 2 6] times [1, 2, 3]
const [B, X] = [
  [6, 17, 22],
  [1, 2, 3],
];
const SHAPE = { rows: 3, columns: 3 };
const LOWER = { ...SHAPE, rowStart: [0, 1, 3, 5], columnIndex: [0, 0, 1, 1, 2], values: [4, 1, 5, 2, 6] };
const lowerObject = () => Matrix.from1DArray(3, 3, [4, 0, 0, 1, 5, 0, 0, 2, 6]);
const FORMS = {
  "lower CSR": LOWER,
  "upper CSC": { ...SHAPE, columnStart: LOWER.rowStart, rowIndex: LOWER.columnIndex, values: LOWER.values },
  "triplets of either triangle": {
    ...SHAPE,
    rowIndex: [0, 1, 1, 1, 1, 2],
    columnIndex: [0, 0, 0, 1, 2, 2],
    values: [4, 0.5, 0.5, 5, 2, 6],
  },
  "both triangles": {
    ...SHAPE,
    rowStart: [0, 2, 5, 7],
    columnIndex: [0, 1, 0, 1, 2, 1, 2],
    values: [4, 1, 1 + 1e-15, 5, 2, 2, 6],
  },
  "all entries": { ...SHAPE, values: [4, 1, 0, 0, 5, 2, 0, 0, 6] },
  "ml-matrix": lowerObject(),
};
const symmetric = (a) => Object.assign(a.clone?.() ?? { ...a }, { symmetric: true });
const warningsOf = async (a, options) => (await solve(a, B, options)).report.warnings.join("\n");

test("symmetric: true mirrors a triangle in every form, also when its values are renewed", async () => {
  for (const [form, a] of Object.entries(FORMS)) {
    for (const method of ["auto", "hss"]) {
      const factor = await factorize(symmetric(a), { method });
      const { x, report } = await factor.solve(B);
      assertClose(x, X, 1e-9);
      assert.deepEqual(report.warnings, [], form);
      const takesValues = method === "auto" || form === "all entries";
      if (takesValues) await factor.refactor((a.to1DArray?.() ?? a.values).map((value) => value / 2));
      if (takesValues) assertClose((await factor.solve(B)).x, [2, 4, 6], 1e-9);
      await factor.close();
    }
  }
});

test("the first call through require keeps the field of an ml-matrix object", async () => {
  const required = createRequire(import.meta.url)("../../dist/index.cjs");
  assertClose((await required.solve(symmetric(lowerObject()), B)).x, X, 1e-9);
});

test("a complex triangle is conjugated only if it is Hermitian", async () => {
  // [2 0; i 3], and the products of its two completions with [1, 1]
  const a = {
    rows: 2,
    columns: 2,
    rowIndex: [0, 1, 1],
    columnIndex: [0, 0, 1],
    values: [2, 0, 3],
    imaginary: [0, 1, 0],
  };
  for (const [field, imaginary] of Object.entries({ symmetric: [1, 1], hermitian: [-1, 1] })) {
    const { x } = await solve({ ...a, [field]: true }, { rows: 2, columns: 1, values: [2, 3], imaginary });
    assertClose([...x.values, ...x.imaginary], [1, 1, 0, 0], 1e-9);
  }
  await assert.rejects(factorize({ ...a, imaginary: [1, 1, 0], hermitian: true }), /\(0, 0\) is not real/);
  await assert.rejects(factorize({ ...a, symmetric: true, hermitian: true }), /not both/);
});

test("a matrix that cannot be what it declares is refused", async () => {
  const cases = [
    [{ ...FORMS["both triangles"], values: [4, 1, 1, 5, 2, 3, 6] }, /\(1, 2\) and \(2, 1\) do not agree/],
    [{ ...SHAPE, values: [4, 1, 0, 1, 5, 2, 0, 0, 6] }, /\(2, 1\) and \(1, 2\) do not agree/],
    [{ ...LOWER, columns: 4 }, /must be square/],
  ];
  for (const [a, message] of cases) await assert.rejects(solve(symmetric(a), B), { name: "InputError", message });
});

test("an undeclared triangle is solved as it is, with a warning unless it is clearly meant", async () => {
  assertClose((await solve(LOWER, [4, 11, 22])).x, X, 1e-9);
  assert.match(await warningsOf(LOWER), /lower triangular.*symmetric: true/);
  assert.match(await warningsOf(FORMS["upper CSC"], { method: "hss" }), /upper triangular/);
  assert.match(await warningsOf(FORMS["all entries"]), /lower triangular/);
  const differences = { ...LOWER, values: [1, -1, 1, -1, 1] };
  const diagonal = { ...LOWER, values: [4, 0, 5, 0, 6] };
  for (const a of [{ ...LOWER, symmetric: false }, differences, diagonal]) assert.equal(await warningsOf(a), "");

  const factor = await factorize(symmetric(LOWER));
  await factor.refactor(LOWER);
  for (const { warnings } of [factor.report, (await factor.solve(B)).report]) assert.match(warnings[0], /triangular/);
  await factor.close();
});

test("a field that was meant to change the matrix is named, and a caller's own is not", async () => {
  const a = FORMS["both triangles"];
  const fields = {
    symmetry: "symmetric",
    symetric: true,
    symmetric: "yes",
    uplo: "L",
    indexBase: 1,
    imag: [0],
    order: "C",
  };
  for (const [name, value] of Object.entries(fields)) {
    assert.match(await warningsOf({ ...a, [name]: value }), new RegExp(`field ${name} is ignored`));
  }
  assert.equal(await warningsOf({ ...a, name: "K", image: "k.png", symmetry: "general", indexBase: 0, order: 2 }), "");
});

import { test } from "node:test";
import { Matrix } from "ml-matrix";
import {
  assertClose,
  lower,
  mapped,
  oriented,
  randomInteger,
  randomMatrix,
  randomTriangle,
  runOnEverySet,
  unset,
  UNUSED,
  upper,
  withDiagonal,
} from "./harness.js";

const SCALARS = [
  [1, 0],
  [-1, 1],
  [0.75, -1.5],
  [0, 2],
  [0, 0],
];

function checkGemm(form, [rows, columns, depth], [alpha, beta]) {
  const [a, b, before] = [randomMatrix(rows, depth), randomMatrix(depth, columns), randomMatrix(rows, columns)];
  const expected = a.mmul(b).mul(alpha).add(Matrix.mul(before, beta));
  const outcomes = runOnEverySet({
    label: `gemm ${form} ${rows}x${columns}x${depth}, alpha ${alpha}, beta ${beta}`,
    reads: { a: oriented(a, form[0]), b: oriented(b, form[1]) },
    writes: { c: beta === 0 ? unset(rows, columns) : before },
    call: (kernels, at) => kernels.gemm(form, alpha, at.a, at.b, beta, at.c),
  });
  for (const { c, label } of outcomes) assertClose(c, expected, label);
}

test("gemm agrees with ml-matrix on every shape of tile", () => {
  for (let rows = 1; rows <= 33; rows++) {
    for (let columns = 1; columns <= 9; columns++) {
      checkGemm(
        ["NN", "NT", "TN", "TT"][randomInteger(4)],
        [rows, columns, 2 + randomInteger(9)],
        SCALARS[columns % 3],
      );
    }
  }
});

for (const form of ["NN", "NT", "TN", "TT"]) {
  test(`gemm ${form} takes empty and odd shapes, and does not read c when beta is 0`, () => {
    for (const shape of [
      [0, 0, 0],
      [0, 3, 2],
      [3, 0, 2],
      [5, 4, 0],
      [1, 1, 1],
      [57, 43, 19],
    ]) {
      for (const scalars of SCALARS) checkGemm(form, shape, scalars);
    }
  });

  test(`gemm ${form} is right across its cache blocks`, () => {
    checkGemm(form, [251, 41, 263], SCALARS[2]);
    checkGemm(form, [51, 1033, 67], SCALARS[0]);
  });
}

for (const form of ["N", "T"]) {
  test(`syrk ${form} updates the lower triangle alone`, () => {
    const small = Array.from({ length: 35 }, (_, size) => [size, 2 + randomInteger(12), SCALARS[size % 5]]);
    const others = [
      [6, 0, SCALARS[2]],
      [97, 259, SCALARS[0]],
      [253, 66, SCALARS[1]],
      ...(form === "N" ? [[1031, 3, SCALARS[2]]] : []),
    ];
    for (const [size, depth, [alpha, beta]] of [...small, ...others]) {
      const [a, before] = [randomMatrix(size, depth), randomMatrix(size, size)];
      const expected = lower(a.mmul(a.transpose()).mul(alpha).add(Matrix.mul(before, beta)));
      const outcomes = runOnEverySet({
        label: `syrk ${form} ${size}x${depth}`,
        reads: { a: oriented(a, form) },
        writes: { c: lower(beta === 0 ? unset(size, size) : before, UNUSED) },
        call: (kernels, at) => kernels.syrk(form, alpha, at.a, beta, at.c),
      });
      for (const { c, label } of outcomes) assertClose(c, expected, label);
    }
  });
}

function checkTrsm(form, size, count) {
  const [side, half, transposition, diagonal] = form;
  const stored = (half === "L" ? lower : upper)(randomTriangle(size), UNUSED);
  const t = diagonal === "U" ? withDiagonal(stored, UNUSED) : stored;
  const meant = oriented(
    mapped(t, (value, i, j) => (Number.isNaN(value) ? Number(i === j) : value)),
    transposition,
  );
  const x = side === "L" ? randomMatrix(size, count) : randomMatrix(count, size);
  const outcomes = runOnEverySet({
    label: `trsm ${form}, triangle ${size}, count ${count}`,
    reads: { t },
    writes: { b: side === "L" ? meant.mmul(x) : x.mmul(meant) },
    call: (kernels, at) => kernels.trsm(form, at.t, at.b),
  });
  for (const { b, label } of outcomes) assertClose(b, x, label);
}

for (const shape of ["LL", "LU", "RL", "RU"]) {
  test(`trsm ${shape} recovers a known solution, reading only its triangle`, () => {
    for (const form of ["NN", "NU", "TN", "TU"].map((rest) => shape + rest)) {
      for (const [size, count] of [
        [0, 0],
        [0, 3],
        [3, 0],
        [1, 1],
        [29, 1],
        [45, 77],
        [137, 51],
      ])
        checkTrsm(form, size, count);
      for (let size = 1; size <= 17; size++) checkTrsm(form, size, 1 + randomInteger(34));
    }
    checkTrsm(`${shape}NN`, 128, 25);
    checkTrsm(`${shape}TN`, 270, 9);
  });
}

import { test } from "node:test";
import {
  assertClose,
  build,
  increasing,
  mapped,
  oriented,
  randomInteger,
  randomMatrix,
  runOnEverySet,
  unset,
  UNUSED,
} from "./harness.js";

const SHAPES = [
  [0, 0],
  [0, 5],
  [5, 0],
  [1, 1],
  [1, 19],
  [19, 1],
  [8, 8],
  [7, 9],
  [41, 75],
];

test("fill sets every entry", () => {
  for (const [rows, columns] of SHAPES) {
    const outcomes = runOnEverySet({
      label: `fill ${rows}x${columns}`,
      writes: { a: unset(rows, columns) },
      call: (kernels, at) => kernels.fill(at.a, -2.5),
    });
    for (const { a, label } of outcomes)
      assertClose(
        a,
        build(rows, columns, () => -2.5),
        label,
        0,
      );
  }
});

test("copy copies and transposes", () => {
  for (const form of ["N", "T"]) {
    for (const [rows, columns] of SHAPES) {
      const a = randomMatrix(rows, columns);
      const outcomes = runOnEverySet({
        label: `copy ${form} ${rows}x${columns}`,
        reads: { from: oriented(a, form) },
        writes: { to: unset(rows, columns) },
        call: (kernels, at) => kernels.copy(form, at.from, at.to),
      });
      for (const { to, label } of outcomes) assertClose(to, a, label, 0);
    }
  }
});

/** The target is just large enough for the entries that are used. */
function checkExtendAdd(map, [firstRow, firstColumn], [rows, columns], lowerOnly) {
  const isUsed = (i, j) => !lowerOnly || firstRow + i >= firstColumn + j;
  const source = mapped(randomMatrix(rows, columns), (value, i, j) => (isUsed(i, j) ? value : UNUSED));
  const rowShift = map[lowerOnly ? Math.max(firstRow, firstColumn) : firstRow] ?? 0;
  const columnShift = (map[firstColumn] ?? 0) - 1;
  const moves = [];
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns && isUsed(i, j); j++) {
      moves.push([map[firstRow + i] - rowShift, map[firstColumn + j] - columnShift, source.get(i, j)]);
    }
  }
  const [lastRow, lastColumn] = moves.at(-1) ?? [2, 2];
  const before = randomMatrix(lastRow + 1, lastColumn + 1);
  const expected = before.clone();
  for (const [i, j, value] of moves) expected.set(i, j, expected.get(i, j) + value);

  const placement = { map: Int32Array.from(map), firstRow, firstColumn, rowShift, columnShift, lowerOnly };
  const outcomes = runOnEverySet({
    label: `extendAdd ${rows}x${columns} from ${firstRow}, ${firstColumn}`,
    reads: { source },
    writes: { target: before },
    call: (kernels, at) => kernels.extendAdd(at.source, at.target, placement),
  });
  for (const { target, label } of outcomes) assertClose(target, expected, label, 0);
}

for (const lowerOnly of [false, true]) {
  test(`extendAdd scatters ${lowerOnly ? "the lower triangle" : "all"} of a block, in short runs or long`, () => {
    for (const run of [1, 4, 40]) {
      for (const shape of [...SHAPES, [33, 33], [171, 171]]) {
        checkExtendAdd(increasing(180, 260, run), [0, 0], shape, lowerOnly);
      }
      for (let trial = 0; trial < 12; trial++) {
        const [first, shape] = [0, 1].map(() => [randomInteger(30), randomInteger(40)]);
        checkExtendAdd(increasing(80, 140, run), first, shape, lowerOnly);
      }
    }
  });
}

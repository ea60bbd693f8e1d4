/** The interpolative decomposition of a caller's matrix. It runs on the calling thread. */
import { z } from "zod";
import { bindKernels, block } from "../kernels/index.js";
import { readyKernels } from "../launcher/system/kernels.js";
import { InputError } from "../matrix/errors.js";
import type { DenseAccessor } from "../matrix/input.js";
import { requireMemory } from "../matrix/limits.js";
import type { DenseMatrix } from "../matrix/types.js";
import type { Heap } from "../runtime/index.js";
import { ElementHeap } from "../solvers/blocks/element-heap.js";
import { interpolateColumns, type Goal } from "../solvers/blocks/interpolative.js";
import type { Columns, InterpolationOptions, Interpolations, Symmetric } from "./api.js";
import { importEntries } from "./matrices.js";
import { checkAgainst } from "./options.js";

const [WHOLE, FRACTION] = ["a whole number, 0 or more", "a number from 0 to below 1"];
const OPTIONS = z
  .strictObject({
    side: z.enum(["columns", "rows", "both"], "columns, rows or both"),
    maxRank: z.int(WHOLE).min(0, WHOLE),
    tol: z.number(FRACTION).min(0, FRACTION).lt(1, FRACTION),
  })
  .partial();

function transposed({ rows, columns, values }: DenseMatrix): DenseMatrix {
  const turned = new Float64Array(values.length);
  for (let j = 0; j < columns; j++) for (let i = 0; i < rows; i++) turned[j + i * columns] = values[i + j * rows];
  return { rows: columns, columns: rows, values: turned };
}

/** Freeing a block frees those after it too, which is the order in which the decomposition lets go of them. */
function stackHeap(length: number): Heap {
  requireMemory("a", 8 * length, "its decomposition");
  let top = 0;
  return { words: new Float64Array(length), allocate: (words) => (top += words) - words, free: (at) => (top = at) };
}

function byColumns({ rows: m, columns: n, values }: DenseMatrix, goal: Goal): Interpolations["columns"] {
  const least = Math.min(m, n);
  const heap = stackHeap(m * n + (least + 2) * n + 1);
  const a = block(heap.allocate(m * n), m, n);
  heap.words.set(values, a.at);
  const {
    rank,
    order,
    coefficients: t,
  } = interpolateColumns(
    { heap: new ElementHeap(heap, "real", heap.words), kernels: bindKernels(heap.words) },
    a,
    goal,
  );
  const right = new Float64Array(rank * n);
  order.forEach((column, j) => {
    if (j < rank) right[j + column * rank] = 1;
    else right.set(heap.words.subarray(t.at + (j - rank) * rank, t.at + (j - rank + 1) * rank), column * rank);
  });
  return { rank, columns: order.slice(0, rank), right: { rows: rank, columns: n, values: right } };
}

function byRows(a: DenseMatrix, goal: Goal): Interpolations["rows"] {
  const { rank, columns, right } = byColumns(transposed(a), goal);
  return { rank, rows: columns, left: transposed(right) };
}

/** Choosing among the shorter side first gives the better bound on the error. The second step adds nothing to that. */
function byBoth(a: DenseMatrix, goal: Goal): Interpolations["both"] {
  if (a.rows < a.columns) {
    const { rank, rows, columns, left, right } = byBoth(transposed(a), goal);
    return { rank, rows: columns, columns: rows, left: transposed(right), right: transposed(left) };
  }
  const first = byColumns(a, goal);
  const values = new Float64Array(a.rows * first.rank);
  first.columns.forEach((column, j) =>
    values.set(a.values.subarray(column * a.rows, (column + 1) * a.rows), j * a.rows),
  );
  const second = byRows({ rows: a.rows, columns: first.rank, values }, { tol: 0 });
  // At the level of rounding, the rows may show a lower rank than the columns did.
  return second.rank < first.rank ? byBoth(a, { ...goal, maxRank: second.rank }) : { ...first, ...second };
}

/** Finds columns, rows or both that span a real matrix, by rank or by tolerance. O(mnk) for rank k. */
export async function interpolativeDecomposition<Side extends keyof Interpolations = "columns">(
  a: (Columns | DenseAccessor) & Symmetric,
  options: InterpolationOptions<Side> = {},
): Promise<Interpolations[Side]> {
  checkAgainst(OPTIONS, options);
  const { side = "columns", maxRank, tol = 0 } = options;
  const matrix = importEntries(a);
  if (matrix.imaginary) throw new InputError("a is complex, and the decomposition takes real matrices");
  await readyKernels();
  const decompose = { columns: byColumns, rows: byRows, both: byBoth }[side];
  return decompose(matrix, { tol, maxRank, strong: true }) as Interpolations[Side];
}

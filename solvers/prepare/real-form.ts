/**
 * Complex systems in their equivalent real form (Day and Heroux, 2001): each a + bi becomes the block [a, -b; b, a].
 * That keeps the graph, and a Hermitian definite matrix becomes a symmetric definite one.
 * The dense methods work on it, and so did the sparse factors that are stored in version 1 of the format.
 */
import { requireSparseSize } from "../../matrix/limits.js";
import { sharedFloat64, sharedInt32 } from "../../matrix/shared.js";
import type { DenseMatrix, SparseMatrix } from "../../matrix/types.js";
import type { Team } from "../../partition/exchange/team.js";
import { DistributedMatrix } from "./distributed-matrix.js";
import { moveHints, type SparseProblem } from "./problem.js";

export function requireRealFormSize(place: string, a: SparseMatrix): void {
  if (a.imaginary) requireSparseSize(`${place}, in real form`, 2 * a.rows, 2 * a.columns, 4 * a.values.length, 12);
}

/** The runs that the real form's vectors have, as long as no entry moves. */
export function doubledStarts(starts: Int32Array): Int32Array {
  return starts.map((start) => 2 * start);
}

export function realForm(team: Team, problem: SparseProblem): SparseProblem {
  const { matrix, coordinates, parts, nearNull } = problem;
  if (!matrix.own.imaginary) return problem;
  const { own, ...hints } = team.once(() => ({
    own: realMatrix(matrix.own),
    coordinates: coordinates && {
      ...coordinates,
      rows: 2 * coordinates.rows,
      values: doubled(coordinates.values, sharedFloat64),
    },
    parts: parts && doubled(parts, sharedInt32),
    nearNull: nearNull && realSpan(nearNull),
  }));
  const real = DistributedMatrix.from(team, doubledStarts(matrix.rowStarts), own);
  return { matrix: real, ...moveHints(team, doubledStarts(matrix.columnStarts), real.columnStarts, hints) };
}

export function realMatrix(a: SparseMatrix): SparseMatrix {
  const { imaginary } = a;
  if (!imaginary) return a;
  const rowStart = sharedInt32(2 * a.rows + 1);
  const columnIndex = sharedInt32(4 * a.rowStart[a.rows]);
  const values = sharedFloat64(columnIndex.length);
  for (let row = 0, k = 0; row < 2 * a.rows; row++) {
    for (let e = a.rowStart[row >> 1]; e < a.rowStart[(row >> 1) + 1]; e++, k += 2) {
      columnIndex[k] = 2 * a.columnIndex[e];
      columnIndex[k + 1] = 2 * a.columnIndex[e] + 1;
      values[k] = row % 2 === 0 ? a.values[e] : imaginary[e];
      values[k + 1] = row % 2 === 0 ? -imaginary[e] : a.values[e];
    }
    rowStart[row + 1] = k;
  }
  return { rows: 2 * a.rows, columns: 2 * a.columns, rowStart, columnIndex, values };
}

/** The real vectors that span the same as complex ones: each v, and i v. */
function realSpan({ rows, columns, values, imaginary }: DenseMatrix): DenseMatrix {
  const span = sharedFloat64(4 * rows * columns);
  for (let i = 0; i < rows * columns; i++) {
    const [re, im, turned] = [values[i], imaginary?.[i] ?? 0, 2 * (rows * columns + i)];
    [span[2 * i], span[2 * i + 1], span[turned], span[turned + 1]] = [re, im, -im, re];
  }
  return { rows: 2 * rows, columns: 2 * columns, values: span };
}

/** Writes every entry of `from` twice. */
export function doubled<T extends Float64Array | Int32Array>(from: T, allocate: (length: number) => T): T {
  const to = allocate(2 * from.length);
  for (let i = 0; i < from.length; i++) to[2 * i] = to[2 * i + 1] = from[i];
  return to;
}

/** How the real and imaginary parts of vectors become real columns. */
export type VectorForm = "real" | "interleaved" | "apart";

/** A real matrix acts on the two parts apart. */
export function vectorForm(complexMatrix: boolean, b: DenseMatrix): VectorForm {
  return complexMatrix ? "interleaved" : b.imaginary ? "apart" : "real";
}

export function realColumns({ rows, columns, values, imaginary }: DenseMatrix, form: VectorForm): Float64Array[] {
  return Array.from({ length: columns }, (_, c) => {
    const [re, im] = [values, imaginary].map((part) => part?.subarray(c * rows, (c + 1) * rows));
    if (form === "real") return [re!];
    if (form === "apart") return [re!, im ?? sharedFloat64(rows)];
    const both = sharedFloat64(2 * rows);
    for (let i = 0; i < rows; i++) [both[2 * i], both[2 * i + 1]] = [re![i], im ? im[i] : 0];
    return [both];
  }).flat();
}

export function fromRealColumns(real: readonly Float64Array[], form: VectorForm): DenseMatrix {
  const rows = form === "interleaved" ? real[0].length / 2 : real[0].length;
  const columns = form === "apart" ? real.length / 2 : real.length;
  if (form === "real" && columns === 1) return { rows, columns, values: real[0] };
  const values = sharedFloat64(rows * columns);
  if (form === "real") {
    real.forEach((column, c) => values.set(column, c * rows));
    return { rows, columns, values };
  }
  const imaginary = sharedFloat64(rows * columns);
  real.forEach((column, c) => {
    if (form === "apart") return (c % 2 === 0 ? values : imaginary).set(column, (c >> 1) * rows);
    for (let i = 0; i < rows; i++) [values[c * rows + i], imaginary[c * rows + i]] = [column[2 * i], column[2 * i + 1]];
  });
  return { rows, columns, values, imaginary };
}

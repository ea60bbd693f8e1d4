import { DENSE_PROBLEMS } from "../../gallery/dense/problems.js";
import { findEntry, isSymmetric, multiply, transpose } from "../../sparse.js";
import type { SparseMatrix } from "../../types.js";
import { kernelMatrix } from "../kernel.js";
import { toeplitzMatrix } from "../toeplitz.js";
import type { Host, MatrixSource, StructuredMatrix } from "../types.js";

function wholeMatrix(
  { heap: { words } }: Host,
  size: number,
  values: Float64Array,
  symmetric: boolean,
): StructuredMatrix {
  return {
    size,
    symmetric,
    isWhole: true,
    entries(rows, columns, to) {
      for (let j = 0; j < columns.length; j++) {
        const [at, from] = [to.at + j * to.stride, columns[j] * size];
        for (let i = 0; i < rows.length; i++) words[at + i] = values[from + rows[i]];
      }
    },
  };
}

function sparseMatrix({ heap: { words } }: Host, a: SparseMatrix): StructuredMatrix {
  let transposed: SparseMatrix | undefined;
  return {
    size: a.rows,
    symmetric: isSymmetric(a),
    entries(rows, columns, to) {
      for (let j = 0; j < columns.length; j++) {
        for (let i = 0; i < rows.length; i++) {
          const slot = findEntry(a, rows[i], columns[j]);
          words[to.at + i + j * to.stride] = slot < 0 ? 0 : a.values[slot];
        }
      }
    },
    product: {
      width: 1,
      rootOnly: false,
      multiply: (form, x, y) =>
        multiply(
          form === "N" ? a : (transposed ??= transpose(a)),
          words.subarray(x.at, x.at + x.rows),
          words.subarray(y.at, y.at + y.rows),
        ),
    },
  };
}

/** A module is opened by `openModule`. */
type BuiltIn = Exclude<MatrixSource, { kind: "module" }>;

function openKind(host: Host, source: BuiltIn): StructuredMatrix {
  switch (source.kind) {
    case "whole":
      return wholeMatrix(host, source.size, source.values, source.symmetric);
    case "sparse":
      return sparseMatrix(host, source.matrix);
    case "toeplitz":
      return toeplitzMatrix(host, source.column, source.row);
    case "kernel":
      return kernelMatrix(host, source, source.points!);
    case "gallery":
      return DENSE_PROBLEMS[source.name].open(host, source.settings);
  }
}

export function openMatrix(host: Host, source: BuiltIn): StructuredMatrix {
  const matrix = openKind(host, source);
  // A proxy field lies among the matrix's own points, and means nothing among others.
  return source.points && source.points !== matrix.points
    ? { ...matrix, points: source.points, proxy: undefined }
    : matrix;
}

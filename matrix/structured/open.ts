import { DENSE_PROBLEMS } from "./gallery.js";
import { kernelMatrix } from "./kernel.js";
import { toeplitzMatrix } from "./toeplitz.js";
import type { Host, MatrixSource, StructuredMatrix } from "./types.js";

function wholeMatrix(
  { heap: { words } }: Host,
  size: number,
  values: Float64Array,
  symmetric: boolean,
): StructuredMatrix {
  return {
    size,
    symmetric,
    entries(rows, columns, to) {
      for (let j = 0; j < columns.length; j++) {
        const [at, from] = [to.at + j * to.stride, columns[j] * size];
        for (let i = 0; i < rows.length; i++) words[at + i] = values[from + rows[i]];
      }
    },
  };
}

function openKind(host: Host, source: MatrixSource): StructuredMatrix {
  switch (source.kind) {
    case "whole":
      return wholeMatrix(host, source.size, source.values, source.symmetric);
    case "toeplitz":
      return toeplitzMatrix(host, source.column, source.row);
    case "kernel":
      return kernelMatrix(host, source, source.points!);
    case "gallery":
      return DENSE_PROBLEMS[source.name].open(host, source.settings);
  }
}

export function openMatrix(host: Host, source: MatrixSource): StructuredMatrix {
  const matrix = openKind(host, source);
  return { ...matrix, points: source.points ?? matrix.points };
}

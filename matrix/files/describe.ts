import { findEntry, frobeniusNorm } from "../sparse.js";
import { symmetryOf } from "../structure.js";
import type { SparseMatrix, Symmetry } from "../types.js";

export interface Description {
  readonly rows: number;
  readonly columns: number;
  readonly nonzeros: number;
  readonly field: "real" | "complex";
  readonly symmetry: Symmetry;
  /** The share of the entries off the diagonal whose mirror image is an entry too. Square matrices only. */
  readonly patternSymmetry?: number;
  readonly frobeniusNorm: number;
  readonly smallestMagnitude: number;
  readonly largestMagnitude: number;
  /** By the sign of the real part; an entry that is purely imaginary is in none of the three. */
  readonly diagonal: { readonly positive: number; readonly negative: number; readonly zero: number };
  readonly bandwidth: { readonly lower: number; readonly upper: number };
  readonly longestRow: number;
  readonly longestColumn: number;
  readonly emptyRows: number;
  readonly emptyColumns: number;
  /** Of the graph of A + A'. Square matrices only. */
  readonly components?: number;
}

/** `a` has no stored zeros. */
export function describe(a: SparseMatrix): Description {
  const { rows, columns } = a;
  const symmetry = symmetryOf(a);
  const square = rows === columns;
  return {
    rows,
    columns,
    nonzeros: a.rowStart[rows],
    field: a.imaginary ? "complex" : "real",
    symmetry,
    patternSymmetry: !square ? undefined : symmetry === "general" ? patternSymmetry(a) : 1,
    frobeniusNorm: frobeniusNorm(a),
    ...magnitudes(a),
    diagonal: diagonalSigns(a),
    ...extents(a),
    components: square ? countComponents(a) : undefined,
  };
}

function magnitudes({ values, imaginary }: SparseMatrix): Pick<Description, "smallestMagnitude" | "largestMagnitude"> {
  let smallest = values.length > 0 ? Infinity : 0;
  let largest = 0;
  for (let k = 0; k < values.length; k++) {
    const magnitude = imaginary ? Math.hypot(values[k], imaginary[k]) : Math.abs(values[k]);
    if (magnitude < smallest) smallest = magnitude;
    if (magnitude > largest) largest = magnitude;
  }
  return { smallestMagnitude: smallest, largestMagnitude: largest };
}

function diagonalSigns(a: SparseMatrix): Description["diagonal"] {
  const counts = { positive: 0, negative: 0, zero: 0 };
  for (let row = 0; row < Math.min(a.rows, a.columns); row++) {
    const slot = findEntry(a, row, row);
    if (slot < 0) counts.zero++;
    else if (a.values[slot] > 0) counts.positive++;
    else if (a.values[slot] < 0) counts.negative++;
  }
  return counts;
}

type Extents = Pick<Description, "bandwidth" | "longestRow" | "longestColumn" | "emptyRows" | "emptyColumns">;

function extents({ rows, columns, rowStart, columnIndex }: SparseMatrix): Extents {
  const found = {
    bandwidth: { lower: 0, upper: 0 },
    longestRow: 0,
    longestColumn: 0,
    emptyRows: 0,
    emptyColumns: columns,
  };
  for (let row = 0; row < rows; row++) {
    const start = rowStart[row];
    const end = rowStart[row + 1];
    if (start === end) {
      found.emptyRows++;
      continue;
    }
    found.longestRow = Math.max(found.longestRow, end - start);
    found.bandwidth.lower = Math.max(found.bandwidth.lower, row - columnIndex[start]);
    found.bandwidth.upper = Math.max(found.bandwidth.upper, columnIndex[end - 1] - row);
  }
  const lengths = new Int32Array(columns);
  for (let k = 0; k < rowStart[rows]; k++) {
    const length = ++lengths[columnIndex[k]];
    if (length === 1) found.emptyColumns--;
    found.longestColumn = Math.max(found.longestColumn, length);
  }
  return found;
}

function patternSymmetry(a: SparseMatrix): number {
  let offDiagonal = 0;
  let matched = 0;
  for (let row = 0; row < a.rows; row++) {
    for (let k = a.rowStart[row]; k < a.rowStart[row + 1]; k++) {
      if (a.columnIndex[k] === row) continue;
      offDiagonal++;
      if (findEntry(a, a.columnIndex[k], row) >= 0) matched++;
    }
  }
  return offDiagonal === 0 ? 1 : matched / offDiagonal;
}

/** By union-find with path halving. */
function countComponents({ rows, rowStart, columnIndex }: SparseMatrix): number {
  const parent = new Int32Array(rows).map((_, vertex) => vertex);
  const root = (start: number): number => {
    let vertex = start;
    while (parent[vertex] !== vertex) vertex = parent[vertex] = parent[parent[vertex]];
    return vertex;
  };
  let components = rows;
  for (let row = 0; row < rows; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const first = root(row);
      const second = root(columnIndex[k]);
      if (first === second) continue;
      parent[Math.max(first, second)] = Math.min(first, second);
      components--;
    }
  }
  return components;
}

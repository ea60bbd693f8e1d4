/** Symmetric matrices of which one triangle is given: how to tell one, and how to make it whole. */
import { assemble, MIRROR_SIGNS } from "./assemble.js";
import { InputError } from "./errors.js";
import { requireSparseSize } from "./limits.js";
import { sharedFloat64 } from "./shared.js";
import { findEntry, isSparse } from "./sparse.js";
import type { DenseMatrix, Matrix, SparseMatrix } from "./types.js";

export type Mirror = "symmetric" | "hermitian";

/** An entry and its mirror image that were computed apart may differ by this share of the largest entry of their rows. */
const ROUNDING = 1e-6;

/** Stops where `holds` is false. Stored zeros are passed over. */
function everyNonzero(a: Matrix, holds: (row: number, column: number, slot: number) => boolean): boolean {
  const { rows, values, imaginary } = a;
  const isZero = (slot: number): boolean => values[slot] === 0 && !imaginary?.[slot];
  if (!isSparse(a)) return values.every((_, slot) => isZero(slot) || holds(slot % rows, Math.floor(slot / rows), slot));
  for (let row = 0, slot = 0; row < rows; row++) {
    for (; slot < a.rowStart[row + 1]; slot++)
      if (!isZero(slot) && !holds(row, a.columnIndex[slot], slot)) return false;
  }
  return true;
}

function slotOf(a: Matrix, row: number, column: number): number {
  return isSparse(a) ? findEntry(a, row, column) : row + column * a.rows;
}

function magnitude({ values, imaginary }: Matrix, slot: number): number {
  return imaginary ? Math.hypot(values[slot], imaginary[slot]) : Math.abs(values[slot]);
}

/** The sides of the diagonal on which there are nonzeros. `numbers` gives the rows' places in a larger matrix. */
export function sidesOf(a: Matrix, numbers: ArrayLike<number>): { lower: boolean; upper: boolean } {
  const sides = { lower: false, upper: false };
  everyNonzero(a, (row, column) => {
    const offset = column - numbers[row];
    if (offset !== 0) sides[offset < 0 ? "lower" : "upper"] = true;
    return !(sides.lower && sides.upper);
  });
  return sides;
}

/**
 * For rows that start at row `first`: whether they have entries below the diagonal, above it, other than 1 on it, and of
 * 1 or more off it. Those of several runs combine by their maximum.
 */
export function triangleCensus(a: Matrix, first: number = 0): number[] {
  const sides = { lower: false, upper: false };
  let ones = 0;
  let hasLargeEntry = false;
  everyNonzero(a, (row, column, slot) => {
    if (first + row === column) ones += Number(a.values[slot] === 1 && !a.imaginary?.[slot]);
    else {
      sides[column < first + row ? "lower" : "upper"] = true;
      hasLargeEntry ||= magnitude(a, slot) >= 1;
    }
    return !(sides.lower && sides.upper);
  });
  return [sides.lower, sides.upper, ones < a.rows, hasLargeEntry].map(Number);
}

export function triangleWarning(side: "lower" | "upper", remedy: string): string {
  return `the matrix is ${side} triangular, and is solved as such. If it is one triangle of a symmetric matrix, ${remedy}`;
}

/**
 * A warning, if a square matrix may be half of what its user means. A unit triangular one, such as a difference operator
 * or the L of an LU factorization, is not: a symmetric matrix with ones all along its diagonal is scaled or holds
 * correlations, and its other entries are then smaller.
 */
export function warningsOnCensus([lower, upper, isNotUnit, hasLargeEntry]: Iterable<number>, remedy: string): string[] {
  return lower === upper || (!isNotUnit && hasLargeEntry) ? [] : [triangleWarning(lower ? "lower" : "upper", remedy)];
}

export function warningsOnTriangle(a: Matrix, remedy: string): string[] {
  return a.rows === a.columns ? warningsOnCensus(triangleCensus(a), remedy) : [];
}

function requireSquare({ rows, columns }: Matrix, mirror: Mirror): void {
  if (rows !== columns) throw new InputError(`a matrix with ${mirror}: true must be square, not ${rows} x ${columns}`);
}

/** A matrix that has both triangles is left as it is, but must be what it is declared to be. */
function requireMirrored(a: Matrix, mirror: Mirror, onlyDiagonal: boolean): void {
  const { values, imaginary } = a;
  const largest = new Float64Array(a.rows);
  everyNonzero(a, (row, _, slot) => (largest[row] = Math.max(largest[row], magnitude(a, slot))) >= 0);
  everyNonzero(a, (row, column, slot) => {
    if (onlyDiagonal && row !== column) return true;
    const image = slotOf(a, column, row);
    const imaginaryGap = imaginary ? imaginary[slot] - MIRROR_SIGNS[mirror][1] * imaginary[image] : 0;
    const gap = Math.abs(values[slot] - values[image]) + Math.abs(imaginaryGap);
    if (gap <= ROUNDING * Math.sqrt(largest[row]) * Math.sqrt(largest[column])) return true;
    throw new InputError(
      row === column
        ? `the matrix has hermitian: true, but its diagonal entry (${row}, ${row}) is not real`
        : `the matrix has ${mirror}: true and entries in both triangles, but (${row}, ${column}) and (${column}, ${row}) ` +
            `do not agree. Give one triangle, or leave ${mirror} out`,
    );
  });
}

/** In place. Every stored entry of `a` must have a place for its mirror image. */
function fillImages(a: Matrix, mirror: Mirror): void {
  const { values, imaginary } = a;
  const isHalf = everyNonzero(a, (row, column) => row === column || magnitude(a, slotOf(a, column, row)) === 0);
  if (!isHalf || (imaginary && mirror === "hermitian")) requireMirrored(a, mirror, isHalf);
  if (!isHalf) return;
  everyNonzero(a, (row, column, slot) => {
    if (row === column) return true;
    const image = slotOf(a, column, row);
    values[image] = values[slot];
    if (imaginary) imaginary[image] = MIRROR_SIGNS[mirror][1] * imaginary[slot];
    return true;
  });
}

/** In place. Each pair of entries is given once, in either triangle, or else all are given twice. */
export function mirrorDense(a: DenseMatrix, mirror: Mirror): DenseMatrix {
  requireSquare(a, mirror);
  fillImages(a, mirror);
  return a;
}

/** Does the same for any matrix of the pattern of `first`. The results share one pattern too. */
export function sparseMirror(first: SparseMatrix, mirror: Mirror): (a: SparseMatrix) => SparseMatrix {
  requireSquare(first, mirror);
  const { rows, columns } = first;
  const count = first.values.length;
  requireSparseSize("the matrix with both triangles", rows, columns, 2 * count, first.imaginary ? 36 : 28);
  const rowIndex = new Int32Array(count);
  for (let row = 0; row < rows; row++) rowIndex.fill(row, first.rowStart[row], first.rowStart[row + 1]);
  const whole = assemble({ ...first, imaginary: undefined, rowIndex }, "symmetric");
  const slots = rowIndex.map((row, k) => findEntry(whole, row, first.columnIndex[k]));
  const { rowStart, columnIndex } = whole;
  return (a) => {
    const spread = (given: Float64Array): Float64Array => {
      const placed = sharedFloat64(columnIndex.length);
      for (let k = 0; k < slots.length; k++) placed[slots[k]] = given[k];
      return placed;
    };
    const real = { rows, columns, rowStart, columnIndex, values: spread(a.values) };
    const mirrored = a.imaginary ? { ...real, imaginary: spread(a.imaginary) } : real;
    fillImages(mirrored, mirror);
    return mirrored;
  };
}

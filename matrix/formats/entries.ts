import { assemble, dropZeros, findOverflow, type Triplets } from "../assemble.js";
import { InputError } from "../errors.js";
import { requireCount, requireSparseSize } from "../limits.js";
import { release, scratchFloat64, scratchInt32 } from "../scratch.js";
import { findEntry } from "../sparse.js";
import type { SparseMatrix, Symmetry } from "../types.js";

/** What the header of a file says of its matrix. */
export interface Declaration {
  readonly rows: number;
  readonly columns: number;
  /** As stored: one triangle, unless the matrix is general. */
  readonly entries: number;
  readonly complex: boolean;
  readonly symmetry: Symmetry;
}

/** A Hermitian matrix that was computed may have this much rounding in the imaginary part of its diagonal. */
const HERMITIAN_SLACK = 1e-8;

export function requireSquare(place: string, { rows, columns, symmetry }: Declaration): void {
  if (symmetry !== "general" && rows !== columns) {
    throw new InputError(`${place}: a ${symmetry} matrix must be square, but this one is ${rows} x ${columns}`);
  }
}

/** What is wrong with a diagonal entry, if anything. */
export function diagonalFault(symmetry: Symmetry, real: number, imaginary: number): string | undefined {
  if (symmetry === "skew-symmetric" && (real !== 0 || imaginary !== 0)) {
    return "the matrix is declared skew-symmetric, but has a diagonal entry that is not zero";
  }
  if (symmetry === "hermitian" && Math.abs(imaginary) > HERMITIAN_SLACK * Math.abs(real)) {
    return "the matrix is declared Hermitian, but has a diagonal entry that is not real";
  }
  return undefined;
}

/** The entries of a file as they are read, with indices from 0. The reader fills every slot. */
export class Entries implements Triplets {
  readonly rows: number;
  readonly columns: number;
  readonly rowIndex: Int32Array<ArrayBuffer>;
  readonly columnIndex: Int32Array<ArrayBuffer>;
  readonly values: Float64Array<ArrayBuffer>;
  readonly imaginary?: Float64Array<ArrayBuffer>;
  private readonly symmetry: Symmetry;

  /** `place` is that of the header. */
  constructor(
    private readonly place: string,
    declaration: Declaration,
  ) {
    const { rows, columns, entries, complex, symmetry } = declaration;
    const valueBytes = complex ? 16 : 8;
    const copies = symmetry === "general" ? 1 : 2;
    requireSparseSize(place, rows, columns, entries, 8 + valueBytes + copies * (4 + valueBytes));
    requireCount(place, copies * entries, "entries in both triangles");
    requireSquare(place, declaration);
    this.rows = rows;
    this.columns = columns;
    this.symmetry = symmetry;
    this.rowIndex = scratchInt32(entries);
    this.columnIndex = scratchInt32(entries);
    this.values = scratchFloat64(entries);
    this.imaginary = complex ? scratchFloat64(entries) : undefined;
  }

  /** The canonical matrix. The entries are gone afterwards. */
  finish(): SparseMatrix {
    if (this.symmetry !== "general" && this.usesBothTriangles()) this.refuseMirrorPairs();
    const matrix = assemble(this, this.symmetry);
    release(this.rowIndex, this.columnIndex, this.values, this.imaginary);
    if (findOverflow(matrix) >= 0) {
      throw new InputError(`${this.place}: duplicate entries add up to more than double precision holds`);
    }
    return dropZeros(matrix);
  }

  private usesBothTriangles(): boolean {
    const { rowIndex, columnIndex } = this;
    let lower = false;
    let upper = false;
    for (let k = 0, count = rowIndex.length; k < count; k++) {
      const below = rowIndex[k] - columnIndex[k];
      if (below > 0) lower = true;
      else if (below < 0) upper = true;
    }
    return lower && upper;
  }

  /** Some programs would add an entry to its mirror image, and others would keep one of the two. */
  private refuseMirrorPairs(): void {
    const stored = dropZeros(assemble(this));
    for (let row = 0; row < stored.rows; row++) {
      for (let k = stored.rowStart[row]; k < stored.rowStart[row + 1]; k++) {
        const column = stored.columnIndex[k];
        if (column <= row || findEntry(stored, column, row) < 0) continue;
        throw new InputError(
          `${this.place}: the matrix is declared ${this.symmetry}, but both (${row + 1}, ${column + 1}) and ` +
            `(${column + 1}, ${row + 1}) are stored. Store one triangle, or declare it general (unsymmetric)`,
        );
      }
    }
  }
}

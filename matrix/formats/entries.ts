import { assemble, dropZeros, findOverflow, MIRROR_SIGNS, sharedRoom, type Room, type Triplets } from "../assemble.js";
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

/**
 * The entries of a file as they are read, with indices from 0. The reader fills every slot.
 *
 * Fresh memory costs more than parsing, so they are read into the arrays of the finished matrix, and are put in
 * order right there if the file's order allows it.
 */
export class Entries implements Triplets {
  readonly rows: number;
  readonly columns: number;
  readonly rowIndex: Int32Array<ArrayBuffer>;
  readonly columnIndex: Int32Array;
  readonly values: Float64Array;
  readonly imaginary?: Float64Array;
  private readonly symmetry: Symmetry;
  private readonly room: Room;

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
    this.room = sharedRoom(copies * entries, complex);
    this.rowIndex = scratchInt32(entries);
    this.columnIndex = this.room.columnIndex.subarray(0, entries);
    this.values = this.room.values.subarray(0, entries);
    this.imaginary = this.room.imaginary?.subarray(0, entries);
  }

  /** The canonical matrix. The entries are gone afterwards. */
  finish(): SparseMatrix {
    const { symmetry, rowIndex, columnIndex } = this;
    if (symmetry !== "general") {
      if (anyGreater(rowIndex, columnIndex) && anyGreater(columnIndex, rowIndex)) this.refuseMirrorPairs();
      this.moveAboveDiagonal(MIRROR_SIGNS[symmetry]);
    }
    const rowsFall = anyGreater(rowIndex.subarray(0, -1), rowIndex.subarray(1));
    const matrix = rowsFall ? this.assembleFromCopy() : assemble(this, symmetry, this.room);
    release(rowIndex);
    if (findOverflow(matrix) >= 0) {
      throw new InputError(`${this.place}: duplicate entries add up to more than double precision holds`);
    }
    return dropZeros(matrix);
  }

  /** The usual lower triangle by columns becomes the upper one by rows. */
  private moveAboveDiagonal([realSign, imaginarySign]: readonly [number, number]): void {
    const { rowIndex, columnIndex, values, imaginary } = this;
    for (let k = 0; k < columnIndex.length; k++) {
      const row = rowIndex[k];
      if (row <= columnIndex[k]) continue;
      rowIndex[k] = columnIndex[k];
      columnIndex[k] = row;
      values[k] *= realSign;
      if (imaginary) imaginary[k] *= imaginarySign;
    }
  }

  private assembleFromCopy(): SparseMatrix {
    const { rows, columns, rowIndex } = this;
    const columnIndex = scratchInt32(rowIndex.length);
    const values = scratchFloat64(rowIndex.length);
    const imaginary = this.imaginary && scratchFloat64(rowIndex.length);
    columnIndex.set(this.columnIndex);
    values.set(this.values);
    imaginary?.set(this.imaginary!);
    const matrix = assemble({ rows, columns, rowIndex, columnIndex, values, imaginary }, this.symmetry, this.room);
    release(columnIndex, values, imaginary);
    return matrix;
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

function anyGreater(first: Int32Array, second: Int32Array): boolean {
  for (let k = 0, count = first.length; k < count; k++) if (first[k] > second[k]) return true;
  return false;
}

/** Numbers the unknowns of finite elements on a mesh, and sums the cells' matrices into any range of the rows. */
import { dropZeros, sharedRoom } from "../assemble.js";
import { sharedFloat64, sharedInt32 } from "../shared.js";
import { findEntry } from "../sparse.js";
import type { DenseMatrix, SparseMatrix } from "../types.js";
import type { Range } from "./grid.js";
import { Incidence, type Mesh } from "./mesh.js";

/** A node of a cell lies midway between two of its corners. It is a corner if they are the same. */
export type Node = readonly [number, number];

// prettier-ignore
export const EDGES: readonly Node[] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];
export const CORNERS: readonly Node[] = [0, 1, 2, 3].map((corner) => [corner, corner]);

/** A quantity that is solved for. Its components at a node are consecutive unknowns. */
export interface Field {
  readonly nodes: readonly Node[];
  readonly components: number;
  /** The walls on which it is zero, and has no unknowns. */
  readonly heldOn: number;
  /** By vertex: 1 where it has none either. */
  readonly isOmitted?: Uint8Array;
}

export interface Element {
  /** In a cell's matrix as in the whole, each field's unknowns follow those of the one before. */
  readonly fields: readonly Field[];
  readonly isComplex?: boolean;
  /** Writes a cell's matrix by rows. An entry that it never writes is zero. */
  integrate(cell: number, real: Float64Array, imaginary: Float64Array): void;
}

const HELD = -1;

export class Assembler {
  /** For each unknown, the two vertices that it lies midway between, the lower first. */
  readonly ends: number[] = [];
  private readonly perCell: number;
  private readonly cellUnknowns: Int32Array;

  constructor(
    private readonly mesh: Mesh,
    private readonly element: Element,
  ) {
    this.perCell = element.fields.reduce((sum, { nodes, components }) => sum + nodes.length * components, 0);
    this.cellUnknowns = new Int32Array((mesh.cells.length / 4) * this.perCell).fill(HELD);
    const incidence = new Incidence(mesh.cells, 4, mesh.walls.length);
    let offset = 0;
    for (const field of element.fields) {
      for (const onEdges of [false, true]) this.numberNodes(field, offset, onEdges, incidence);
      offset += field.nodes.length * field.components;
    }
  }

  get unknowns(): number {
    return this.ends.length / 2;
  }

  /** The vertices in their order, or the edges in that of their lower ends. */
  private numberNodes(
    { nodes, components, heldOn, isOmitted }: Field,
    offset: number,
    onEdges: boolean,
    incidence: Incidence,
  ): void {
    const { cells, walls } = this.mesh;
    for (let low = 0; low < walls.length; low++) {
      const firstUnknowns = new Map<number, number>();
      for (const cell of incidence.cellsOf(low)) {
        for (let node = 0; node < nodes.length; node++) {
          const high = cells[4 * cell + nodes[node][1]];
          if (cells[4 * cell + nodes[node][0]] !== low || (high !== low) !== onEdges) continue;
          if (walls[low] & walls[high] & heldOn || isOmitted?.[low]) continue;
          if (!firstUnknowns.has(high)) {
            firstUnknowns.set(high, this.unknowns);
            for (let k = 0; k < components; k++) this.ends.push(low, high);
          }
          const slot = cell * this.perCell + offset + node * components;
          for (let k = 0; k < components; k++) this.cellUnknowns[slot + k] = firstUnknowns.get(high)! + k;
        }
      }
    }
  }

  coordinates({ first, end }: Range): DenseMatrix {
    const { ends, mesh } = this;
    const rows = end - first;
    const values = sharedFloat64(3 * rows);
    for (let k = first; k < end; k++) {
      for (let axis = 0; axis < 3; axis++) {
        values[axis * rows + k - first] = (mesh.xyz[3 * ends[2 * k] + axis] + mesh.xyz[3 * ends[2 * k + 1] + axis]) / 2;
      }
    }
    return { rows, columns: 3, values };
  }

  /** Every entry is summed in the order of the cells, so symmetry is exact and any range has the same bits. */
  rows(range: Range, requireRoom: (entries: number) => void = () => {}): SparseMatrix {
    const { perCell, cellUnknowns } = this;
    const a = this.pattern(range, requireRoom);
    const [real, imaginary] = [new Float64Array(perCell ** 2), new Float64Array(perCell ** 2)];
    const isInRange = (unknown: number): boolean => unknown >= range.first && unknown < range.end;
    for (let cell = 0; cell < cellUnknowns.length / perCell; cell++) {
      const unknowns = cellUnknowns.subarray(cell * perCell, (cell + 1) * perCell);
      if (!unknowns.some(isInRange)) continue;
      this.element.integrate(cell, real, imaginary);
      for (let i = 0; i < perCell; i++) {
        if (!isInRange(unknowns[i])) continue;
        for (let j = 0, slot = 0; j < perCell; j++) {
          if (unknowns[j] === HELD) continue;
          const followsLast = j > 0 && unknowns[j - 1] !== HELD && unknowns[j] === unknowns[j - 1] + 1;
          slot = followsLast ? slot + 1 : findEntry(a, unknowns[i] - range.first, unknowns[j]);
          a.values[slot] += real[i * perCell + j];
          if (a.imaginary) a.imaginary[slot] += imaginary[i * perCell + j];
        }
      }
    }
    return dropZeros(a);
  }

  /** Zeros wherever two unknowns share a cell. */
  private pattern({ first, end }: Range, requireRoom: (entries: number) => void): SparseMatrix {
    const { perCell, cellUnknowns, unknowns } = this;
    const incidence = new Incidence(cellUnknowns, perCell, unknowns);
    const lastRow = new Int32Array(unknowns).fill(HELD);
    const found = new Int32Array(unknowns);
    const findColumns = (row: number): number => {
      let count = 0;
      for (const cell of incidence.cellsOf(row)) {
        for (let k = cell * perCell; k < (cell + 1) * perCell; k++) {
          const column = cellUnknowns[k];
          if (column === HELD || lastRow[column] === row) continue;
          lastRow[column] = row;
          found[count++] = column;
        }
      }
      return count;
    };
    const rowStart = sharedInt32(end - first + 1);
    let entries = 0;
    for (let row = first; row < end; row++) rowStart[row - first + 1] = entries += findColumns(row);
    requireRoom(entries);
    const room = sharedRoom(entries, this.element.isComplex ?? false);
    lastRow.fill(HELD);
    for (let row = first; row < end; row++) {
      room.columnIndex.set(found.subarray(0, findColumns(row)).sort(), rowStart[row - first]);
    }
    return { rows: end - first, columns: unknowns, rowStart, ...room };
  }
}

/**
 * Eliminates the redundant unknowns of a face (Li and Ying, 2017, section 2.3). With the skeleton first, the columns of
 * Z = [-T; I] are coupled to nothing outside the face. For its diagonal block D and Z' D Z = L U, the new basis is
 * W = [E - F X, F], where F = Z U^-1, X = L^-1 Z' D E, and E picks the skeleton. LU has a like one, V, for the rows.
 */
import { block, subBlock, type Block } from "../../../kernels/index.js";
import type { Interpolation } from "../../blocks/interpolative.js";
import { allocateBlock, pickRows } from "../../blocks/operations.js";
import type { Context } from "../levels/context.js";
import type { Level } from "../levels/level.js";
import { Scaler } from "../levels/scaler.js";
import type { Coarse } from "../levels/sparsify.js";

export interface Face {
  readonly p: number;
  readonly diagonal: Block;
  readonly interpolation: Interpolation;
}

/** A view of what is left of a face: its diagonal block, and the first columns of V and, for LU, of W. */
export class Skeleton {
  readonly diagonal: Block;
  readonly left: Block;
  readonly right: Block;

  constructor({ symmetric }: Context, at: number, size: number, kept: number) {
    this.diagonal = block(at, kept, kept);
    this.left = block(at + kept * kept, size, kept);
    this.right = symmetric ? this.left : block(this.left.at + size * kept, size, kept);
  }

  static words({ symmetric }: Context, size: number, kept: number): number {
    return kept * (kept + (symmetric ? 1 : 2) * size);
  }
}

function writeNullBasis({ heap, kernels }: Context, { rank, order, coefficients }: Interpolation, z: Block): void {
  kernels.fill(z, 0);
  for (let j = 0; j < z.columns; j++) {
    const [from, to] = [coefficients.at + j * coefficients.stride, z.at + j * z.stride];
    for (let i = 0; i < rank; i++) heap.set(to + order[i], -heap.real(from + i), -heap.imaginary(from + i));
    heap.set(to + order[rank + j], 1);
  }
}

/** Given the basis's last columns F, sets its first to E - F X, and copies them to `coarse`. */
function completeBasis(context: Context, order: Int32Array, basis: Block, xTransposed: Block, coarse: Block): void {
  const { heap, kernels } = context;
  const [size, kept] = [coarse.rows, coarse.columns];
  kernels.gemm("NT", -1, subBlock(basis, 0, kept, size, size - kept), xTransposed, 0, coarse);
  for (let j = 0; j < kept; j++) heap.add(coarse.at + order[j] + j * size, 1);
  kernels.copy("N", coarse, subBlock(basis, 0, 0, size, kept));
}

/** `dz` is D Z, and `pivots` the factors of Z' D Z. */
function writeBases(context: Context, level: Level, face: Face, { z, dz, pivots }: Redundant): Coarse {
  const { heap, kernels, symmetric } = context;
  const { p, diagonal } = face;
  const { rank: kept, order } = face.interpolation;
  const [size, dropped] = [z.rows, z.columns];
  const at = (level.basisAt[p] = heap.allocate(level.basisWords(p)));
  const left = block(at, size, size);
  const right = symmetric ? left : block(at + size * size, size, size);
  const length = Skeleton.words(context, size, kept);
  const skeleton = new Skeleton(context, heap.allocate(length), size, kept);

  // Y = E' D F, which for Cholesky is X'.
  const y = allocateBlock(context, kept, dropped);
  const xTransposed = symmetric ? y : allocateBlock(context, kept, dropped);
  pickRows(context, order, dz, y);
  pivots.scaleColumns(y);
  kernels.copy("N", z, subBlock(right, 0, kept, size, dropped));
  pivots.scaleColumns(subBlock(right, 0, kept, size, dropped));
  if (!symmetric) {
    const [fine, scaled] = [subBlock(left, 0, kept, size, dropped), block(dz.at, dropped, size)];
    kernels.copy("T", z, scaled);
    pivots.scaleRows(scaled);
    kernels.copy("T", scaled, fine);
    kernels.gemm("TN", 1, diagonal, fine, 0, dz);
    pickRows(context, order, dz, xTransposed);
    completeBasis(context, order, left, y, skeleton.left);
  }
  completeBasis(context, order, right, xTransposed, skeleton.right);

  // E' D E - Y X
  for (let j = 0; j < kept; j++) {
    pickRows(context, order, subBlock(diagonal, 0, order[j], size, 1), subBlock(skeleton.diagonal, 0, j, kept, 1));
  }
  kernels.gemm("NT", -1, y, xTransposed, 1, skeleton.diagonal);
  heap.free(y.at);
  if (!symmetric) heap.free(xTransposed.at);
  return { kept, at: skeleton.diagonal.at, length };
}

interface Redundant {
  readonly z: Block;
  readonly dz: Block;
  readonly pivots: Scaler;
}

/** Enters the face's change of basis in the level. Undefined where Z' D Z has no good pivots. */
export function eliminateRedundant(context: Context, level: Level, face: Face): Coarse | undefined {
  const { heap, kernels } = context;
  const size = face.diagonal.rows;
  const dropped = size - face.interpolation.rank;
  const [z, dz] = [allocateBlock(context, size, dropped), allocateBlock(context, size, dropped)];
  const pivots = new Scaler(context, heap.allocate(Scaler.words(context, dropped)), dropped);
  writeNullBasis(context, face.interpolation, z);
  kernels.gemm("NN", 1, face.diagonal, z, 0, dz);
  kernels.gemm("TN", 1, z, dz, 0, pivots.lower);

  let coarse: Coarse | undefined;
  if (pivots.factor(context.smallestPivot)) {
    level.tally.addPivots(level.unitOf(face.p), pivots.lower, pivots.pivotsAt);
    pivots.balance();
    coarse = writeBases(context, level, face, { z, dz, pivots });
  } else if (context.symmetric) {
    level.tally.addBreakdown(level.unitOf(face.p));
  }
  for (const { at } of [z, dz, pivots.lower]) heap.free(at);
  return coarse;
}

/**
 * An indefinite diagonal block A cannot become the identity. It becomes a signature matrix, W' A W = S, whose ones come
 * before its minus ones. From P A P' = L D L', W is P' L^-T times the eigenvectors of D, over the roots of its eigenvalues.
 * A complex symmetric block takes complex roots, and so does become the identity.
 */
import { block, type Block } from "../../../kernels/index.js";
import { inverseRoot, modulus, product } from "../../../matrix/complex.js";
import { allocateBlock, undoRowSwaps } from "../../blocks/operations.js";
import { columnAt } from "../../blocks/views.js";
import type { Context } from "./context.js";
import { forEachCongruent, forEachEigenpair } from "./eigenpairs.js";

/** Every unknown is a candidate, so strict pivoting delays nothing. */
const PIVOT_RATIO = 0.25;

export interface Signature {
  readonly negatives: number;
  /** Of the magnitude of the determinant. */
  readonly log: number;
  /** Of the determinant of a complex symmetric block. */
  readonly phase: number;
}

/** A view of W. */
export class SignatureScaler {
  private readonly w: Block;

  constructor(
    private readonly context: Context,
    at: number,
    size: number,
  ) {
    this.w = block(at, size, size);
  }

  /** Replaces the lower triangle of A by W. Undefined where D has an eigenvalue no larger than `tiny`. */
  factor(tiny: number): Signature | undefined {
    const { context, w } = this;
    const { kernels, heap } = context;
    const size = w.rows;
    const l = allocateBlock(context, size, size, 3 * size);
    const [swapsAt, diagonalAt] = [l.at + size * size, l.at + size * (size + 1)];
    kernels.copy("N", w, l);
    kernels.sytrf(l, diagonalAt, { ratio: PIVOT_RATIO, tiny, swapsAt });

    let [positives, negatives, log, phase] = [0, 0, 0, 0];
    kernels.fill(w, 0);
    const hasSigns = heap.element !== "complexSymmetric";
    if (hasSigns) {
      forEachEigenpair(heap, diagonalAt, size, (value, row, head, [real, imaginary]) => {
        if (!(Math.abs(value) > tiny)) return;
        const at = columnAt(w, value > 0 ? positives++ : size - ++negatives) + row;
        const root = Math.sqrt(Math.abs(value));
        heap.set(at, head / root);
        if (real !== 0 || imaginary !== 0) heap.set(at + 1, real / root, imaginary / root);
        log += 2 * Math.log(root);
      });
    } else {
      forEachCongruent(heap, diagonalAt, size, (value, row, head, tail) => {
        if (!(modulus(...value) > tiny)) return;
        const [at, scale] = [columnAt(w, positives++) + row, inverseRoot(value)];
        heap.set(at, ...product(head, scale));
        if (row + 1 < size) heap.set(at + 1, ...product(tail, scale));
        log += Math.log(modulus(...value));
        phase += Math.atan2(value[1], value[0]);
      });
    }
    kernels.trsm("LLTU", l, w);
    undoRowSwaps(context, w, swapsAt);
    heap.free(l.at);
    return positives + negatives === size && (negatives > 0 || !hasSigns) ? { negatives, log, phase } : undefined;
  }

  /** rows = W' rows */
  scaleRows(rows: Block): void {
    this.withCopy(rows, (old) => this.context.kernels.gemm("TN", 1, this.w, old, 0, rows));
  }

  /** columns = columns W */
  scaleColumns(columns: Block): void {
    this.withCopy(columns, (old) => this.context.kernels.gemm("NN", 1, old, this.w, 0, columns));
  }

  /** to = W^-1 from: vectors in the scaled unknowns. */
  scaleVectors(from: Block, to: Block): void {
    const { kernels, heap } = this.context;
    const size = this.w.rows;
    const pivotsAt = heap.allocate(size);
    this.withCopy(this.w, (lu) => {
      kernels.getrf(lu, size, size, pivotsAt, 0);
      kernels.copy("N", from, to);
      kernels.laswp(to, pivotsAt, size);
      kernels.trsm("LLNU", lu, to);
      kernels.trsm("LUNN", lu, to);
    });
    heap.free(pivotsAt);
  }

  /** Writes W Q at `at`: the change of basis that the factor keeps. */
  writeBases(q: Block, at: number): void {
    this.context.kernels.gemm("NN", 1, this.w, q, 0, block(at, q.rows, q.rows));
  }

  private withCopy(a: Block, use: (copy: Block) => void): void {
    const copy = allocateBlock(this.context, a.rows, a.columns);
    this.context.kernels.copy("N", a, copy);
    use(copy);
    this.context.heap.free(copy.at);
  }
}

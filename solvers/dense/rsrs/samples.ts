/**
 * Random test vectors and their images, which stay those of the active matrix as its boxes are eliminated. The images
 * of side 0 are under A', and tell the columns of A. Those of side 1 are under A, and tell its rows.
 */
import { block, type Block } from "../../../kernels/index.js";
import type { Job } from "../../../runtime/index.js";
import { columnNorm } from "../../blocks/measures.js";
import type { Scratch } from "../../blocks/scratch.js";
import { rowRange } from "../../blocks/views.js";
import { workspaceOf } from "../../blocks/workspace.js";
import { allocateVector, freeVectors } from "../../distributed/vector.js";
import { fillRandom, withColumns } from "../columns.js";
import type { DenseOperator } from "../operator.js";
import type { PointValues } from "../skeleton/boxes/owners.js";
import type { StepProduct } from "../skeleton/product.js";
import { oppositeSide, type Sides } from "../skeleton/step.js";
import { INVERSE, TRANSPOSE } from "../skeleton/substitute.js";

/** Samples are drawn so many at a time. */
const BATCH = 128;

/** The tests or the images of one side. */
export class SampleSet {
  readonly batches: PointValues[] = [];

  /** The first `count` samples, with a column for each point. */
  read(scratch: Scratch, points: Int32Array, count: number = BATCH * this.batches.length): Block {
    const to = scratch.create(count, points.length);
    for (let first = 0; first < count; first += BATCH) {
      scratch.pickColumns(this.batches[first / BATCH], points, rowRange(to, first, Math.min(BATCH, count - first)));
    }
    return to;
  }

  write(scratch: Scratch, points: Int32Array, from: Block): void {
    this.batches.forEach((batch, i) => scratch.placeColumns(rowRange(from, i * BATCH, BATCH), points, batch));
  }
}

export class Samples {
  readonly tests: readonly SampleSet[];
  readonly images: readonly SampleSet[];
  /** Of each side. */
  count: number = 0;
  /** The root mean square of the norms of A's rows. */
  scale: number = 0;

  constructor(
    private readonly job: Job,
    readonly a: DenseOperator,
    readonly sides: Sides,
  ) {
    [this.tests, this.images] = [0, 1].map(() => Array.from({ length: sides }, () => new SampleSet()));
  }

  /** Draws until there are at least `count`. Late samples are first taken through the steps that they missed. */
  drawUpTo(count: number, product: StepProduct): void {
    const { job, a, sides } = this;
    const keep = (set: SampleSet, columns: Block): PointValues => {
      set.batches.push(allocateVector(job, BATCH, a.matrix.size));
      product.scatterToOwners(job, columns, set.batches.at(-1)!);
      return set.batches.at(-1)!;
    };
    withColumns(job, a.matrix.size, BATCH, 2, ([x, y]) => {
      for (; this.count < count; this.count += BATCH) {
        for (let side = 0; side < sides; side++) {
          fillRandom(job, x, sides * this.count + side * BATCH);
          a.multiply(job, side === 0 ? "T" : "N", x, y);
          this.scale ||= job.once(
            () => columnNorm(workspaceOf(job), block(y.at, y.rows * BATCH, 1), 0) / Math.sqrt(y.rows * BATCH),
          );
          product.sweep(job, [TRANSPOSE, side], keep(this.tests[side], x));
          product.sweep(job, [INVERSE, oppositeSide(side, sides)], keep(this.images[side], y));
        }
      }
    });
  }

  release(): void {
    freeVectors(
      this.job,
      [...this.tests, ...this.images].flatMap((set) => set.batches.splice(0)),
    );
  }
}

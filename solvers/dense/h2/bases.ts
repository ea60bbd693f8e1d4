/**
 * The nested interpolative bases of an H² matrix, each on its box's rank. O(N) to find, where far fields have bounded
 * rank. Every thread of every rank makes the same calls.
 */
import { block, type Block } from "../../../kernels/index.js";
import { concatenate } from "../../../matrix/arrays.js";
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import type { Job } from "../../../runtime/index.js";
import { Scratch } from "../../blocks/scratch.js";
import type { DenseOperator } from "../operator.js";
import { BoxCompressor, createWeights, type Goal } from "./compress.js";
import type { Partition } from "./partition.js";
import { Slots, type Run } from "./slots.js";

/** This rank's cells of one depth. */
interface Level {
  readonly cells: readonly number[];
  /** For each, where in the heap its coefficients are, or 0 for a cell that is no box. */
  readonly coefficientsAt: Float64Array;
  /** For each, from orderStarts[k] on: its candidates, with the skeleton first. */
  readonly orders: Int32Array;
  readonly orderStarts: readonly number[];
}

export class Bases {
  private readonly levels: Level[] = [];

  private constructor(readonly slots: Slots) {}

  /** Undefined where the ranks grow too large. */
  static find(job: Job, a: DenseOperator, partition: Partition, goal: Goal): Bases | undefined {
    const bases = new Bases(new Slots(partition));
    const weights = job.once(() => Scratch.use(job, createWeights));
    let depth = partition.depths.length - 1;
    for (; depth >= 0; depth--) {
      const compressor = new BoxCompressor(a, bases.slots, depth, goal, weights);
      if (job.once(() => compressor.work()) > goal.mostWork) break;
      bases.compressLevel(job, depth, compressor);
    }
    job.once(() => job.heap.free(weights.at));
    if (depth < 0) return bases;
    bases.release(job);
    return undefined;
  }

  ownBoxes(depth: number): number[] {
    const { isBox } = this.slots.partition.depths[depth];
    return this.levels[depth].cells.filter((cell) => isBox[cell]);
  }

  forCells(job: Job, name: string, depth: number, task: (scratch: Scratch, cell: number, k: number) => void): void {
    const { cells } = this.levels[depth];
    const { order, depths } = this.slots.partition;
    const run = (k: number): void => Scratch.use(job, (scratch) => task(scratch, cells[k], k));
    job.forEach(name, cells.length, run, (k) => depths[depth].anchor[cells[k]] / order.length);
  }

  /** Of this rank's boxes that split, or of its leaves. */
  candidateRuns(depth: number, splitting: 0 | 1): Run[] {
    const { splits } = this.slots.partition.depths[depth];
    const boxes = this.ownBoxes(depth).filter((box) => splits[box] === splitting);
    return boxes.map((box) => this.slots.candidatesOf(depth, box));
  }

  basisOf(depth: number, k: number, rank: number): { order: Int32Array; coefficients: Block } {
    const { coefficientsAt, orders, orderStarts } = this.levels[depth];
    const order = orders.subarray(orderStarts[k], orderStarts[k + 1]);
    return { order, coefficients: block(coefficientsAt[k], rank, order.length - rank) };
  }

  release(job: Job): void {
    job.once(() =>
      this.levels.forEach(({ coefficientsAt }) => coefficientsAt.forEach((at) => at && job.heap.free(at))),
    );
  }

  private compressLevel(job: Job, depth: number, compressor: BoxCompressor): void {
    const { slots } = this;
    const { isBox } = slots.partition.depths[depth];
    const cells = slots.ownCells(job, depth);
    const orderStarts = [0];
    for (const cell of cells) {
      const [first, end] = slots.candidatesOf(depth, cell);
      orderStarts.push(orderStarts.at(-1)! + isBox[cell] * (end - first));
    }
    const [coefficientsAt, orders, sizes] = job.once(
      () => [sharedFloat64(cells.length), sharedInt32(orderStarts.at(-1)!), sharedInt32(cells.length)] as const,
    );
    this.levels[depth] = { cells, coefficientsAt, orders, orderStarts };
    this.forCells(job, "h2 geqp3", depth, (scratch, cell, k) => {
      if (!isBox[cell]) return;
      const { rank, order, coefficients } = compressor.compress(scratch, cell);
      [sizes[k], coefficientsAt[k]] = [rank, coefficients.at];
      orders.set(order, orderStarts[k]);
    });
    slots.append(job, depth, () => {
      const skeletonOf = (cell: number, k: number): Int32Array => {
        const [first] = slots.candidatesOf(depth, cell);
        return orders.subarray(orderStarts[k], orderStarts[k] + sizes[k]).map((j) => slots.unknowns[first + j]);
      };
      return { sizes: sizes.filter((_, k) => isBox[cells[k]]), unknowns: concatenate(cells.map(skeletonOf)) };
    });
  }
}

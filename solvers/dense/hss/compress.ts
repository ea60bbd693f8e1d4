/**
 * Randomized compression into HSS form (Martinsson, 2011; Algorithms 1 and 5 of Rouet, Li, Ghysels and Napov, 2016),
 * from the samples A R and A' R and O(rn) entries. O(r^2 n) for rank r, besides the products.
 *
 * Samples come in rounds. A node whose children are compressed gathers them until they span its block. From then on it
 * only passes each new round on to its parent, reduced to its skeleton.
 */
import type { Block } from "../../../kernels/index.js";
import type { Job } from "../../../runtime/index.js";
import type { Scratch } from "../../blocks/scratch.js";
import { Basis } from "./basis.js";
import type { Problem } from "./factor.js";
import { bySide, OTHER_SIDE, type HssMatrix, type Side } from "./matrix.js";
import { NodeBlocks } from "./node-blocks.js";
import { sumUpward } from "./passes.js";
import { tolerancesAt, type Round } from "./sampling.js";
import { addedNothing, doublingMargin, extendQr, OVERSAMPLING, type Tolerances } from "./stopping.js";
import { childrenOf, levelOf, ROOT } from "./tree.js";

/** For each side: the samples, and the random vectors that made them. */
type Batch = Record<Side, { samples: Block; random: Block }>;

/** A compressed node's: its samples and random vectors on its skeleton, and the unknowns that that is. */
const SENT = ["reducedU", "reducedV", "reducedRandomU", "reducedRandomV", "skeletonU", "skeletonV"] as const;
/** Another node's: all its samples and random vectors so far, the samples' QR, and its unknowns. */
const GATHERED = [
  ...(["samplesU", "samplesV", "randomU", "randomV"] as const),
  ...(["reflectorsU", "reflectorsV", "tauU", "tauV", "unknownsU", "unknownsV"] as const),
];

export class Compression {
  private readonly work: NodeBlocks<(typeof SENT | typeof GATHERED)[number]>;
  private readonly scratch: Scratch;
  private rounds: number = 0;

  constructor(
    private readonly job: Job,
    private readonly problem: Problem,
    private readonly matrix: HssMatrix,
  ) {
    this.work = new NodeBlocks(job, matrix.tree, [...SENT, ...GATHERED]);
    this.scratch = this.work.scratch;
  }

  /** Returns how many rows the nodes have that want more samples: none, once the matrix is compressed. */
  absorb(round: Round): number {
    const { job, work } = this;
    return sumUpward(job, {
      name: "hss geqp3",
      work,
      sent: SENT,
      round: this.rounds++,
      task: (node) => this.problem.tally.time(node, () => this.visit(node, round)),
    });
  }

  release(): void {
    this.work.release(this.job);
  }

  private visit(node: number, round: Round): number {
    const { matrix, work } = this;
    const isLeaf = matrix.tree.isLeaf(node);
    if (!isLeaf && !childrenOf(node).every((child) => work.has(child, "reducedU"))) return 0;
    if (!matrix.generators.has(node, isLeaf ? "D" : "B12")) this.extractEntries(node);
    if (node === ROOT) return 0;

    const batch = this.localSamples(node, round);
    if (this.isCompressed(node)) {
      this.reduce(node, batch);
      return 0;
    }
    const all = bySide(matrix.symmetric, (side) => ({
      samples: work.append(node, `samples${side}`, batch[side].samples),
      random: work.append(node, `random${side}`, batch[side].random),
    }));
    for (const side of matrix.sides)
      if (!matrix.hasBasis(node, side)) this.tryBasis(node, side, all[side].samples, round);
    if (!this.isCompressed(node)) return all.U.samples.rows;

    this.reduce(node, all);
    for (const side of matrix.sides) {
      work.put(node, `skeleton${side}`, matrix.basis(node, side).pick(work.get(node, `unknowns${side}`)));
    }
    work.discard(node, GATHERED);
    return 0;
  }

  /** D, or B12 and B21: an interpolative basis makes them entries of A. */
  private extractEntries(node: number): void {
    const { scratch, matrix, work } = this;
    const entries = (rows: Int32Array, columns: Int32Array): Block => {
      const to = scratch.create(rows.length, columns.length);
      this.problem.a.entries(rows, columns, to);
      return to;
    };
    if (matrix.tree.isLeaf(node)) {
      const unknowns = matrix.tree.unknownsOf(node);
      matrix.generators.put(node, "D", entries(unknowns, unknowns));
      for (const side of matrix.sides) work.put(node, `unknowns${side}`, scratch.column(unknowns));
      return;
    }
    const skeleton = (child: number, side: Side): Int32Array =>
      scratch.indicesOf(work.get(child, `skeleton${matrix.stored(side)}`));
    const [first, second] = childrenOf(node);
    matrix.generators.put(node, "B12", entries(skeleton(first, "U"), skeleton(second, "V")));
    if (!matrix.symmetric) matrix.generators.put(node, "B21", entries(skeleton(second, "U"), skeleton(first, "V")));
    for (const side of matrix.sides) work.put(node, `unknowns${side}`, work.takeFromChildren(node, `skeleton${side}`));
  }

  /** The samples that the node has not seen, less what its own diagonal block put into them. */
  private localSamples(node: number, round: Round): Batch {
    const { scratch, matrix, work } = this;
    return bySide(matrix.symmetric, (side) => {
      const form = side === "U" ? "N" : "T";
      const samples = work.gatherRows(node, `reduced${side}`, round.samples[side]);
      const random = work.gatherRows(node, `reducedRandom${side}`, round.random);
      if (!matrix.tree.isLeaf(node)) matrix.couple(node, form, -1, random, samples);
      else scratch.kernels.gemm(`${form}N`, -1, matrix.generators.get(node, "D"), random, 1, samples);
      return { samples, random };
    });
  }

  private tryBasis(node: number, side: Side, samples: Block, round: Round): void {
    const { scratch, work } = this;
    const { maxRank = Infinity, sampling } = this.problem.options;
    const count = samples.columns;
    const goal = this.tolerances(node, count, round);
    const isAmple = count >= Math.min(maxRank, samples.rows) + OVERSAMPLING;
    if (sampling !== "doubling" && !isAmple) {
      const known = work.has(node, `tau${side}`)
        ? { reflectors: work.take(node, `reflectors${side}`), tau: work.take(node, `tau${side}`) }
        : undefined;
      const qr = extendQr(scratch, known, samples);
      work.put(node, `reflectors${side}`, qr.reflectors);
      work.put(node, `tau${side}`, qr.tau);
      if (!addedNothing(scratch, samples, qr, Math.min(round.random.columns, count >> 1), goal)) return;
    }
    const basis = Basis.ofRows(scratch, samples, { tol: goal.relative, absolute: goal.absolute, maxRank });
    if (basis.rank + OVERSAMPLING <= count) this.matrix.setBasis(node, side, basis);
  }

  private tolerances(node: number, samples: number, { noise }: Round): Tolerances {
    const { tol, sampling } = this.problem.options;
    const margin =
      sampling === "doubling" ? doublingMargin(samples, this.problem.a.matrix.size / 2 ** levelOf(node)) : 1;
    return tolerancesAt(this.matrix.tree, node, tol / margin, noise * Math.sqrt(samples));
  }

  private reduce(node: number, batch: Batch): void {
    const { matrix, work } = this;
    for (const side of matrix.sides) {
      work.append(node, `reduced${side}`, matrix.basis(node, side).pick(batch[side].samples));
      work.append(node, `reducedRandom${side}`, matrix.basis(node, OTHER_SIDE[side]).restrict(batch[side].random));
    }
  }

  private isCompressed(node: number): boolean {
    return this.matrix.sides.every((side) => this.matrix.hasBasis(node, side));
  }
}

/**
 * Compression from products alone (Levitt and Martinsson, Linear-complexity black-box randomized compression of
 * rank-structured matrices, 2024: Algorithm 4.1). O(r^2 n) for rank r, from about 3r samples of A and of A'.
 *
 * The result telescopes: A = U Ã V' + D, with U, V and D block diagonal, and Ã of the same form one level up. A node
 * sees its block's range through the combinations of samples whose random vectors vanish on the node itself.
 */
import { subBlock, type Block } from "../../../kernels/index.js";
import type { Job } from "../../../runtime/index.js";
import type { Scratch, Qr } from "../../blocks/scratch.js";
import { diagonalAt, splitColumns } from "../../blocks/views.js";
import type { Problem } from "../hss/factor.js";
import { bySide, OTHER_SIDE, sidesOf } from "../hss/matrix.js";
import { NodeBlocks } from "../hss/node-blocks.js";
import { sumUpward } from "../hss/passes.js";
import { tolerancesAt, type Round } from "../hss/sampling.js";
import { OVERSAMPLING } from "../hss/stopping.js";
import { childrenOf, ROOT } from "../hss/tree.js";

/** U and V are orthonormal and of one rank. A parent's `split` holds its first child's. */
export type Telescope = NodeBlocks<"U" | "V" | "D" | "split">;

const SENT = ["samplesU", "samplesV", "randomU", "randomV"] as const;

interface Sketch {
  /** Y = A Ω, or Z = A' Ψ, in the node's rows. */
  readonly samples: Block;
  readonly random: Block;
}

/** Y Ω^+, and Y P for a basis P of the null space of Ω. */
function nullify(scratch: Scratch, { samples, random }: Sketch): { fitted: Block; far: Block } {
  const qr = scratch.qr(scratch.copy(random, "T"));
  const [fitted, far] = splitColumns(scratch.reflect("RN", qr, scratch.copy(samples)), random.rows);
  scratch.kernels.trsm("RUTN", subBlock(qr.reflectors, 0, 0, random.rows, random.rows), fitted);
  return { fitted, far };
}

/** A pivoted QR that overwrites `a` and goes on to its end, so that any number of its first columns can be had. */
function rangeOf(scratch: Scratch, a: Block): Qr & { pivots: number[] } {
  const [tau, order] = [scratch.create(Math.min(a.rows, a.columns), 1), scratch.create(a.columns, 1)];
  scratch.kernels.geqp3(a, tau.at, order.at, -1);
  const pivots = Array.from({ length: tau.rows }, (_, i) => Math.abs(scratch.heap.words[diagonalAt(a, i)]));
  return { reflectors: a, tau, pivots };
}

/** Overwrites x with (I - U U') x. */
function projectOut(scratch: Scratch, u: Block, x: Block): Block {
  scratch.kernels.gemm("NN", -1, u, scratch.times("TN", u, x), 1, x);
  return x;
}

/** `unresolved` counts the rows of the nodes for which the samples were too few. Unless it is 0, the result is empty. */
export function compressTelescope(
  job: Job,
  { a, options, tree, tally }: Problem,
  rounds: readonly Round[],
): { telescope: Telescope; unresolved: number } {
  const telescope: Telescope = new NodeBlocks(job, tree, ["U", "V", "D", "split"]);
  const work = new NodeBlocks(job, tree, SENT);
  const { scratch } = work;
  const { symmetric } = a.matrix;
  const { maxRank = Infinity } = options;

  const rowsOf = (node: number, name: (typeof SENT)[number], whole: (round: Round) => Block): Block =>
    tree.isLeaf(node)
      ? rounds.map((round) => work.gatherRows(node, name, whole(round))).reduce((all, more) => scratch.join(all, more))
      : work.takeFromChildren(node, name);

  const visit = (node: number): number => {
    if (!tree.isLeaf(node)) {
      if (!childrenOf(node).every((child) => work.has(child, "samplesU"))) return 0;
      telescope.put(node, "split", scratch.column([work.get(2 * node, "samplesU").rows]));
    }
    const sketch = bySide(symmetric, (side) => ({
      samples: rowsOf(node, `samples${side}`, (round) => round.samples[side]),
      random: rowsOf(node, `random${side}`, (round) => round.random),
    }));
    const { rows, columns: samples } = sketch.U.samples;
    const spare = samples - rows;
    if (spare < OVERSAMPLING) return rows;
    const seen = bySide(symmetric, (side) => nullify(scratch, sketch[side]));
    if (node === ROOT) {
      telescope.put(node, "D", seen.U.fitted);
      return 0;
    }

    const range = bySide(symmetric, (side) => rangeOf(scratch, seen[side].far));
    const { relative, absolute } = tolerancesAt(tree, node, options.tol, rounds[0].noise * Math.sqrt(rows));
    const rankOf = (pivots: number[]): number =>
      pivots.filter((pivot) => pivot > Math.max(relative * pivots[0], absolute)).length;
    const rank = Math.min(maxRank, Math.max(rankOf(range.U.pivots), rankOf(range.V.pivots)));
    if (rank + OVERSAMPLING > spare && rank < rows && spare < maxRank) return rows;
    const basis = bySide(symmetric, (side) => scratch.reflect("LN", range[side], scratch.identity(rows, rank)));

    // D = (I - U U') Y Ω^+ + U U' ((I - V V') Z Ψ^+)'
    const outside = bySide(symmetric, (side) => projectOut(scratch, basis[side], seen[side].fitted));
    const d = scratch.copy(outside.U);
    scratch.kernels.gemm("NT", 1, basis.U, scratch.times("NN", outside.V, basis.U), 1, d);

    for (const side of sidesOf(symmetric)) {
      const { samples, random } = sketch[side];
      scratch.kernels.gemm(side === "U" ? "NN" : "TN", -1, d, random, 1, samples);
      work.put(node, `samples${side}`, scratch.times("TN", basis[side], samples));
      work.put(node, `random${side}`, scratch.times("TN", basis[OTHER_SIDE[side]], random));
      telescope.put(node, side, basis[side]);
    }
    telescope.put(node, "D", d);
    return 0;
  };

  const unresolved = sumUpward(job, {
    name: "hbs geqp3",
    work,
    sent: SENT,
    round: rounds.length - 1,
    task: (node) => tally.time(node, () => visit(node)),
  });
  work.release(job);
  if (unresolved > 0) telescope.release(job);
  return { telescope, unresolved };
}

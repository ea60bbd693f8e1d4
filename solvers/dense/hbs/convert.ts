/** From the telescoping form to the interpolative one that ULV factors, exactly and in O(r^2 n). */
import { subBlock, type Block } from "../../../kernels/index.js";
import type { Job } from "../../../runtime/index.js";
import { Basis } from "../hss/basis.js";
import { bySide, HssMatrix } from "../hss/matrix.js";
import { NodeBlocks } from "../hss/node-blocks.js";
import { downward, upward } from "../hss/passes.js";
import { childrenOf, ROOT } from "../hss/tree.js";
import type { Telescope } from "./compress.js";

/** It empties `telescope`. */
export function toInterpolative(job: Job, telescope: Telescope, symmetric: boolean): HssMatrix {
  const { tree, scratch } = telescope;
  const matrix = new HssMatrix(job, tree, symmetric);
  const { generators } = matrix;
  const work = new NodeBlocks(job, tree, ["inherited", "B12", "B21", "skeletonU", "skeletonV"]);

  // A parent's D has parts on its children's diagonal blocks. They sink to the leaves, and leave B12 and B21.
  downward(job, {
    name: "hbs gemm",
    work,
    sent: ["inherited"],
    task: (node) => {
      const d = telescope.take(node, "D");
      if (node !== ROOT) {
        const widened = scratch.times("NN", telescope.get(node, "U"), work.take(node, "inherited"));
        scratch.kernels.gemm("NT", 1, widened, telescope.get(node, matrix.stored("V")), 1, d);
      }
      if (tree.isLeaf(node)) return generators.put(node, "D", d);
      const [k1] = scratch.indicesOf(telescope.take(node, "split"));
      const k2 = d.rows - k1;
      work.put(2 * node, "inherited", subBlock(d, 0, 0, k1, k1));
      work.put(2 * node + 1, "inherited", subBlock(d, k1, k1, k2, k2));
      work.put(node, "B12", subBlock(d, 0, k1, k1, k2));
      if (!symmetric) work.put(node, "B21", subBlock(d, k1, 0, k2, k1));
    },
  });

  // An orthonormal U is an interpolative one times its own skeleton rows, which move into the parent's U and B.
  upward(job, {
    name: "hbs interpolate",
    work,
    sent: ["skeletonU", "skeletonV"],
    task: (node) => {
      const below = tree.isLeaf(node)
        ? undefined
        : bySide(symmetric, (side) => childrenOf(node).map((child) => work.take(child, `skeleton${side}`)));
      if (below) {
        const between = (left: Block, b: Block, right: Block): Block =>
          scratch.times("NT", scratch.times("NN", left, b), right);
        generators.put(node, "B12", between(below.U[0], work.take(node, "B12"), below.V[1]));
        if (!symmetric) generators.put(node, "B21", between(below.U[1], work.take(node, "B21"), below.V[0]));
      }
      if (node === ROOT) return;
      for (const side of matrix.sides) {
        const own = telescope.take(node, side);
        const u = below ? scratch.times("NN", scratch.diagonal(below[side][0], below[side][1]), own) : own;
        const basis = Basis.ofRows(scratch, u, { tol: 0 });
        work.put(node, `skeleton${side}`, basis.pick(u));
        matrix.setBasis(node, side, basis);
      }
    },
  });
  return matrix;
}

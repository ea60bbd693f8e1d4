/**
 * Skeletonization of the faces of a level, all at once. A face is an interface that two domains share, which gives the
 * word a meaning on any mesh. Edges and corners pass through untouched.
 */
import { block, subBlock, type Block } from "../../kernels/index.js";
import { interpolateColumns, type Interpolation } from "../interpolative/columns.js";
import { allocateBlock, mirrorLower } from "../levels/blocks.js";
import type { Context } from "../levels/context.js";
import { condenseCoupling, joinCoupling } from "../levels/coupling.js";
import type { Level } from "../levels/level.js";
import type { Pieces } from "../levels/pieces.js";
import { within } from "../levels/region.js";
import type { Coarse, CoarseTable, Compressor } from "../levels/sparsify.js";
import { forEachCoupling } from "../spand/interfaces.js";
import { projectStrip } from "../spand/project.js";
import { eliminateRedundant, Skeleton } from "./redundant.js";

export class Skeletonizer implements Compressor {
  readonly projectionKernel: string = "skeleton gemm";

  constructor(
    private readonly context: Context,
    private readonly level: Level,
  ) {}

  /** The condensed coupling, and the side's term of the diagonal block. */
  pieceColumns(side: number): number {
    const { elements, topology } = this.level;
    return this.level.isFace(topology.sideInterface[side]) ? 2 * elements.sideSize(side) : 0;
  }

  condense(own: number, side: number, piece: Block): void {
    if (piece.columns === 0) return;
    const { context, level } = this;
    const { elements } = level;
    const [start, size] = [elements.offset[side], piece.rows];
    condenseCoupling(
      context,
      (visit) => forEachCoupling(context, elements, { own, side }, visit),
      level.couplingWidth(side),
      subBlock(piece, 0, 0, size, size),
    );
    const diagonal = within(elements.strip(own), start, start, size, size);
    context.kernels.copy("N", diagonal, subBlock(piece, 0, size, size, size));
  }

  compress(p: number, pieces: Pieces): Coarse {
    const { level } = this;
    const coarse = level.isFace(p) && !level.tally.broken ? this.skeletonize(p, pieces) : undefined;
    pieces.discard(p);
    return coarse ?? { kept: level.elements.size[p], at: this.context.job.heap.allocate(0), length: 0 };
  }

  project(strip: number, { kept, at }: CoarseTable): void {
    const { context, level } = this;
    const { sideInterface } = level.topology;
    const skeletonOf = (side: number): Skeleton | undefined => {
      const [p, size] = [sideInterface[side], level.elements.sideSize(side)];
      return kept[p] < size ? new Skeleton(context, at[p], size, kept[p]) : undefined;
    };
    const diagonal = (side: number, from: Block, to: Block): void => {
      const skeleton = skeletonOf(side);
      if (!skeleton) context.kernels.copy("N", from, to);
      else if (level.isFirstSide(side)) context.kernels.copy("N", skeleton.diagonal, to);
      else context.kernels.fill(to, 0);
    };
    const projection = {
      kept: (side: number) => kept[sideInterface[side]],
      columns: (side: number) => skeletonOf(side)?.right,
      rows: (side: number) => skeletonOf(side)?.left,
      diagonal,
    };
    projectStrip(context, level, projection, strip);
  }

  /** Undefined where the face stays whole. */
  private skeletonize(p: number, pieces: Pieces): Coarse | undefined {
    const { context, level } = this;
    const size = level.elements.size[p];
    const diagonal = allocateBlock(context, size, size);
    pieces.sum(p, diagonal, context.symmetric, size);
    if (context.symmetric) mirrorLower(context, diagonal);
    const interpolation = this.interpolate(p, pieces);
    const face = { p, diagonal, interpolation };
    const coarse = interpolation.rank < size ? eliminateRedundant(context, level, face) : undefined;
    context.job.heap.free(interpolation.coefficients.at);
    context.job.heap.free(diagonal.at);
    return coarse;
  }

  /** The face's unknowns are the rows of its coupling, and the columns of the block that is decomposed. */
  private interpolate(p: number, pieces: Pieces): Interpolation {
    const { job, kernels } = this.context;
    const coupling = joinCoupling(this.context, pieces, p, this.level.elements.size[p]);
    const { rows, columns, isGram, tol } = coupling;
    const transposed = isGram ? coupling : block(job.heap.allocate(rows * columns), columns, rows);
    if (!isGram) kernels.copy("T", coupling, transposed);
    const interpolation = interpolateColumns({ heap: job.heap, kernels }, transposed, { tol });
    job.heap.free(coupling.at);
    if (!isGram) job.heap.free(transposed.at);
    return interpolation;
  }
}

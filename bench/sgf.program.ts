/**
 * SGF beside its low-rank equivalent (Klockiewicz and Darve, 2020, section 7.4): the same partition, and the same rank
 * on every interface, but with the basis from a pivoted QR of the coupling. The two factors cost the same to apply.
 */
import { subBlock, type Block } from "../kernels/index.js";
import { buildProblem } from "../matrix/gallery/index.js";
import { randomNormal } from "../matrix/random.js";
import { multiply } from "../matrix/sparse.js";
import type { SparseMatrix } from "../matrix/types.js";
import type { Job } from "../runtime/index.js";
import { setIdentity } from "../solvers/blocks/operations.js";
import { wordAfter } from "../solvers/blocks/views.js";
import type { MethodOptions } from "../solvers/common/options.js";
import { Ladder } from "../solvers/driver/sparse/ladder.js";
import { onPlaces } from "../solvers/driver/sparse/preconditioner.js";
import { cg } from "../solvers/krylov/cg.js";
import { iterate } from "../solvers/krylov/iterate.js";
import { scatterProblem } from "../solvers/prepare/problem.js";
import { chooseDepth } from "../solvers/sparse/factor/depth.js";
import type { System } from "../solvers/sparse/factor/system.js";
import type { Compression } from "../solvers/sparse/levels/compression.js";
import { joinCoupling } from "../solvers/sparse/levels/coupling.js";
import type { Level } from "../solvers/sparse/levels/level.js";
import type { Pieces } from "../solvers/sparse/levels/pieces.js";
import { Rotation, scaleAndRotate, type ScaledLevel } from "../solvers/sparse/levels/rotation.js";
import sgf from "../solvers/sparse/sgf/method.js";
import { minus, norm } from "./figures.support.js";

export interface Case {
  /** Of the Poisson problem's cube. */
  readonly n: number;
  readonly options: MethodOptions;
  readonly measure: "iterations" | "errors";
}

export interface Outcome {
  readonly entries: number;
  /** The CG iterations; or |(A - M) v| / eigenvalue for the unit eigenvectors of the least and the greatest eigenvalue. */
  readonly figures: number[];
}

class FixedRank extends Rotation {
  constructor(
    scaled: ScaledLevel,
    private readonly ranks: Int32Array,
  ) {
    super(scaled);
  }

  protected override findBasis(p: number, pieces: Pieces, q: Block): number {
    const { context } = this.scaled;
    const [size, rank] = [q.rows, this.ranks[p]];
    setIdentity(context, q);
    if (rank === size) return rank;
    const coupling = joinCoupling(context, pieces, p, size);
    const tauAt = wordAfter(coupling);
    const found = context.kernels.geqp3(coupling, tauAt, tauAt + size, 0);
    context.kernels.ormqr("LN", subBlock(coupling, 0, 0, size, Math.min(rank, found)), tauAt, q);
    context.job.heap.free(coupling.at);
    return rank;
  }
}

function solveOne(job: Job, factored: Factored, b: Float64Array, rtol: number): { x: Float64Array; steps: number } {
  const goal = { rtol, maxIterations: 1000, patience: Infinity, longestStall: 1000, grace: 0, onIteration: () => {} };
  const { x, result } = onPlaces(job, factored, { b: [b] }, (operator, block) => iterate(cg, operator, block, goal));
  if (result.stop !== "converged") throw new Error(`CG stopped as ${result.stop}`);
  return { x: x[0], steps: result.iterations };
}

type Factored = Parameters<typeof onPlaces>[1];

/** The factor gives only M^-1. Solving with that, preconditioned by A, multiplies by M. */
function withRolesSwapped(system: System): System {
  const operator: System["operator"] = (...parts) => {
    const plain = system.operator(...parts);
    return { ...plain, multiply: (x, y) => plain.precondition(x, y), precondition: (x, y) => plain.multiply(x, y) };
  };
  return Object.assign(Object.create(system) as System, { operator });
}

/** For the mode with `waves` half waves along each axis. */
function errorOnMode(job: Job, factored: Factored, a: SparseMatrix, n: number, waves: number): number {
  const wave = (i: number): number => Math.sin((waves * Math.PI * ((Math.floor(i) % n) + 1)) / (n + 1));
  const v = Float64Array.from({ length: a.rows }, (_, i) => wave(i / n ** 2) * wave(i / n) * wave(i));
  const av = new Float64Array(a.rows);
  multiply(a, v, av);
  const mv = solveOne(job, { ...factored, system: withRolesSwapped(factored.system) }, v, 1e-7).x;
  return norm(minus(av, mv)) / norm(av);
}

/** For one rank of one thread. Polynomial compression comes first. */
export default function compare(job: Job, { n, options, measure }: Case): Outcome[] {
  const given = buildProblem(`gallery:poisson3d,n=${n}`);
  const unknowns = given.matrix.rows;
  const rung = new Ladder(options).first({ square: true, symmetric: true, mayBeDefinite: true });
  const { depth } = chooseDepth(unknowns);
  const system = sgf(job, scatterProblem(job, given), {
    rung,
    options,
    symmetric: true,
    element: "real",
    depth,
    keepOrder: false,
  });

  const levels: Level[] = [];
  const polynomial: Compression = {
    ...system.compression,
    declare: (context, method, level) => system.compression.declare(context, method, (levels[level.index] = level)),
  };
  const lowRank: Compression = {
    onStars: polynomial.onStars,
    declare: scaleAndRotate((scaled) => new FixedRank(scaled, levels[scaled.level.index].trailing.size)),
  };
  return [polynomial, lowRank].map((compression) => {
    const factor = system.factorize(job, { ...rung, compression }, { onLevel: () => {} })!;
    const factored = { system, factor };
    const figures =
      measure === "iterations"
        ? [solveOne(job, factored, randomNormal(unknowns, 1), 1e-10).steps]
        : [1, n].map((waves) => errorOnMode(job, factored, given.matrix, n, waves));
    factor.release(job);
    return { entries: factor.entries, figures };
  });
}

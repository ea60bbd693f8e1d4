/** What a factor shows of the null space of the matrix that was factored, and whether the factor can be trusted. */
import type { Job } from "../../../runtime/index.js";
import { allocateVector, freeVectors, type Vector } from "../../distributed/vector.js";
import { negated } from "../../krylov/space.js";
import type { Factored } from "./preconditioner.js";
import { NULL_GAIN, type Probe } from "./probe.js";

/** Twice the rigid-body modes of a solid. Of a larger null space, each vector's own part is sought. */
export const LARGEST_BASIS = 12;
/** A random vector has so small a part along a given direction about once in a thousand. */
const NEGLIGIBLE_PART = 1e-3;
/** With an exact factor that shows its null pivots, more certainty costs next to nothing. */
const NEGLIGIBLE_PART_IF_EXACT = 1e-7;
/** A direction that is all but lost among earlier ones is mostly rounding. */
const LEAST_NEW_PART = 1e-12;
/** For the search in a large null space: the applications of the factor, and the directions that are remembered. */
const SEARCH = { applications: 600, window: 12 } as const;
/** How far beyond rounding a projection may move the matrix's product with the vector. */
const HARMLESS_CHANGE = 1000 * Number.EPSILON;

/**
 * Of a QR factor. "drops": it takes as dependent what is only weak, so x is not a best fit.
 * "amplifies": it takes as regular what is dependent, so rounding blows x up.
 */
export type Flaw = "drops" | "amplifies";

export class NullSpace {
  /** How many independent null vectors there are, at least. */
  readonly dimension: number;
  /** Whether there are no more. */
  readonly isCounted: boolean;
  /** Whether the pivots that the factor took for null are so. */
  readonly explainsPivots: boolean;
  readonly flaw?: Flaw;
  /** Whether its vectors are solutions of A z = 0, and whether of A'z = 0, in the system's order of rows. */
  readonly isRight: boolean;
  readonly isLeft: boolean;
  /** For QR: about the smallest singular value of the scaled matrix, but for the null space. */
  readonly weakestGain: number = 1;
  /** Orthonormal in the plain unknowns. */
  private readonly basis: Vector[];
  private readonly isSpanned: boolean;
  /** Whether the factor is symmetric, so that M^-1 v leads to the null vectors that v has a part along. */
  private readonly canSearch: boolean;
  /** Whether it is the conjugates of its vectors that solve A'z = 0. */
  private readonly isConjugate: boolean;

  constructor(
    job: Job,
    probe: Probe,
    { system, factor, matrix, isSymmetric, isComplexSymmetric, isShifted }: Factored,
  ) {
    const isQr = system.factorization === "qr";
    const isDirect = (isQr && factor.exact) || probe.isStationary;
    let deadColumns = isDirect ? factor.perturbedPivots : 0;
    const found: Vector[] = [];
    let isCounted = false;
    if (isQr) {
      const v = probe.random(0);
      probe.amplify(v);
      this.weakestGain = probe.gain(v);
      // A shift bounds what is amplified, and an empty matrix has nothing to amplify.
      const canAmplify = !isShifted && factor.perturbedPivots < Math.min(matrix.rows, matrix.columns);
      if (canAmplify && !(this.weakestGain > NULL_GAIN)) this.flaw = "amplifies";
    }
    while (!this.flaw && !isCounted && found.length < (deadColumns > LARGEST_BASIS ? 1 : LARGEST_BASIS)) {
      const v = probe.random(found.length + 1);
      const { kind, hadWeakPart } = probe.purify(v, isDirect ? NEGLIGIBLE_PART_IF_EXACT : NEGLIGIBLE_PART, found);
      if (isQr && (kind === "weak" || hadWeakPart)) this.flaw = "drops";
      if (kind === "weak") {
        deadColumns = 0;
        break;
      }
      if (kind === "nothing") isCounted = true;
      else if (probe.normalize(v) > 0) found.push(v);
    }
    this.dimension = isCounted || this.flaw ? found.length : Math.max(found.length, deadColumns);
    this.isCounted = isCounted || (!this.flaw && deadColumns >= found.length && deadColumns > 0);
    // LU has a null pivot for each null vector only if its rows happen to come in the right order.
    const due = system.factorization === "lu" ? 1 : isDirect ? Infinity : LARGEST_BASIS;
    this.explainsPivots = this.dimension >= Math.min(factor.perturbedPivots, due);
    this.isConjugate = isComplexSymmetric && !isQr;
    // A complex symmetric factor leads there only if the null space has a real basis, as that of eddy currents has.
    this.canSearch = isQr || (isSymmetric && (!this.isConjugate || found.every((v) => isConjugateNull(probe, v))));
    this.isRight = !isQr || matrix.rows > matrix.columns;
    this.isLeft = isQr ? !this.isRight : isSymmetric;

    const plain: Vector[] = [];
    for (const v of found) if (addPlain(probe, v, plain)) plain.push(v);
    this.isSpanned = isCounted && plain.length === found.length;
    this.basis = plain.map((v) => {
      const copy = allocateVector(job, v.rows, 1);
      probe.space.combine(copy, 0, [1], [v]);
      return copy;
    });
  }

  /**
   * Takes from the plain vector v its part in the null space, which is sought until steps are below `tolerance` times
   * its length. False where that could not be done, or only in part.
   */
  project(probe: Probe, v: Vector, tolerance: number): boolean {
    const { space } = probe;
    const [rest, work] = [space.create(), space.create()];
    space.combine(rest, 0, [1], [v]);
    this.deflate(probe, rest);
    if (!this.isSpanned && this.canSearch) this.search(probe, rest, tolerance);

    // Where the unknowns differ much in scale, the small errors of a null vector may outweigh its other entries.
    probe.overScale(v, work);
    const size = probe.norm(work);
    space.combine(work, 0, [1, -1], [v, rest]);
    probe.overScale(work);
    const change = probe.norm(work);
    const isHarmless = change === 0 || probe.gain(work) * change <= HARMLESS_CHANGE * size;
    if (isHarmless) space.combine(v, 0, [1], [rest]);
    space.release([rest, work]);
    return isHarmless && (this.isSpanned || this.canSearch);
  }

  /** Takes from the plain vector v its part along the null vectors that are known. */
  deflate(probe: Probe, v: Vector): void {
    probe.orthogonalize(v, this.basis);
  }

  /** Runs `work`, which projects or deflates v, for the null space of A' instead. */
  onLeft(probe: Probe, v: Vector, work: () => unknown): void {
    if (this.isConjugate) probe.space.conjugate(v);
    work();
    if (this.isConjugate) probe.space.conjugate(v);
  }

  release(job: Job): void {
    freeVectors(job, this.basis);
  }

  /** Conjugate residuals (Stiefel, 1955) on Z (Z'M Z)^-1 Z', which is what purifying M^-1 v applies to v. */
  private search(probe: Probe, v: Vector, tolerance: number): void {
    const { space } = probe;
    const recent: Vector[] = [];
    for (const end = probe.applications + SEARCH.applications; probe.applications < end;) {
      const z = space.create();
      probe.timesScale(v, z);
      probe.normalize(z);
      probe.amplify(z);
      const isNew = probe.purify(z, LEAST_NEW_PART).kind === "null" && addPlain(probe, z, [...this.basis, ...recent]);
      recent.push(z);
      if (!isNew) break;
      const [part] = space.dots([z], v, true);
      space.combine(v, 1, [negated(part)], [z]);
      if (!(Math.hypot(...part) > tolerance * probe.norm(v))) break;
      if (recent.length > SEARCH.window) space.release([recent.shift()!]);
    }
    space.release(recent);
  }
}

function isConjugateNull(probe: Probe, v: Vector): boolean {
  probe.space.conjugate(v);
  const gain = probe.gain(v);
  probe.space.conjugate(v);
  return gain <= HARMLESS_CHANGE;
}

/** Makes a scaled vector plain, and orthonormal to `basis`. False where it adds nothing to that. */
function addPlain(probe: Probe, v: Vector, basis: readonly Vector[]): boolean {
  probe.timesScale(v);
  probe.normalize(v);
  probe.orthogonalize(v, basis);
  return probe.normalize(v) > Math.sqrt(LEAST_NEW_PART);
}

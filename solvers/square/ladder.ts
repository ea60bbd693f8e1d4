/** The order in which `auto` tries factorizations: from the cheapest that may work to the most robust. */
import { DEFAULT_TOL, type MethodOptions } from "../options.js";

export interface Rung {
  /** Cholesky and CG; else LU and GMRES. */
  readonly definite: boolean;
  readonly tol: number;
  /** Relative to entries of about 1. */
  readonly smallestPivot: number;
}

/** What a glance at a matrix tells. */
export interface Traits {
  readonly symmetric: boolean;
  /** 1 or -1 where the whole diagonal has that sign, else 0. */
  readonly diagonalSign: number;
}

const TOLERANCES = [DEFAULT_TOL, 1e-4, 1e-6, 0];
/** The interfaces of an indefinite matrix resonate, and a loose factor is then of no use. */
const FIRST_INDEFINITE_TOL = 1e-4;
const SMALLEST_CHOLESKY_PIVOT = 1e-14;
/**
 * The root of the precision balances the error of replacing a pivot against the growth from dividing by it. A matrix
 * with many pivots that truly are smaller gets a second try.
 */
const SMALLEST_LU_PIVOTS = [1e-8, 1e-13];

export class Ladder {
  /** Whether the user has left the choice to it. */
  readonly climbs: boolean;

  constructor(private readonly options: MethodOptions) {
    this.climbs = (options.method ?? "auto") === "auto" && options.tol === undefined && options.skip === undefined;
  }

  first(traits: Traits): Rung {
    const tol = this.options.tol ?? DEFAULT_TOL;
    if (mayBeDefinite(traits)) return { definite: true, tol, smallestPivot: SMALLEST_CHOLESKY_PIVOT };
    return this.lu(tol, traits);
  }

  /** Where the values have changed: what worked before, if it still can. */
  resume(previous: Rung, traits: Traits): Rung {
    return previous.definite && !mayBeDefinite(traits) ? this.lu(previous.tol, traits) : previous;
  }

  afterBreakdown(rung: Rung): Rung {
    return this.lu(rung.tol, { symmetric: true });
  }

  /** What to try where a factor does not converge, if anything. */
  above(rung: Rung, factor: { exact: boolean; perturbedPivots: number }): Rung | undefined {
    if (!this.climbs) return undefined;
    if (!factor.exact) return { ...rung, tol: TOLERANCES.find((tol) => tol < rung.tol) ?? 0 };
    if (rung.definite) return this.lu(0, { symmetric: true });
    const smallestPivot = SMALLEST_LU_PIVOTS.find((pivot) => pivot < rung.smallestPivot);
    return factor.perturbedPivots > 0 && smallestPivot ? { definite: false, tol: 0, smallestPivot } : undefined;
  }

  private lu(tol: number, { symmetric }: Pick<Traits, "symmetric">): Rung {
    const tightened = this.climbs && symmetric ? Math.min(tol, FIRST_INDEFINITE_TOL) : tol;
    return { definite: false, tol: tightened, smallestPivot: SMALLEST_LU_PIVOTS[0] };
  }
}

function mayBeDefinite({ symmetric, diagonalSign }: Traits): boolean {
  return symmetric && diagonalSign !== 0;
}

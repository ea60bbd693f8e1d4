/** The order in which `auto` tries factorizations: from the cheapest that may work to the most robust. */
import type { FactorOptions } from "../levels/context.js";
import { DEFAULT_TOL, type MethodOptions } from "../options.js";

export type Rung = Omit<FactorOptions, "firstSparsified">;

/** What a glance at a matrix tells. */
export interface Traits {
  readonly square: boolean;
  readonly symmetric: boolean;
  /** Symmetric, with a diagonal of one sign. */
  readonly mayBeDefinite: boolean;
}

const TOLERANCES = [DEFAULT_TOL, 1e-4, 1e-6, 0];
/** The interfaces of an indefinite matrix resonate, and a loose factor is then of no use. */
const FIRST_INDEFINITE_TOL = 1e-4;
const SMALLEST_CHOLESKY_PIVOT = 1e-14;
/** The root of the precision balances the error of replacing a pivot against the growth from dividing by it. */
const SMALLEST_LU_PIVOT = 1e-8;
/** Where QR draws the line between a dependent column and a weak one: first in between, then to either side. */
const SMALLEST_QR_PIVOT = { usual: 1e-10, strict: 1e-15, lenient: 1e-7 } as const;

export class Ladder {
  /** Whether the user has left the choice to it. */
  private readonly climbs: boolean;

  constructor(private readonly options: MethodOptions) {
    this.climbs = (options.method ?? "auto") === "auto" && options.tol === undefined && options.skip === undefined;
  }

  first({ square, symmetric, mayBeDefinite }: Traits): Rung {
    const tol = this.options.tol ?? DEFAULT_TOL;
    if (!square || this.options.method === "spaqr") return qr(tol, SMALLEST_QR_PIVOT.usual);
    if (mayBeDefinite) return { factorization: "cholesky", tol, smallestPivot: SMALLEST_CHOLESKY_PIVOT };
    return this.lu(tol, symmetric);
  }

  /** Where the values have changed: what worked before, if it still can. */
  resume(previous: Rung, { symmetric, mayBeDefinite }: Traits): Rung {
    if (previous.factorization === "qr") return qr(previous.tol, SMALLEST_QR_PIVOT.usual);
    return previous.factorization === "cholesky" && !mayBeDefinite ? this.lu(previous.tol, symmetric) : previous;
  }

  afterBreakdown(rung: Rung): Rung {
    return this.lu(rung.tol, true);
  }

  /** What to try where a factor does not converge, if anything. */
  above(rung: Rung, factor: { exact: boolean; perturbedPivots: number }): Rung | undefined {
    if (!this.climbs) return undefined;
    if (!factor.exact) return { ...rung, tol: TOLERANCES.find((tol) => tol < rung.tol) ?? 0 };
    if (rung.factorization === "cholesky") return this.lu(0, true);
    const { usual, strict, lenient } = SMALLEST_QR_PIVOT;
    if (rung.factorization === "lu") return qr(0, usual);
    if (rung.smallestPivot === lenient) return undefined;
    return qr(0, rung.smallestPivot === usual && factor.perturbedPivots > 0 ? strict : lenient);
  }

  private lu(tol: number, symmetric: boolean): Rung {
    const tightened = this.climbs && symmetric ? Math.min(tol, FIRST_INDEFINITE_TOL) : tol;
    return { factorization: "lu", tol: tightened, smallestPivot: SMALLEST_LU_PIVOT };
  }
}

function qr(tol: number, smallestPivot: number): Rung {
  return { factorization: "qr", tol, smallestPivot };
}

/** The order in which `auto` tries factorizations: from the cheapest that may work to the most robust. */
import type { FactorOptions } from "../levels/context.js";
import { SPARSE_METHODS, type SparseMethod } from "../methods.js";
import { DEFAULT_TOL, type MethodOptions } from "../options.js";

export interface Rung extends Omit<FactorOptions, "firstSparsified" | "mayBeSingle"> {
  /** Whether QR factors dense rows like the others. */
  readonly withDenseRows?: boolean;
  /** A matching's scales can make a singular matrix look regular, with a solution too large to compute. */
  readonly withoutMatching?: boolean;
  /** Whether nobody has chosen the tolerance yet, and the system may. */
  readonly isProvisional?: boolean;
}

/** What a glance at a matrix tells. */
export interface Traits {
  readonly square: boolean;
  readonly symmetric: boolean;
  /** Symmetric, with a diagonal of one sign, and entries that do not add up to the other. */
  readonly mayBeDefinite: boolean;
}

const TOLERANCES = [DEFAULT_TOL, 1e-4, 1e-6, 0];
/** The interfaces of an indefinite matrix resonate, and a loose factor is then of no use. */
const FIRST_INDEFINITE_TOL = 1e-4;
const SMALLEST_CHOLESKY_PIVOT = 1e-14;
/** The root of the precision balances the error of replacing a pivot against the growth from dividing by it. */
const SMALLEST_LU_PIVOT = 1e-8;
/** Where QR draws the line between a dependent column and a weak one. */
const SMALLEST_QR_PIVOT = { usual: 1e-10, strict: 1e-15 } as const;
/** Columns can depend on each other without any small pivot. The last resort is then a slightly regularized factor. */
const LAST_SHIFT = 1e-7;

export class Ladder {
  /** Whether the user has left the choice to it. */
  readonly climbs: boolean;

  constructor(private readonly options: MethodOptions) {
    this.climbs = (options.method ?? "auto") === "auto" && options.tol === undefined && options.skip === undefined;
  }

  first({ square, symmetric, mayBeDefinite }: Traits): Rung {
    const { method = "auto" } = this.options;
    const chosen: SparseMethod | undefined = method === "auto" ? undefined : SPARSE_METHODS[method];
    const tol = this.options.tol ?? chosen?.defaultTol?.(this.options) ?? DEFAULT_TOL;
    if (!square || chosen?.squareOnly === false) return qr(tol, SMALLEST_QR_PIVOT.usual);
    const cholesky: Rung = { factorization: "cholesky", tol, smallestPivot: SMALLEST_CHOLESKY_PIVOT };
    const rung = mayBeDefinite ? cholesky : this.lu(tol, symmetric);
    return this.climbs && rung.tol === tol ? { ...rung, isProvisional: true } : rung;
  }

  /** Once the system is known. */
  suit(rung: Rung, firstTol?: number): Rung {
    const { isProvisional, ...settled } = rung;
    return isProvisional ? { ...settled, tol: firstTol ?? rung.tol } : rung;
  }

  /** Where the values have changed: what worked before, if it still can. */
  resume(previous: Rung, { symmetric, mayBeDefinite }: Traits): Rung {
    if (previous.factorization === "qr")
      return { ...qr(previous.tol, SMALLEST_QR_PIVOT.usual), withDenseRows: previous.withDenseRows };
    return previous.factorization === "cholesky" && !mayBeDefinite ? this.lu(previous.tol, symmetric) : previous;
  }

  afterBreakdown(rung: Rung): Rung {
    return this.lu(rung.tol, true);
  }

  /** What to try where a factor does not converge, if anything. */
  above(rung: Rung, factor: { exact: boolean; perturbedPivots: number }, canAddDenseRows: boolean): Rung | undefined {
    if (!this.climbs) return undefined;
    if (!factor.exact) return { ...rung, tol: TOLERANCES.find((tol) => tol < rung.tol) ?? 0 };
    if (rung.factorization === "cholesky") return this.lu(0, true);
    const { usual, strict } = SMALLEST_QR_PIVOT;
    if (rung.factorization === "lu") return qr(0, usual);
    if (canAddDenseRows) return { ...qr(0, usual), withDenseRows: true };
    if (rung.shift) return undefined;
    if (rung.smallestPivot === usual && factor.perturbedPivots > 0) return { ...rung, tol: 0, smallestPivot: strict };
    return { ...rung, tol: 0, shift: LAST_SHIFT, withoutMatching: true };
  }

  private lu(tol: number, symmetric: boolean): Rung {
    const tightened = this.climbs && symmetric ? Math.min(tol, FIRST_INDEFINITE_TOL) : tol;
    return { factorization: "lu", tol: tightened, smallestPivot: SMALLEST_LU_PIVOT };
  }
}

function qr(tol: number, smallestPivot: number): Rung {
  return { factorization: "qr", tol, smallestPivot };
}

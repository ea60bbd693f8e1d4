export const METHODS = ["auto", "spand", "spaqr"] as const;

/** Giving a method other than "auto", or `tol` or `skip`, fixes the factorization: nothing tighter is then tried. */
export interface MethodOptions {
  readonly method?: (typeof METHODS)[number];
  /** The compression tolerance; 0 is exact. */
  readonly tol?: number;
  /** How many levels, from the leaves up, are left unsparsified. */
  readonly skip?: number;
  /** Tikhonov regularization: minimizes |b - Ax|^2 + damp^2 |x|^2. */
  readonly damp?: number;
}

export interface IterationOptions {
  /** The relative residual to reach. */
  readonly rtol?: number;
  /** Over all restarts and all steps. */
  readonly maxIterations?: number;
}

export const DEFAULT_TOL = 1e-2;
export const DEFAULT_RTOL = 1e-10;
export const DEFAULT_MAX_ITERATIONS = 1000;

/** For each numeric option, what it must be. */
export const NUMERIC_OPTIONS = {
  tol: { holds: (x: number) => x >= 0 && x < 1, expected: "a number from 0 (exact) to below 1" },
  skip: { holds: (x: number) => Number.isSafeInteger(x) && x >= 0, expected: "a whole number, 0 or more" },
  damp: { holds: (x: number) => x >= 0 && x < Infinity, expected: "a finite number, 0 or more" },
  rtol: { holds: (x: number) => x > 0 && x < 1, expected: "a number above 0 and below 1" },
  maxIterations: { holds: (x: number) => Number.isSafeInteger(x) && x >= 0, expected: "a whole number, 0 or more" },
} as const;

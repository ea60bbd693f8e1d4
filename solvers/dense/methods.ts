/** The dense methods, a line each. A method's code is loaded only when it is used. */
import type { StructuredMatrix } from "../../matrix/structured/types.js";
import type { DenseMethod, DenseOptions } from "./method.js";

export interface DenseMethodEntry {
  /** For people. */
  readonly title: string;
  /** The options that it takes. */
  readonly options: readonly (keyof DenseOptions)[];
  /** What the matrix must offer. Products are always to be had. */
  readonly needs: readonly ("entries" | "points")[];
  readonly defaultTol: number;
  /** How much `auto` wants it for a matrix that meets its needs. HSS has 2, and HBS 1. */
  readonly preference: (matrix: StructuredMatrix) => number;
  readonly load: () => Promise<{ default: DenseMethod }>;
}

export const DENSE_METHODS = {} as const satisfies Record<string, DenseMethodEntry>;

export type DenseMethodName = keyof typeof DENSE_METHODS;

/** The dense methods, a line each. A method's code is loaded only when it is used. */
import { InputError } from "../../matrix/errors.js";
import type { StructuredMatrix } from "../../matrix/structured/types.js";
import { chooseDenseMethod } from "../skeleton/choose.js";
import type { DenseMethod, DenseOptions } from "./method.js";

export interface DenseMethodEntry {
  /** For people. */
  readonly title: string;
  /** The options that it takes. */
  readonly options: readonly (keyof DenseOptions)[];
  /** What the matrix must offer. Products are always to be had. */
  readonly needs: readonly ("entries" | "points")[];
  readonly defaultTol: number;
  readonly load: () => Promise<{ default: DenseMethod }>;
}

export const DENSE_METHODS = {
  hss: {
    title: "HSS",
    options: ["tol", "maxRank", "sampling"],
    needs: ["entries"],
    defaultTol: 1e-8,
    load: () => import("../hss/method.js"),
  },
  hbs: {
    title: "HBS",
    options: ["tol", "maxRank"],
    needs: [],
    defaultTol: 1e-8,
    load: () => import("../hbs/method.js"),
  },
  "rs-s": {
    title: "RS-S",
    options: ["tol", "maxRank"],
    needs: ["entries"],
    defaultTol: 1e-6,
    load: async () => ({ default: (await import("../skeleton/method.js")).skeletonMethod(false) }),
  },
  "rs-ws": {
    title: "RS-WS",
    options: ["tol", "maxRank"],
    needs: ["entries"],
    defaultTol: 1e-6,
    load: async () => ({ default: (await import("../skeleton/method.js")).skeletonMethod(true) }),
  },
  rsrs: {
    title: "RSRS",
    options: ["tol", "maxRank"],
    needs: [],
    defaultTol: 1e-6,
    load: () => import("../rsrs/method.js"),
  },
} as const satisfies Record<string, DenseMethodEntry>;

export type DenseMethodName = keyof typeof DENSE_METHODS;

export function isDenseMethod(name: string | undefined): name is DenseMethodName {
  return name !== undefined && Object.hasOwn(DENSE_METHODS, name);
}

const REMEDIES = {
  entries: "entries, and this matrix has only products. Use auto",
  points: "a point for each unknown. Give coordinates, or use hss",
};

/** The method that was asked for, if the matrix suits it, or else the one for `auto`. */
export function chooseMethod(matrix: StructuredMatrix, { method }: { readonly method?: string }): DenseMethodName {
  if (!isDenseMethod(method)) return chooseDenseMethod(matrix);
  const { needs }: DenseMethodEntry = DENSE_METHODS[method];
  const missing = needs.find((need) => matrix[need] === undefined);
  if (missing) throw new InputError(`${method} needs ${REMEDIES[missing]}`);
  return method;
}

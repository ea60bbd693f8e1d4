/** The sparse methods, a line each. A method's code is loaded only when it is used. */
import type { MethodOption } from "./options.js";
import type { SystemMaker } from "./system.js";

export interface SparseMethod {
  /** For people. */
  readonly title: string;
  /** The options that it takes. */
  readonly options: readonly MethodOption[];
  readonly squareOnly: boolean;
  readonly load: () => Promise<{ default: SystemMaker }>;
}

export const SPARSE_METHODS = {
  spand: { title: "spaND", options: ["tol", "skip"], squareOnly: true, load: () => import("./spand/system.js") },
  spaqr: {
    title: "spaQR",
    options: ["tol", "skip", "damp"],
    squareOnly: false,
    load: () => import("./spaqr/method.js"),
  },
} as const satisfies Record<string, SparseMethod>;

export type SparseMethodName = keyof typeof SPARSE_METHODS;
export type MethodName = "auto" | SparseMethodName;

export const METHODS = ["auto", ...Object.keys(SPARSE_METHODS)] as [MethodName, ...MethodName[]];

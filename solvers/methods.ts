/** The sparse methods, a line each. A method's code is loaded only when it is used. */
import type { MethodOption, MethodOptions } from "./options.js";
import type { SystemMaker } from "./system.js";

export interface SparseMethod {
  /** For people. */
  readonly title: string;
  /** The options that it takes. */
  readonly options: readonly (MethodOption | "nearNull")[];
  /** Where it differs from the usual. */
  readonly defaultTol?: (options: MethodOptions) => number;
  readonly squareOnly: boolean;
  readonly load: () => Promise<{ default: SystemMaker }>;
}

export const SPARSE_METHODS = {
  spand: { title: "spaND", options: ["tol", "skip"], squareOnly: true, load: () => import("./spand/system.js") },
  spaqr: {
    title: "spaQR",
    options: ["tol", "skip", "damp"],
    squareOnly: false,
    load: () => import("./spaqr/system.js"),
  },
  lorasp: {
    title: "LoRaSp",
    options: ["tol", "skip", "maxRank"],
    squareOnly: true,
    defaultTol: ({ maxRank }) => (maxRank === undefined ? 0.1 : 0),
    load: () => import("./lorasp/system.js"),
  },
} as const satisfies Record<string, SparseMethod>;

export type SparseMethodName = keyof typeof SPARSE_METHODS;
export type MethodName = "auto" | SparseMethodName;

export const METHODS = ["auto", ...Object.keys(SPARSE_METHODS)] as [MethodName, ...MethodName[]];

/** The sparse methods, a line each. A method's code is loaded only when it is used. */
import type { MethodOption, MethodOptions, SparseMethodName } from "../../common/options.js";
import type { SystemMaker } from "../../sparse/factor/system.js";

export interface SparseMethod {
  /** For people. */
  readonly title: string;
  /** The options that it takes. */
  readonly options: readonly (MethodOption | "nearNull")[];
  /** Where it differs from the usual. */
  readonly defaultTol?: (options: MethodOptions) => number | undefined;
  readonly squareOnly: boolean;
  readonly load: () => Promise<{ default: SystemMaker }>;
}

const PRESERVING = ["degree", "rigidBody", "unknownsPerNode", "nearNull"] as const;

export const SPARSE_METHODS = {
  spand: {
    title: "spaND",
    options: ["tol", "skip", ...PRESERVING],
    squareOnly: true,
    load: () => import("../../sparse/preserving/spand.js"),
  },
  spaqr: {
    title: "spaQR",
    options: ["tol", "skip", "damp"],
    squareOnly: false,
    load: () => import("../../sparse/spaqr/system.js"),
  },
  sgf: {
    title: "SGF",
    options: ["tol", "skip", "scheme", ...PRESERVING],
    squareOnly: true,
    // Scaled couplings are below 1, so the preserved vectors alone decide.
    defaultTol: () => 1,
    load: () => import("../../sparse/sgf/method.js"),
  },
  hif: {
    title: "HIF",
    options: ["tol", "skip", ...PRESERVING],
    squareOnly: true,
    defaultTol: () => 1e-3,
    load: () => import("../../sparse/hif/method.js"),
  },
  lorasp: {
    title: "LoRaSp",
    options: ["tol", "skip", "maxRank"],
    squareOnly: true,
    defaultTol: ({ maxRank }) => (maxRank === undefined ? undefined : 0),
    load: () => import("../../sparse/lorasp/system.js"),
  },
} as const satisfies Record<SparseMethodName, SparseMethod>;

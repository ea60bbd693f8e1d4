import { MIRROR_SIGNS } from "./assemble.js";
import { mirrors } from "./sparse.js";
import type { SparseMatrix, Symmetry } from "./types.js";

/** The symmetry that holds exactly. A matrix that is both symmetric and Hermitian is called symmetric. */
export function symmetryOf(a: SparseMatrix): Symmetry {
  const holds = (symmetry: keyof typeof MIRROR_SIGNS): boolean => {
    const [realSign, imaginarySign] = MIRROR_SIGNS[symmetry];
    return mirrors(a, a.values, realSign) && (!a.imaginary || mirrors(a, a.imaginary, imaginarySign));
  };
  return (["symmetric", "hermitian", "skew-symmetric"] as const).find(holds) ?? "general";
}

import { solve, type Report } from "../index.js";
import { bindKernels, block } from "../kernels/index.js";
import { DENSE_PROBLEMS } from "../matrix/gallery/dense/problems.js";
import { randomNormal } from "../matrix/random.js";

export const TOEPLITZ_PROBLEMS = ["toeplitz-simple", "toeplitz-qchem"];

/** A x, for a random x. */
function rightHandSide(name: string, n: number): Float64Array {
  const words = new Float64Array(2 * n);
  words.set(randomNormal(n, 1));
  const host = { heap: { words, allocate: () => 0, free() {} }, kernels: bindKernels(words) };
  DENSE_PROBLEMS[name].open(host, { n }).product!.multiply("N", block(0, n, 1), block(n, n, 1));
  return words.slice(n);
}

/** The whole call of the library, to a residual of 1e-10, on all cores. */
export async function timeSolve(name: string, n: number, tol?: number): Promise<{ seconds: number; report: Report }> {
  const b = rightHandSide(name, n);
  const started = performance.now();
  const { report } = await solve({ kind: "gallery", problem: `${name},n=${n}` }, b, { method: "hss", tol });
  return { seconds: (performance.now() - started) / 1000, report };
}

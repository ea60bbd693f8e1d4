/** The adjacency of a box of points, less a shift. Unshifted, its diagonal is zero, and most fronts are singular. */
import { Triplets } from "./support.js";

export function lattice(sides, shift = 0) {
  const a = new Triplets(sides.reduce((product, side) => product * side));
  for (let i = 0; i < a.rows; i++) {
    if (shift !== 0) a.add(i, i, -shift);
    let stride = 1;
    for (const side of sides) {
      if (Math.floor(i / stride) % side < side - 1) a.addSymmetric(i, i + stride, 1);
      stride *= side;
    }
  }
  return a;
}

/** A path of n points has the eigenvalues 2 cos(k pi / (n + 1)), and a box has their sums. */
export function latticeEigenvalues(sides, shift = 0) {
  return sides.reduce(
    (sums, n) =>
      sums.flatMap((sum) => Array.from({ length: n }, (_, k) => sum + 2 * Math.cos(((k + 1) * Math.PI) / (n + 1)))),
    [-shift],
  );
}

/** Unsymmetric, with the same determinant but for its sign, which is `sign`. */
export function withSignedRows(random, a) {
  const signs = Array.from({ length: a.rows }, () => Math.sign(random.signed()));
  return { a: a.map((i, j, value) => [i, j, signs[i] * value]), sign: signs.reduce((product, sign) => product * sign) };
}

/** One small problem for each kind of stored factor. Each compresses, and has several levels. */
import { readMatrix } from "../../../dist/index.js";
import { lattice, withSignedRows } from "../lattice.js";
import { withFringe } from "../reducible.js";
import { floatingGrid, Random, transposed, tripletsOf, withoutCoords } from "../support.js";

const gallery = (name) => readMatrix(`gallery:${name}`);

async function withCoordinates(name, options) {
  const a = await gallery(name);
  return { a: withoutCoords(a), options: { skip: 1, coords: a.coords, ...options } };
}

/** Pivots are delayed in the third that has almost no diagonal, and the rest compresses. */
function partlyHollow(n) {
  const a = lattice([n, n], 1e-3);
  for (let i = Math.ceil(n / 3) * n; i < a.rows; i++) a.add(i, i, 4);
  return a;
}

/** `n` is the side of the grid. */
export const CASES = {
  cholesky: (n) => withCoordinates(`poisson2d,n=${n}`),
  lu: (n) => withCoordinates(`advection2d,n=${n}`),
  "lu-moved-rows": async (n) => {
    const a = tripletsOf(await gallery(`advection2d,n=${n}`));
    const order = new Random(1).permutation(a.rows);
    return { a: a.map((i, j, value) => [order[i], j, value]), options: { skip: 1 } };
  },
  "lu-block-triangular": async (n) => ({ a: withFringe(new Random(1), n + 8, 20 * n), options: { skip: 1 } }),
  ldlt: async (n) => ({ a: lattice([n, n], -3.3), options: { skip: 1, tol: 1e-2 } }),
  "ldlt-delayed": async (n) => ({ a: partlyHollow(n), options: { skip: 1, tol: 0.3 } }),
  "lu-delayed": async (n) => ({ a: withSignedRows(new Random(1), partlyHollow(n)).a, options: { skip: 1, tol: 0.3 } }),
  "qr-tall": (n) => withCoordinates(`invpoisson2d,n=${n}`),
  "qr-wide": async (n) => ({ a: transposed(await gallery(`invpoisson2d,n=${n}`)), options: { skip: 1 } }),
  "qr-damped": async (n) => ({ a: floatingGrid(n), options: { skip: 1, damp: 0.1 } }),
};

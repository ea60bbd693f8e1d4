/** One small problem for each kind of stored factor. Each compresses, and has several levels. */
import { readMatrix } from "../../../dist/index.js";
import { withFringe } from "../reducible.js";
import { floatingGrid, Random, transposed, tripletsOf, withoutCoords } from "../support.js";

const gallery = (name) => readMatrix(`gallery:${name}`);

async function withCoordinates(name, options) {
  const a = await gallery(name);
  return { a: withoutCoords(a), options: { skip: 1, coords: a.coords, ...options } };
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
  "qr-tall": (n) => withCoordinates(`invpoisson2d,n=${n}`),
  "qr-wide": async (n) => ({ a: transposed(await gallery(`invpoisson2d,n=${n}`)), options: { skip: 1 } }),
  "qr-damped": async (n) => ({ a: floatingGrid(n), options: { skip: 1, damp: 0.1 } }),
};

/** Whole problems, of which a test's program takes each rank's rows. */
import { buildProblem } from "../../../dist/matrix/gallery/index.js";
import { fromTriplets } from "../../../dist/matrix/sparse.js";
import { floatingGrid, Random, transposed, Triplets, tripletsOf } from "../../solvers/support.js";

function withPoints(a, points) {
  const values = Float64Array.from(points[0].flatMap((_, axis) => points.map((point) => point[axis])));
  return { matrix: assembled(a), coords: { rows: points.length, columns: points[0].length, values } };
}

function assembled(a) {
  return fromTriplets(a.rows, a.columns, a.rowIndex, a.columnIndex, a.values);
}

function gridPoints(n, count = n * n) {
  return Array.from({ length: count }, (_, i) => [Math.floor(i / n) % n, i % n]);
}

function model(description) {
  const { matrix, coordinates } = buildProblem(`gallery:${description}`);
  return { matrix, coords: coordinates };
}

function changed(description, change) {
  const { matrix, coords } = model(description);
  return { matrix: assembled(change(tripletsOf(matrix))), coords };
}

/** A bent and shaken grid, with diagonals in a share of its squares, numbered by `numberOf`. */
function bentMesh(n, diagonals, numberOf) {
  const [random, a, points] = [new Random(3), new Triplets(n * n), []];
  for (let i = 0; i < n * n; i++) {
    const [radius, angle] = [40 + Math.floor(i / n) + random.uniform() / 2, ((i % n) + random.uniform() / 2) / 60];
    points[numberOf(i)] = [radius * Math.cos(angle), radius * Math.sin(angle)];
    a.add(numberOf(i), numberOf(i), 0.01);
    if (i % n < n - 1) a.connect(numberOf(i), numberOf(i + 1));
    if (i + n < n * n) a.connect(numberOf(i), numberOf(i + n));
    if (i % n < n - 1 && i + n < n * n && random.uniform() < diagonals) a.connect(numberOf(i), numberOf(i + n + 1));
  }
  return withPoints(a, points);
}

export const CASES = {
  poisson: () => model("poisson3d,n=22"),
  tiny: () => model("poisson2d,n=3"),
  beam: () => model("beam,n=7"),
  advection: () => model("advection2d,n=95"),
  helmholtz: () => model("helmholtz2d,n=70"),
  tall: () => model("invpoisson2d,n=93,aspect=1.5"),
  negative: () => changed("poisson2d,n=20", (a) => a.map((i, j, value) => [i, j, -value])),
  bent: () => bentMesh(260, 0, (i) => i),
  shuffled() {
    const numbers = new Random(4).permutation(185 ** 2);
    return bentMesh(185, 0.7, (i) => numbers[i]);
  },
  /** Its pattern is not symmetric. */
  upwind: () =>
    changed("poisson2d,n=70", (a) => {
      for (let i = 0; i + 141 < a.rows; i += 3) a.add(i, i + 141, -0.1).add(i, i, 0.1);
      return a;
    }),
  /** Its only flaw is one entry, far from the diagonal. */
  nearlySymmetric: () => changed("poisson2d,n=20", (a) => a.add(3, 390, -0.5).add(390, 3, -0.25)),
  /** Two unknowns are tied to all others. */
  hubs: () =>
    changed("poisson2d,n=70", (a) => {
      for (const hub of [7, 4000]) for (let i = 0; i < a.rows; i++) if (i !== hub) a.connect(hub, i, 1e-3);
      return a;
    }),
  /** Heavy equations hide the others from the plain residual. */
  penalty: () =>
    changed("poisson2d,n=70", (a) => {
      for (let i = 0; i < 70; i++) a.add(i, i, 1e30);
      return a;
    }),
  /** A displacement that is listed component by component. */
  byComponent() {
    const [n, grid] = [24, model("poisson2d,n=24").matrix];
    const a = tripletsOf(grid, 2 * n * n, 2 * n * n);
    tripletsOf(grid).map((i, j, value) => (a.add(i + n * n, j + n * n, value), [i, j, value]));
    for (let i = 0; i < n * n; i++) a.connect(i, i + n * n, 0.1);
    return withPoints(a, gridPoints(n, 2 * n * n));
  },
  swapped: () => changed("poisson2d,n=20", (a) => a.map((i, j, value) => [(i + 57) % a.rows, j, value])),
  singular: () => withPoints(floatingGrid(12), gridPoints(12)),
  wide() {
    const a = transposed(model("invpoisson2d,n=12").matrix);
    return withPoints(a, gridPoints(12, a.columns));
  },
  withoutCoordinates: () => ({ matrix: model("advection2d,n=50").matrix }),
  tallWithoutCoordinates: () => ({ matrix: model("invpoisson2d,n=30").matrix }),
  /** A fit with two dense rows, and one that is very heavy. */
  constrained() {
    const { matrix, coords } = model("invpoisson2d,n=24");
    const a = tripletsOf(matrix, matrix.rows + 3, matrix.columns);
    for (let j = 0; j < a.columns; j++) a.add(matrix.rows, j, 0.01).add(matrix.rows + 1, j, Math.sin(j) / 100);
    return { matrix: assembled(a.add(matrix.rows + 2, 5, 1e12).add(matrix.rows + 2, 6, 1e12)), coords };
  },
  smallTall: () => model("invpoisson2d,n=12"),
};

export function rightHandSide(name, rows, columns = 1) {
  const values = new Random(9).vector(rows * columns);
  if (name === "penalty") values.fill(1e30, 0, 70);
  return { rows, columns, values };
}

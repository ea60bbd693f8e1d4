/**
 * A direct solver for an integral equation on several contours, after Cheng, Gimbutas, Martinsson and Rokhlin, On the
 * compression of low rank matrices (2005). Each contour meets the others through a few of its points, its skeleton, so
 * the dense system shrinks to those. The problem is Laplace's equation outside the contours, with given values on them.
 *
 *     node dist/examples/contours.js
 */
import { LuDecomposition, Matrix, solve } from "ml-matrix";
import { interpolativeDecomposition } from "spandrel";

interface Point {
  readonly x: number;
  readonly y: number;
}

interface Node extends Point {
  /** The outward normal, times the weight of the node. */
  readonly normal: Point;
  readonly weight: number;
  readonly curvature: number;
  readonly centre: Point;
}

const [SIDE, NODES, SPACING] = [3, 160, 3.5];
const [PROXIES, PROXY_RADIUS] = [80, 2.2];
const TOL = 1e-5;

const angles = (count: number): number[] => Array.from({ length: count }, (_, k) => (2 * Math.PI * k) / count);
const potential = (p: Point, charge: Point): number =>
  Math.log(Math.hypot(p.x - charge.x, p.y - charge.y)) / (2 * Math.PI);

function jaggedCircle(centre: Point, teeth: number): Node[] {
  const step = (2 * Math.PI) / NODES;
  return angles(NODES).map((t) => {
    const [cos, sin] = [Math.cos(t), Math.sin(t)];
    const r = 1 + 0.1 * Math.cos(teeth * t);
    const [slope, bend] = [-0.1 * teeth * Math.sin(teeth * t), teeth ** 2 * (1 - r)];
    const speed = Math.hypot(r, slope);
    return {
      x: centre.x + r * cos,
      y: centre.y + r * sin,
      normal: { x: step * (r * cos + slope * sin), y: step * (r * sin - slope * cos) },
      weight: step * speed,
      curvature: (r * r + 2 * slope * slope - r * bend) / speed ** 3,
      centre,
    };
  });
}

/** A dipole at the node. Dipoles alone cannot make a net charge, so each comes with one inside its contour. */
function kernel(target: Point, source: Node): number {
  const [dx, dy] = [target.x - source.x, target.y - source.y];
  const dipole =
    target === source
      ? 1 / 2 - (source.weight * source.curvature) / (4 * Math.PI)
      : (dx * source.normal.x + dy * source.normal.y) / (2 * Math.PI * (dx * dx + dy * dy));
  return dipole + source.weight * potential(target, source.centre);
}

function interaction(targets: Point[], sources: Node[]): Matrix {
  return new Matrix(targets.map((target) => sources.map((source) => kernel(target, source))));
}

/** A circle between this contour and the others stands in for them all, both as targets and as sources. */
async function compress(nodes: Node[]): Promise<{ skeleton: Node[]; restrict: Matrix; own: LuDecomposition }> {
  const { centre } = nodes[0];
  const proxies = angles(PROXIES).map((t) => ({
    x: centre.x + PROXY_RADIUS * Math.cos(t),
    y: centre.y + PROXY_RADIUS * Math.sin(t),
  }));
  const outgoing = interaction(proxies, nodes).to2DArray();
  const incoming = proxies.map((proxy) => nodes.map((node) => nodes[0].weight * potential(node, proxy)));
  const { columns, right } = await interpolativeDecomposition(new Matrix([...outgoing, ...incoming]), { tol: TOL });
  return {
    skeleton: Array.from(columns, (column) => nodes[column]),
    restrict: Matrix.from1DArray(right.columns, right.rows, right.values).transpose(),
    own: new LuDecomposition(interaction(nodes, nodes)),
  };
}

const contours = Array.from({ length: SIDE * SIDE }, (_, k) => {
  const [row, column] = [Math.floor(k / SIDE), k % SIDE];
  return jaggedCircle({ x: SPACING * (column + row / 3), y: SPACING * row }, 4 + (k % 4));
});
// Charges inside the contours make a field that is known everywhere.
const exact = (p: Point): number =>
  contours.reduce(
    (sum, [{ centre }], k) => sum + Math.cos(k) * potential(p, { x: centre.x + 0.3, y: centre.y - 0.2 }),
    0,
  );

// With R = restrict, the matrix is D + R' K R, where K links the skeletons of different contours. So for y = R density,
// y + (R D^-1 R') K y = R D^-1 f.
const parts = await Promise.all(contours.map(compress));
const skeleton = parts.flatMap((part) => part.skeleton);
const boundaryValues = contours.map((nodes) => Matrix.columnVector(nodes.map(exact)));
const links = parts.map(
  (part) =>
    new Matrix(
      part.skeleton.map((target) =>
        skeleton.map((source) => (source.centre === target.centre ? 0 : kernel(target, source))),
      ),
    ),
);
const reduced = parts.flatMap(({ restrict, own }, k) =>
  restrict.mmul(own.solve(restrict.transpose())).mmul(links[k]).to2DArray(),
);
const rhs = parts.flatMap(({ restrict, own }, k) => restrict.mmul(own.solve(boundaryValues[k])).to1DArray());
const y = solve(Matrix.eye(skeleton.length).add(reduced), Matrix.columnVector(rhs));
const density = parts.flatMap(({ restrict, own }, k) =>
  own.solve(boundaryValues[k].sub(restrict.transpose().mmul(links[k].mmul(y)))).to1DArray(),
);

const probe = { x: 1.9, y: 1.6 };
const found = interaction([probe], contours.flat()).mmul(Matrix.columnVector(density)).get(0, 0);
console.log(`${density.length} unknowns on ${contours.length} contours, reduced to ${skeleton.length}`);
console.log(`potential between them: ${found.toFixed(9)}, off by ${Math.abs(found - exact(probe)).toExponential(1)}`);

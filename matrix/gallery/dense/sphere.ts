/**
 * The second-kind equation of the interior Dirichlet problem on the unit sphere: -1/2 plus the double layer, collocated
 * at the centroids of 20 n^2 flat triangles. A near triangle is integrated exactly, and a far one at its centroid.
 */
import type { DenseMatrix } from "../../types.js";
import type { Host, ProxyField, StructuredMatrix, Tile } from "../../structured/types.js";

type Vector = readonly number[];
type Triangle = readonly Vector[];

const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
const minus = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const norm = (a: Vector): number => Math.sqrt(dot(a, a));

/** Anticlockwise from outside. Its vertices are the corners of three golden rectangles, and its edges have length 2. */
function icosahedron(): Triangle[] {
  const golden = (1 + Math.sqrt(5)) / 2;
  const vertices = [-1, 1].flatMap((a) =>
    [-golden, golden].flatMap((b) => [
      [0, a, b],
      [a, b, 0],
      [b, 0, a],
    ]),
  );
  const isEdge = (a: Vector, b: Vector): boolean => norm(minus(a, b)) < 2.5;
  return vertices.flatMap((a, i) =>
    vertices
      .slice(i + 1)
      .flatMap((b, _, later) =>
        later
          .filter((c) => c !== b && isEdge(a, b) && isEdge(b, c) && isEdge(c, a) && dot(a, cross(b, c)) > 0)
          .map((c) => [a, b, c]),
      ),
  );
}

/** Cuts each face into n^2 triangles, and moves their corners out to the sphere. */
export function sphereTriangles(n: number): Triangle[] {
  return icosahedron().flatMap(([a, b, c]) => {
    const corner = (i: number, j: number): Vector => {
      const flat = a.map((_, axis) => (n - i - j) * a[axis] + i * b[axis] + j * c[axis]);
      return flat.map((along) => along / norm(flat));
    };
    const triangles = [];
    for (let j = 0; j < n; j++) {
      for (let i = 0; i + j < n; i++) {
        triangles.push([corner(i, j), corner(i + 1, j), corner(i, j + 1)]);
        if (i + j + 1 < n) triangles.push([corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1)]);
      }
    }
    return triangles;
  });
}

/** The double layer of a unit density on a triangle is its solid angle over -4 pi (Van Oosterom and Strackee, 1983). */
function exactDoubleLayer(triangle: Triangle, x: Vector): number {
  const [a, b, c] = triangle.map((corner) => minus(corner, x));
  const [toA, toB, toC] = [norm(a), norm(b), norm(c)];
  const denominator = toA * toB * toC + dot(a, b) * toC + dot(b, c) * toA + dot(c, a) * toB;
  return -Math.atan2(dot(a, cross(b, c)), denominator) / (2 * Math.PI);
}

function tableOf(rows: readonly Vector[]): DenseMatrix {
  const values = new Float64Array(3 * rows.length).map((_, at) => rows[at % rows.length][Math.floor(at / rows.length)]);
  return { rows: rows.length, columns: 3, values };
}

function pickRows({ rows, values }: DenseMatrix, indices: Int32Array): DenseMatrix {
  const picked = new Float64Array(3 * indices.length);
  for (let axis = 0; axis < 3; axis++) {
    for (let i = 0; i < indices.length; i++) picked[i + axis * indices.length] = values[indices[i] + axis * rows];
  }
  return { rows: indices.length, columns: 3, values: picked };
}

export function doubleLayerOnSphere({ heap: { words } }: Host, n: number): StructuredMatrix {
  const triangles = sphereTriangles(n);
  const size = triangles.length;
  const centroids = triangles.map(([a, b, c]) => a.map((_, axis) => (a[axis] + b[axis] + c[axis]) / 3));
  /** The normal times the area, over 4 pi. */
  const moments = triangles.map(([a, b, c]) => cross(minus(b, a), minus(c, a)).map((along) => along / (8 * Math.PI)));
  const diameters = triangles.map(([a, b, c]) => Math.max(norm(minus(a, b)), norm(minus(b, c)), norm(minus(c, a))));
  const nearSquare = ((2 * diameters.reduce((sum, diameter) => sum + diameter)) / size) ** 2;
  const points = tableOf(centroids);

  /** `nearEntry` takes over where a target is closer to a centroid than two mean diameters of a triangle. */
  const doubleLayer = (
    { rows, values }: DenseMatrix,
    sources: Int32Array,
    to: Tile,
    nearEntry: (i: number, source: number) => number,
  ): void => {
    for (let j = 0; j < sources.length; j++) {
      const [[x, y, z], [u, v, w]] = [centroids[sources[j]], moments[sources[j]]];
      const at = to.at + j * to.stride;
      for (let i = 0; i < rows; i++) {
        const dx = values[i] - x;
        const dy = values[i + rows] - y;
        const dz = values[i + 2 * rows] - z;
        const square = dx * dx + dy * dy + dz * dz;
        words[at + i] =
          square < nearSquare ? nearEntry(i, sources[j]) : (dx * u + dy * v + dz * w) / (square * Math.sqrt(square));
      }
    }
  };

  // A box's sources reach the proxies as dipoles. What far sources make in the box is harmonic, as are single layers.
  const proxy: ProxyField = {
    encloses: true,
    rows: (count) => 2 * count,
    fill(proxies, indices, to) {
      const { rows, values } = proxies;
      const proxyAt = (i: number): Vector => [values[i], values[i + rows], values[i + 2 * rows]];
      doubleLayer(proxies, indices, to, (i, source) => exactDoubleLayer(triangles[source], proxyAt(i)));
      for (let j = 0; j < indices.length; j++) {
        const [x, y, z] = centroids[indices[j]];
        for (let i = 0; i < rows; i++) {
          const square = (values[i] - x) ** 2 + (values[i + rows] - y) ** 2 + (values[i + 2 * rows] - z) ** 2;
          words[to.at + rows + i + j * to.stride] = 1 / (2 * size * Math.sqrt(square));
        }
      }
    },
  };

  return {
    size,
    symmetric: false,
    points,
    proxy,
    entries: (rows, columns, to) =>
      doubleLayer(pickRows(points, rows), columns, to, (i, source) =>
        rows[i] === source ? -1 / 2 : exactDoubleLayer(triangles[source], centroids[rows[i]]),
      ),
  };
}

/** Finite elements on straight tetrahedra. Coefficients are constant in a cell, and every integral is exact. */
import { CORNERS, EDGES, type Element, type Node } from "./assembler.js";
import { measureCell } from "./delaunay.js";
import { WALLS, type Mesh, type Point } from "./mesh.js";

const QUADRATIC = [...CORNERS, ...EDGES];
const NODES = QUADRATIC.length;

/** One cell at a time, with the gradients of its linear and quadratic shape functions. */
class Cell {
  volume = 0;
  private readonly hats = new Float64Array(12);
  /** A quadratic's gradient is linear. For each node and axis: its values at the corners, and then their sum. */
  private readonly slopes = new Float64Array(NODES * 3 * 5);
  private index = 0;

  constructor(private readonly mesh: Mesh) {}

  moveTo(index: number): void {
    const { hats, slopes } = this;
    const sixVolumes = measureCell(this.mesh.xyz, this.mesh.cells, index, hats);
    this.index = index;
    this.volume = Math.abs(sixVolumes) / 6;
    for (let k = 0; k < hats.length; k++) hats[k] /= sixVolumes;
    for (let node = 0, at = 0; node < NODES; node++) {
      const [p, q] = QUADRATIC[node];
      for (let axis = 0; axis < 3; axis++, at += 5) {
        for (let corner = 0; corner < 4; corner++) slopes[at + corner] = p === q ? -hats[3 * p + axis] : 0;
        slopes[at + p] += 4 * hats[3 * q + axis];
        if (p !== q) slopes[at + q] += 4 * hats[3 * p + axis];
        slopes[at + 4] = slopes[at] + slopes[at + 1] + slopes[at + 2] + slopes[at + 3];
      }
    }
  }

  centre(): Point {
    const { xyz, cells } = this.mesh;
    const corners = cells.subarray(4 * this.index, 4 * this.index + 4);
    return [0, 1, 2].map((axis) => corners.reduce((sum, vertex) => sum + xyz[3 * vertex + axis], 0) / 4) as Point;
  }

  /** The area of the face opposite a corner if it lies on one of these walls, and otherwise 0. */
  areaOn(walls: number, corner: number): number {
    for (let k = 1; k < 4; k++) walls &= this.mesh.walls[this.mesh.cells[4 * this.index + ((corner + k) & 3)]];
    return walls === 0 ? 0 : 3 * this.volume * Math.sqrt(this.hatProduct(corner, corner));
  }

  /** Of the gradients of two corners' hat functions. */
  hatProduct(p: number, q: number): number {
    const { hats } = this;
    return hats[3 * p] * hats[3 * q] + hats[3 * p + 1] * hats[3 * q + 1] + hats[3 * p + 2] * hats[3 * q + 2];
  }

  /** The derivative of a node's quadratic along an axis, at a corner. */
  slope(node: number, axis: number, corner: number): number {
    return this.slopes[5 * (3 * node + axis) + corner];
  }

  /** The integral of that derivative times a corner's hat function. */
  slopeTimesHat(node: number, axis: number, corner: number): number {
    return ((this.slope(node, axis, corner) + this.slope(node, axis, 4)) * this.volume) / 20;
  }

  /** The integral of node a's derivative along axis i, times node b's along axis j. */
  slopeProduct(a: number, i: number, b: number, j: number): number {
    let sum = 0;
    for (let k = 0; k < 5; k++) sum += this.slope(a, i, k) * this.slope(b, j, k);
    return (sum * this.volume) / 20;
  }

  laplacian(a: number, b: number): number {
    return this.slopeProduct(a, 0, b, 0) + this.slopeProduct(a, 1, b, 1) + this.slopeProduct(a, 2, b, 2);
  }
}

const isCorner = ([p, q]: Node): boolean => p === q;

/** The mean of the product of two nodes' quadratics: for two corners, a corner and an edge, and two edges. */
type Means = readonly (readonly [apart: number, touching: number, same?: number])[];
// prettier-ignore
const IN_CELL: Means = [[1 / 420, 0, 6 / 420], [-6 / 420, -4 / 420], [8 / 420, 16 / 420, 32 / 420]];
// prettier-ignore
const ON_FACE: Means = [[-1 / 180, 0, 6 / 180], [-4 / 180, 0], [0, 16 / 180, 32 / 180]];

function meanProduct(means: Means, a: Node, b: Node): number {
  const edges = Number(!isCorner(a)) + Number(!isCorner(b));
  return means[edges][a === b ? 2 : Number(a.includes(b[0]) || a.includes(b[1]))]!;
}

/** The mean over a cell of a node's quadratic times a corner's hat function. */
function meanWithHat(node: Node, corner: number): number {
  const touches = node.includes(corner);
  return isCorner(node) ? (touches ? 0 : -1 / 60) : touches ? 1 / 15 : 1 / 30;
}

/** Quadratic displacements, with a Young's modulus of 1. */
export function elasticity(mesh: Mesh, poissonRatio: number, heldOn: number): Element {
  const lambda = poissonRatio / ((1 + poissonRatio) * (1 - 2 * poissonRatio));
  const mu = 1 / (2 * (1 + poissonRatio));
  const [cell, size] = [new Cell(mesh), 3 * NODES];
  return {
    fields: [{ nodes: QUADRATIC, components: 3, heldOn }],
    integrate(index, matrix) {
      cell.moveTo(index);
      for (let row = 0; row < size; row++) {
        const [a, i] = [Math.floor(row / 3), row % 3];
        for (let column = 0; column <= row; column++) {
          const [b, j] = [Math.floor(column / 3), column % 3];
          const shear = cell.slopeProduct(a, j, b, i) + (i === j ? cell.laplacian(a, b) : 0);
          matrix[row * size + column] = matrix[column * size + row] =
            lambda * cell.slopeProduct(a, i, b, j) + mu * shear;
        }
      }
    },
  };
}

/** curl curl E + `shift` E in Nédélec's lowest order. An unknown is E's integral along an edge, from its lower end. */
export function curlCurl(mesh: Mesh, shift: (point: Point) => number, heldOn: number): Element {
  const [cell, size] = [new Cell(mesh), EDGES.length];
  const term = (p: number, q: number, r: number, s: number): number => (p === r ? 2 : 1) * cell.hatProduct(q, s);
  return {
    fields: [{ nodes: EDGES, components: 1, heldOn }],
    integrate(index, matrix) {
      cell.moveTo(index);
      const weight = shift(cell.centre()) / 20;
      for (let a = 0; a < size; a++) {
        for (let b = 0; b <= a; b++) {
          const [[p, q], [r, s]] = [EDGES[a], EDGES[b]];
          const curls =
            4 * (cell.hatProduct(p, r) * cell.hatProduct(q, s) - cell.hatProduct(p, s) * cell.hatProduct(q, r));
          const mass = term(p, q, r, s) - term(p, q, s, r) - term(q, p, r, s) + term(q, p, s, r);
          matrix[a * size + b] = matrix[b * size + a] = cell.volume * (curls + weight * mass);
        }
      }
    },
  };
}

/** Those in corners, whose cells have all their edges on the walls. A pressure there would act on no velocity. */
function stagnantVertices({ cells, walls }: Mesh, heldOn: number): Uint8Array {
  const isStagnant = new Uint8Array(walls.length).fill(1);
  for (let at = 0; at < cells.length; at += 4) {
    if (EDGES.every(([a, b]) => walls[cells[at + a]] & walls[cells[at + b]] & heldOn)) continue;
    for (let corner = 0; corner < 4; corner++) isStagnant[cells[at + corner]] = 0;
  }
  return isStagnant;
}

/** -Δu + `wind` ∂u/∂x + grad p and -div u, with Taylor and Hood's quadratic velocities and linear pressures. */
export function flow(mesh: Mesh, wind: (point: Point) => number, heldOn: number): Element {
  const [cell, size] = [new Cell(mesh), 3 * NODES + CORNERS.length];
  const hatMeans = QUADRATIC.map((node) => CORNERS.map(([corner]) => meanWithHat(node, corner)));
  return {
    fields: [
      { nodes: QUADRATIC, components: 3, heldOn },
      { nodes: CORNERS, components: 1, heldOn: 0, isOmitted: stagnantVertices(mesh, heldOn) },
    ],
    integrate(index, matrix) {
      cell.moveTo(index);
      const weight = wind(cell.centre()) * cell.volume;
      for (let a = 0; a < NODES; a++) {
        for (let b = 0; b < NODES; b++) {
          let entry = cell.laplacian(a, b);
          for (let corner = 0; corner < 4; corner++) entry += weight * hatMeans[a][corner] * cell.slope(b, 0, corner);
          for (let axis = 0; axis < 3; axis++) matrix[(3 * a + axis) * size + 3 * b + axis] = entry;
        }
        for (let axis = 0; axis < 3; axis++) {
          for (let corner = 0; corner < 4; corner++) {
            const [u, p] = [3 * a + axis, 3 * NODES + corner];
            matrix[u * size + p] = matrix[p * size + u] = -cell.slopeTimesHat(a, axis, corner);
          }
        }
      }
    },
  };
}

/** -Δu - k²u in quadratics, with ∂u/∂n = iku on the walls of the box. */
export function waves(mesh: Mesh, k: number, heldOn: number): Element {
  const cell = new Cell(mesh);
  const pairs = QUADRATIC.flatMap((a) => QUADRATIC.map((b) => [a, b]));
  const inCell = pairs.map(([a, b]) => meanProduct(IN_CELL, a, b));
  const onFaces = CORNERS.map(([opposite]) =>
    pairs.map(([a, b]) => (a.includes(opposite) || b.includes(opposite) ? 0 : meanProduct(ON_FACE, a, b))),
  );
  return {
    fields: [{ nodes: QUADRATIC, components: 1, heldOn }],
    isComplex: true,
    integrate(index, real, imaginary) {
      cell.moveTo(index);
      for (let at = 0; at < pairs.length; at++) {
        real[at] = cell.laplacian(Math.floor(at / NODES), at % NODES) - k * k * cell.volume * inCell[at];
      }
      imaginary.fill(0);
      for (const [opposite, means] of onFaces.entries()) {
        const area = cell.areaOn(WALLS.box, opposite);
        for (let at = 0; area > 0 && at < pairs.length; at++) imaginary[at] -= k * area * means[at];
      }
    },
  };
}

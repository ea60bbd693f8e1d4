/**
 * The Delaunay tetrahedra of scattered points, by the insertion of Bowyer and Watson. The points may share planes and
 * lines, but no five may lie on an empty sphere: the arithmetic is plain floating point.
 */

const NONE = -1;
/** How far out the corners of the first cell lie, in widths of the cloud. */
const REACH = 20;

/**
 * For the cell whose corners are at `cells[4 * cell]`: six times its signed volume. `normals` gets that times the gradient
 * of each corner's hat function.
 */
export function measureCell(
  xyz: ArrayLike<number>,
  cells: ArrayLike<number>,
  cell: number,
  normals: Float64Array,
): number {
  const origin = 3 * cells[4 * cell];
  for (let corner = 1; corner < 4; corner++) {
    const p = 3 * cells[4 * cell + 1 + (corner % 3)];
    const q = 3 * cells[4 * cell + 1 + ((corner + 1) % 3)];
    const px = xyz[p] - xyz[origin];
    const py = xyz[p + 1] - xyz[origin + 1];
    const pz = xyz[p + 2] - xyz[origin + 2];
    const qx = xyz[q] - xyz[origin];
    const qy = xyz[q + 1] - xyz[origin + 1];
    const qz = xyz[q + 2] - xyz[origin + 2];
    normals[3 * corner] = py * qz - pz * qy;
    normals[3 * corner + 1] = pz * qx - px * qz;
    normals[3 * corner + 2] = px * qy - py * qx;
  }
  let volume = 0;
  for (let axis = 0; axis < 3; axis++) {
    normals[axis] = -(normals[3 + axis] + normals[6 + axis] + normals[9 + axis]);
    volume += normals[3 + axis] * (xyz[3 * cells[4 * cell + 1] + axis] - xyz[origin + axis]);
  }
  return volume;
}

export function squaredDistance(xyz: ArrayLike<number>, p: number, q: number): number {
  const x = xyz[3 * p] - xyz[3 * q];
  const y = xyz[3 * p + 1] - xyz[3 * q + 1];
  const z = xyz[3 * p + 2] - xyz[3 * q + 2];
  return x * x + y * y + z * z;
}

class Triangulation {
  /** Four to a cell. The first of a cell that is no more is NONE. */
  readonly corners: number[] = [];
  /** Across the face opposite each corner. */
  private readonly neighbours: number[] = [];
  /** Of each cell's sphere, from its first corner, which keeps the digits of a sphere that is very large. */
  private readonly centres: number[] = [];
  private readonly unused: number[] = [];
  private readonly normals = new Float64Array(12);
  private latest = 0;

  /** The last four points are the corners of a cell around the others. */
  constructor(private readonly xyz: Float64Array) {
    const count = xyz.length / 3;
    this.addCell(count - 4, count - 3, count - 2, count - 1);
  }

  /** Removes the cells whose spheres hold the point, and joins it to the walls of the cavity. */
  insert(point: number): void {
    const { corners, neighbours } = this;
    const cavity = new Set([this.cellInConflict(point)]);
    const openFaces = new Map<number, number>();
    for (const cell of cavity) {
      for (let side = 0; side < 4; side++) {
        const outer = neighbours[4 * cell + side];
        if (cavity.has(outer)) continue;
        if (outer !== NONE && this.power(outer, point) < 0) {
          cavity.add(outer);
          continue;
        }
        const at = 4 * cell;
        const made = this.addCell(
          point,
          corners[at + ((side + 1) & 3)],
          corners[at + ((side + 2) & 3)],
          corners[at + ((side + 3) & 3)],
        );
        neighbours[4 * made] = outer;
        if (outer !== NONE) neighbours[neighbours.indexOf(cell, 4 * outer)] = made;
        this.joinSides(made, openFaces);
      }
    }
    for (const cell of cavity) {
      corners[4 * cell] = NONE;
      this.unused.push(cell);
    }
  }

  /** The new cells share their first corner, so an edge names the face between two of them. */
  private joinSides(cell: number, openFaces: Map<number, number>): void {
    for (let side = 1; side < 4; side++) {
      const p = this.corners[4 * cell + 1 + (side % 3)];
      const q = this.corners[4 * cell + 1 + ((side + 1) % 3)];
      const edge = Math.min(p, q) * this.xyz.length + Math.max(p, q);
      const other = openFaces.get(edge);
      if (other === undefined) {
        openFaces.set(edge, 4 * cell + side);
      } else {
        this.neighbours[4 * cell + side] = other >> 2;
        this.neighbours[other] = cell;
      }
    }
  }

  private addCell(a: number, b: number, c: number, d: number): number {
    const { xyz, corners, normals } = this;
    const cell = this.unused.pop() ?? corners.length / 4;
    corners[4 * cell] = a;
    corners[4 * cell + 1] = b;
    corners[4 * cell + 2] = c;
    corners[4 * cell + 3] = d;
    for (let side = 0; side < 4; side++) this.neighbours[4 * cell + side] = NONE;
    const scale = 0.5 / measureCell(xyz, corners, cell, normals);
    const [toB, toC, toD] = [squaredDistance(xyz, a, b), squaredDistance(xyz, a, c), squaredDistance(xyz, a, d)];
    for (let axis = 0; axis < 3; axis++) {
      this.centres[3 * cell + axis] =
        scale * (toB * normals[3 + axis] + toC * normals[6 + axis] + toD * normals[9 + axis]);
    }
    return (this.latest = cell);
  }

  /** Negative inside the cell's sphere. */
  private power(cell: number, point: number): number {
    let sum = 0;
    for (let axis = 0; axis < 3; axis++) {
      const offset = this.xyz[3 * point + axis] - this.xyz[3 * this.corners[4 * cell] + axis];
      sum += offset * (offset - 2 * this.centres[3 * cell + axis]);
    }
    return sum;
  }

  /** The power falls across each face that the point lies beyond, so going downhill leads to it. */
  private cellInConflict(point: number): number {
    let cell = this.latest;
    for (let least = this.power(cell, point); least >= 0;) {
      const from = cell;
      for (let side = 0; side < 4; side++) {
        const next = this.neighbours[4 * from + side];
        const power = next === NONE ? Infinity : this.power(next, point);
        if (power < least) [cell, least] = [next, power];
      }
      if (cell === from) throw new Error("five points of the mesh lie on one sphere; another seed will part them");
    }
    return cell;
  }
}

/** Four corners to a cell. The coordinates run from 0 to at most `width`, and the last point is inserted first. */
export function delaunay(xyz: Float64Array, width: number): number[] {
  const count = xyz.length / 3;
  // Lopsided, so that it ties with no box.
  const around = [1.1, 1.3, 1.7, 1.9, -1.2, -1.4, -1.5, 1.6, -1.3, -1.7, -1.1, 1.2].map((x) => x * REACH * width);
  const all = new Float64Array(xyz.length + around.length);
  all.set(xyz);
  all.set(around, xyz.length);
  const triangulation = new Triangulation(all);
  for (let point = count - 1; point >= 0; point--) triangulation.insert(point);
  const cells: number[] = [];
  for (let at = 0; at < triangulation.corners.length; at += 4) {
    const corners = triangulation.corners.slice(at, at + 4);
    if (corners.every((point) => point !== NONE && point < count)) cells.push(...corners);
  }
  return cells;
}

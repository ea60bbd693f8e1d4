/**
 * Unstructured tetrahedra in a box with round holes, which may then be bent. As a mesher does, it places points on the
 * corners, the curves, the surfaces and the inside in turn, numbers them so, joins them, and mends the flattest cells.
 */
import { seededRandom } from "../random.js";
import { delaunay, measureCell, squaredDistance } from "./delaunay.js";

export type Point = [x: number, y: number, z: number];

export interface Solid {
  /** Of the box, which starts at the origin. No side is shorter than the spacing. */
  readonly size: Readonly<Point>;
  /** Each goes right through, along z. */
  readonly holes: readonly { readonly x: number; readonly y: number; readonly radius: number }[];
  readonly bend?: (point: Point) => Point;
}

/** A set of walls has a bit for each: the low and the high side of each axis, and then the holes. */
export const WALLS = { lowX: 1, highX: 2, lowY: 4, highY: 8, box: 63, holes: ~63, all: ~0 } as const;
const BOX_WALLS = 6;

export interface Mesh {
  /** Three to a vertex. */
  readonly xyz: Float64Array;
  /** Those that each vertex lies on. */
  readonly walls: Int32Array;
  /** Four vertices to a cell, in increasing order. */
  readonly cells: Int32Array;
}

/** Tries for each length, area or volume of one spacing. More would add few points. */
const DARTS = 12;
/** In spacings, from the walls that a point is not on. It makes every wall a union of faces. */
const CLEARANCE = 0.5;
/** In spacings. The points on the rim of a hole would otherwise share a circle, and so many spheres. */
const ROUGHNESS = 0.01;
const MENDING = { sweeps: 4, tries: 10, step: 0.5, goodQuality: 0.35 };

/** Positive on the side of the solid. */
function distanceTo({ size, holes }: Solid, wall: number, point: Point): number {
  if (wall < BOX_WALLS) return wall & 1 ? size[wall >> 1] - point[wall >> 1] : point[wall >> 1];
  const { x, y, radius } = holes[wall - BOX_WALLS];
  return Math.sqrt((point[0] - x) ** 2 + (point[1] - y) ** 2) - radius;
}

function moveOnto(solid: Solid, walls: number, point: Point, offHole: number = 0): void {
  for (let wall = 0; walls >> wall !== 0; wall++) {
    if (!((walls >> wall) & 1)) continue;
    if (wall < BOX_WALLS) {
      point[wall >> 1] = wall & 1 ? solid.size[wall >> 1] : 0;
    } else {
      const { x, y, radius } = solid.holes[wall - BOX_WALLS];
      const scale = (radius + offHole) / (radius + distanceTo(solid, wall, point));
      point[0] = x + scale * (point[0] - x);
      point[1] = y + scale * (point[1] - y);
    }
  }
}

/** A corner, a curve, a surface or the inside. Points drawn in its box are moved onto its walls. */
interface Part {
  readonly walls: number;
  readonly dimension: number;
  readonly measure: number;
  readonly low: Readonly<Point>;
  readonly size: Readonly<Point>;
}

function partsOf({ size, holes }: Solid): Part[] {
  const parts: Part[] = [];
  // Along each axis: free, on the low wall or on the high one.
  const choices = [0, 1, 2];
  for (const z of choices) {
    for (const [x, y] of choices.flatMap((x) => choices.map((y) => [x, y]))) {
      const free = size.filter((_, axis) => [x, y, z][axis] === 0);
      const measure = free.reduce((product, length) => product * length, 1);
      parts.push({ walls: x | (y << 2) | (z << 4), dimension: free.length, measure, low: [0, 0, 0], size });
    }
    for (const [hole, { x, y, radius }] of holes.entries()) {
      parts.push({
        walls: (1 << (BOX_WALLS + hole)) | (z << 4),
        dimension: z === 0 ? 2 : 1,
        measure: 2 * Math.PI * radius * (z === 0 ? size[2] : 1),
        low: [x - radius, y - radius, 0],
        size: [2 * radius, 2 * radius, size[2]],
      });
    }
  }
  return parts.sort((a, b) => a.dimension - b.dimension);
}

/** Points that keep their distance, sorted into cubes as wide as that distance. */
class Scatter {
  readonly xyz: number[] = [];
  readonly walls: number[] = [];
  private readonly cubes: (number[] | undefined)[];
  private readonly strides: Point;
  private readonly nearby: number[];

  constructor(
    size: Readonly<Point>,
    private readonly spacing: number,
  ) {
    const [x, y, z] = size.map((length) => Math.floor(length / spacing) + 3);
    this.cubes = new Array<undefined>(x * y * z).fill(undefined);
    this.strides = [y * z, z, 1];
    const steps = [0, -1, 1];
    this.nearby = steps.flatMap((i) => steps.flatMap((j) => steps.map((k) => (i * y + j) * z + k)));
  }

  addIfClear(point: Point, walls: number): void {
    const { xyz, spacing } = this;
    const count = this.walls.length;
    let cube = 0;
    for (let axis = 0; axis < 3; axis++) cube += (Math.floor(point[axis] / spacing) + 1) * this.strides[axis];
    // A little less than the spacing, for the corners of a box that is just so thick.
    const least = 0.999 * spacing * spacing;
    const isNear = (p: number): boolean =>
      (xyz[3 * p] - point[0]) ** 2 + (xyz[3 * p + 1] - point[1]) ** 2 + (xyz[3 * p + 2] - point[2]) ** 2 < least;
    for (const offset of this.nearby) if (this.cubes[cube + offset]?.some(isNear)) return;
    (this.cubes[cube] ??= []).push(count);
    xyz.push(...point);
    this.walls.push(walls);
  }
}

function scatterPoints(solid: Solid, spacing: number, uniform: () => number): Scatter {
  const scatter = new Scatter(solid.size, spacing);
  const point: Point = [0, 0, 0];
  for (const { walls, dimension, measure, low, size } of partsOf(solid)) {
    for (let darts = (DARTS * measure) / spacing ** dimension; darts > 0; darts--) {
      for (let axis = 0; axis < 3; axis++) point[axis] = low[axis] + uniform() * size[axis];
      moveOnto(solid, walls, point, ROUGHNESS * spacing * uniform());
      let isClear = true;
      for (let wall = 0; isClear && dimension > 0 && wall < BOX_WALLS + solid.holes.length; wall++) {
        isClear = ((walls >> wall) & 1) === 1 || distanceTo(solid, wall, point) > CLEARANCE * spacing;
      }
      if (isClear) scatter.addIfClear(point, walls);
    }
  }
  return scatter;
}

/** The cells that have each item, in increasing order. */
export class Incidence {
  private readonly start: Int32Array;
  private readonly cells: Int32Array;

  /** `items` has `perCell` for each cell, of which the negative ones are passed over. */
  constructor(items: Int32Array, perCell: number, itemCount: number) {
    const start = (this.start = new Int32Array(itemCount + 1));
    for (const item of items) if (item >= 0) start[item]++;
    for (let item = 1; item <= itemCount; item++) start[item] += start[item - 1];
    this.cells = new Int32Array(start[itemCount]);
    for (let k = items.length - 1; k >= 0; k--) if (items[k] >= 0) this.cells[--start[items[k]]] = k / perCell;
  }

  cellsOf(item: number): Int32Array {
    return this.cells.subarray(this.start[item], this.start[item + 1]);
  }
}

/** Delaunay's cells include slivers, with good edges and next to no volume. Moving their vertices at random mends them. */
function mendSlivers(solid: Solid, { xyz, walls, cells }: Mesh, spacing: number, uniform: () => number): void {
  const normals = new Float64Array(12);
  const signs = Int8Array.from({ length: cells.length / 4 }, (_, cell) =>
    Math.sign(measureCell(xyz, cells, cell, normals)),
  );
  /** 1 for a regular cell, and negative for one turned inside out. */
  const quality = (cell: number): number => {
    let squares = 0;
    for (let p = 4 * cell; p < 4 * cell + 3; p++) {
      for (let q = p + 1; q < 4 * cell + 4; q++) squares += squaredDistance(xyz, cells[p], cells[q]);
    }
    return (signs[cell] * measureCell(xyz, cells, cell, normals) * Math.sqrt(432 / squares)) / squares;
  };
  const worstOf = (around: Int32Array, floor: number): number => {
    let worst = 1;
    for (let k = 0; k < around.length && worst > floor; k++) worst = Math.min(worst, quality(around[k]));
    return worst;
  };
  const incidence = new Incidence(cells, 4, walls.length);
  for (let sweep = 0; sweep < MENDING.sweeps; sweep++) {
    for (let vertex = 0; vertex < walls.length; vertex++) {
      const around = incidence.cellsOf(vertex);
      let best: Point = [xyz[3 * vertex], xyz[3 * vertex + 1], xyz[3 * vertex + 2]];
      let worst = worstOf(around, 0);
      for (let tries = 0; tries < MENDING.tries && worst < MENDING.goodQuality; tries++) {
        const moved = best.map((x) => x + MENDING.step * spacing * (uniform() - 0.5)) as Point;
        moveOnto(solid, walls[vertex], moved);
        xyz.set(moved, 3 * vertex);
        const found = worstOf(around, worst);
        if (found > worst) [best, worst] = [moved, found];
      }
      xyz.set(best, 3 * vertex);
    }
  }
}

/** More than a mesh of this spacing has. */
export function mostVertices({ size }: Solid, spacing: number): number {
  return size.reduce((product, length) => product * (length / spacing + 1), 1);
}

/** The vertices are drawn at least `spacing` apart. */
export function meshSolid(solid: Solid, spacing: number, seed: number): Mesh {
  const uniform = seededRandom(seed);
  const scatter = scatterPoints(solid, spacing, uniform);
  const [xyz, walls] = [Float64Array.from(scatter.xyz), Int32Array.from(scatter.walls)];
  const all = delaunay(xyz, Math.max(...solid.size));
  const kept: number[] = [];
  for (let at = 0; at < all.length; at += 4) {
    const corners = all.slice(at, at + 4).sort((p, q) => p - q);
    const isInHole = corners.reduce((shared: number, vertex) => shared & walls[vertex], WALLS.holes) !== 0;
    if (!isInHole) kept.push(...corners);
  }
  const mesh = { xyz, walls, cells: Int32Array.from(kept) };
  mendSlivers(solid, mesh, spacing, uniform);
  for (let at = 0; solid.bend && at < xyz.length; at += 3) xyz.set(solid.bend([xyz[at], xyz[at + 1], xyz[at + 2]]), at);
  return mesh;
}

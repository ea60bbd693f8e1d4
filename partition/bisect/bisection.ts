import { LEFT, RIGHT, SEPARATOR, splitCost } from "./sides.js";
import { withSlack, type WeightedGraph } from "./subgraph.js";

/** A vertex separator of a weighted graph. Its arrays are reused. */
export class Bisection {
  side = new Uint8Array(0);
  /** The weight of each side. */
  readonly weight = new Int32Array(3);
  /** The vertices of the separator are separator[0, separatorSize). */
  separator = new Int32Array(0);
  separatorSize = 0;

  get cost(): number {
    return splitCost(this.weight[LEFT], this.weight[RIGHT], this.weight[SEPARATOR]);
  }

  /** Puts every vertex on the right. */
  reset({ vertices, totalWeight }: WeightedGraph): void {
    this.reserve(vertices);
    this.side.fill(RIGHT, 0, vertices);
    this.weight[LEFT] = this.weight[SEPARATOR] = this.separatorSize = 0;
    this.weight[RIGHT] = totalWeight;
  }

  /** Moves a vertex of the given weight from the right to another side. */
  take(v: number, weight: number, side: number): void {
    this.side[v] = side;
    this.weight[RIGHT] -= weight;
    this.weight[side] += weight;
    if (side === SEPARATOR) this.separator[this.separatorSize++] = v;
  }

  /** Gives each vertex the side of its holder in a coarser graph. */
  project(coarse: Bisection, holder: Int32Array, vertices: number): void {
    this.reserve(vertices);
    const { side, separator } = this;
    const coarseSide = coarse.side;
    let size = 0;
    for (let v = 0; v < vertices; v++) {
      side[v] = coarseSide[holder[v]];
      if (side[v] === SEPARATOR) separator[size++] = v;
    }
    this.separatorSize = size;
    this.weight.set(coarse.weight);
  }

  swap(other: Bisection): void {
    [this.side, other.side] = [other.side, this.side];
    [this.separator, other.separator] = [other.separator, this.separator];
    [this.separatorSize, other.separatorSize] = [other.separatorSize, this.separatorSize];
    for (let side = LEFT; side <= SEPARATOR; side++) {
      const weight = this.weight[side];
      this.weight[side] = other.weight[side];
      other.weight[side] = weight;
    }
  }

  private reserve(vertices: number): void {
    if (this.side.length >= vertices) return;
    this.side = new Uint8Array(withSlack(vertices));
    this.separator = new Int32Array(this.side.length);
  }
}

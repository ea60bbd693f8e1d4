import {
  graphKernels,
  LEFT,
  RIGHT,
  SEPARATOR,
  splitCost,
  type ClosedGraph,
  type Excerpt,
} from "../../kernels/index.js";
import { withSlack, type WeightedGraph } from "./subgraph.js";

/** A pass of refinement gives up after this many moves that bring nothing. */
export const PATIENCE = { thorough: 70, quick: 25 };

/** A thread refines one bisection at a time. */
let [place, work] = [new Int32Array(0), new Int32Array(0)];

/** A vertex separator of a weighted graph. Its arrays are reused. */
export class Bisection {
  side = new Uint8Array(0);
  /** The weight of each side. */
  readonly weight = new Int32Array(3);
  /** The vertices of the separator are separator[0, separatorSize). */
  separator = new Int32Array(0);
  separatorSize = 0;
  private readonly kernels = graphKernels();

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

  /** The sides go by the numbers in `graph`, of which there are `numbers`. */
  refine(graph: ClosedGraph | Excerpt, numbers: number = graph.vertices, patience = PATIENCE.thorough): void {
    if (place.length < numbers) place = new Int32Array(withSlack(numbers));
    if (work.length < 4 * graph.vertices) work = new Int32Array(4 * withSlack(graph.vertices));
    this.separatorSize = this.kernels.refine(graph, this, patience, place, work);
  }

  swap(other: Bisection): void {
    const { side, separator, separatorSize } = this;
    ({ side: this.side, separator: this.separator, separatorSize: this.separatorSize } = other);
    other.side = side;
    other.separator = separator;
    other.separatorSize = separatorSize;
    for (let side = LEFT; side <= SEPARATOR; side++) {
      const weight = this.weight[side];
      this.weight[side] = other.weight[side];
      other.weight[side] = weight;
    }
  }

  reserve(vertices: number): void {
    if (this.side.length >= vertices) return;
    this.side = new Uint8Array(withSlack(vertices));
    this.separator = new Int32Array(this.side.length);
  }
}

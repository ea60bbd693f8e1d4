/** A square matrix beside its transpose: how far apart they are, and their mean. */
import { modulus } from "../../../matrix/complex.js";
import { sharedFloat64 } from "../../../matrix/shared.js";
import { localize, withGhosts } from "../../../partition/exchange/halo.js";
import { inChunks, type Team } from "../../../partition/exchange/team.js";
import { DistributedMatrix } from "../distributed-matrix.js";
import { largestOver } from "../row-blocks.js";
import { withTranspose, type WeightedGraph } from "../scaling/symmetrize.js";

export class MirroredMatrix {
  /**
   * The largest difference between an entry and its mirror image, relative to the terms that they were summed from. An
   * entry that cancels is all rounding, so those are judged by the diagonal and the largest entry of both rows.
   */
  readonly asymmetry: number;
  /** Whether a complex matrix is no farther from its conjugate transpose than from the plain one. */
  readonly conjugates: boolean;
  /** With global numbers. */
  private readonly graph: WeightedGraph;

  constructor(
    team: Team,
    private readonly a: DistributedMatrix,
  ) {
    const t = a.transposed(team);
    this.graph = team.once(() => withTranspose(a.own, t.own));
    const { halo, local } = localize(team, a.columnStarts, this.graph.neighbours);
    const graph = { ...this.graph, neighbours: local };
    const sizes = withGhosts(team, halo, rowSizes(team, graph), 2);
    const plain = asymmetryOf(team, graph, sizes, 1);
    const conjugated = graph.imaginary ? asymmetryOf(team, graph, sizes, -1) : Infinity;
    this.asymmetry = Math.min(plain, conjugated);
    this.conjugates = graph.imaginary !== undefined && conjugated <= plain;
  }

  /** On the union of the two patterns. It takes the place of the transpose, and so can be made only once. */
  mean(team: Team): DistributedMatrix {
    const { vertices, start, neighbours, values, mirrored, imaginary } = this.graph;
    const sign = this.conjugates ? -1 : 1;
    inChunks(team, "symmetrize", start[vertices], (first, end) => {
      for (let e = first; e < end; e++) {
        mirrored![e] = values[e] / 2 + mirrored![e] / 2;
        if (imaginary) imaginary.mirrored[e] = imaginary.values[e] / 2 + (sign * imaginary.mirrored[e]) / 2;
      }
    });
    const used = (all: Float64Array): Float64Array => all.subarray(0, start[vertices]);
    const own = { rows: vertices, columns: this.a.columns, rowStart: start, columnIndex: neighbours };
    return new DistributedMatrix(
      team,
      { ...own, values: used(mirrored!), ...(imaginary && { imaginary: used(imaginary.mirrored) }) },
      this.a.rows,
    );
  }
}

/** For each row, its largest modulus, and the root of its diagonal's. */
function rowSizes(team: Team, { vertices, start, neighbours, values, imaginary }: WeightedGraph): Float64Array {
  const sizes = team.once(() => sharedFloat64(2 * vertices));
  inChunks(team, "measure rows", vertices, (first, end) => {
    for (let i = first; i < end; i++) {
      let largest = 0;
      for (let e = start[i], last = start[i + 1]; e < last; e++) {
        const size = imaginary ? modulus(values[e], imaginary.values[e]) : Math.abs(values[e]);
        if (size > largest) largest = size;
        if (neighbours[e] === i) sizes[2 * i + 1] = Math.sqrt(size);
      }
      sizes[2 * i] = largest;
    }
  });
  return sizes;
}

/** `sign` is that of the mirror image's imaginary part. */
function asymmetryOf(team: Team, graph: WeightedGraph, sizes: Float64Array, sign: number): number {
  const { vertices, start, neighbours, values, imaginary } = graph;
  const mirrored = graph.mirrored!;
  const ofRows = team.once(() => sharedFloat64(vertices));
  inChunks(team, "compare mirror images", vertices, (first, end) => {
    for (let i = first; i < end; i++) {
      let most = 0;
      for (let e = start[i], last = start[i + 1]; e < last; e++) {
        const own = imaginary ? imaginary.values[e] : 0;
        const other = imaginary ? sign * imaginary.mirrored[e] : 0;
        if (values[e] === mirrored[e] && own === other) continue;
        const j = neighbours[e];
        const ofTerms = Math.min(sizes[2 * i], sizes[2 * j], sizes[2 * i + 1] * sizes[2 * j + 1] || Infinity);
        const size = Math.max(ofTerms, modulus(values[e], own), modulus(mirrored[e], other));
        most = Math.max(most, Math.min(2, modulus(values[e] - mirrored[e], own - other) / size));
      }
      ofRows[i] = most;
    }
  });
  return largestOver(team, ofRows);
}

/** What each node's tasks have to tell. It is summed in the order of the nodes, and so alike on any layout. */
import { largestOf, sumOf } from "../../../matrix/arrays.js";
import { sharedFloat64 } from "../../../matrix/shared.js";
import type { Job } from "../../../runtime/index.js";
import type { FactorFacts } from "../method.js";
import { Totals } from "./totals.js";
import type { ClusterTree } from "./tree.js";

const FIELDS = [
  "eliminated",
  "rank",
  "entries",
  "perturbedPivots",
  "logDeterminant",
  "signChanges",
  "seconds",
] as const;
type Field = (typeof FIELDS)[number];

export class Tally {
  private readonly numbers: Float64Array;

  constructor(
    job: Job,
    private readonly tree: ClusterTree,
  ) {
    this.numbers = job.once(() => sharedFloat64(FIELDS.length * tree.nodes));
  }

  add(node: number, field: Field, amount: number): void {
    this.numbers[FIELDS.indexOf(field) * this.tree.nodes + node] += amount;
  }

  multiplyDeterminant(node: number, factor: number): void {
    this.add(node, "logDeterminant", Math.log(Math.abs(factor)));
    if (factor < 0) this.add(node, "signChanges", 1);
  }

  time<T>(node: number, work: () => T): T {
    const started = performance.now();
    const result = work();
    this.add(node, "seconds", (performance.now() - started) / 1000);
    return result;
  }

  facts(job: Job, samples: number, warnings: readonly string[]): FactorFacts {
    const { nodes, clusters } = this.tree;
    // Each number is zero on all ranks but one, so this adds nothing to the rounding.
    const numbers = job.allReduce(this.numbers, "sum");
    const totals = new Totals(clusters.order.length);
    for (let count = nodes / 2; count >= 1; count /= 2) {
      const of = (field: Field): Float64Array =>
        numbers.subarray(FIELDS.indexOf(field) * nodes).subarray(count, 2 * count);
      const counts = {
        eliminated: sumOf(of("eliminated")),
        sparsified: 0,
        entries: sumOf(of("entries")),
        perturbedPivots: sumOf(of("perturbedPivots")),
        signChanges: sumOf(of("signChanges")),
        logDeterminants: of("logDeterminant"),
      };
      const shape = { domains: count, interfaces: count > 1 ? count : 0, largestInterface: largestOf(of("rank")) };
      totals.addLevel(job, { ...shape, seconds: sumOf(of("seconds")) / (job.ranks * job.threads) }, [counts]);
    }
    return totals.facts(nodes > 2 ? "ulv" : "lu", { samples }, warnings);
  }
}

/** The steps of a factorization in their order: the product V(0) V(1) ... of each side, spread over the ranks. */
import { block } from "../../../kernels/index.js";
import type { Job } from "../../../runtime/index.js";
import { copyToHeap } from "../../blocks/operations.js";
import { columnRange } from "../../blocks/views.js";
import { allocateVector, freeVectors } from "../../distributed/vector.js";
import type { Reader, Writer } from "../../store/types.js";
import { shareColumns, shareOf } from "../columns.js";
import type { Columns } from "../method.js";
import { forOwnRuns, ownerOf, type PointValues } from "./boxes/owners.js";
import { Phase } from "./phase.js";
import { Step } from "./step.js";
import type { Substitution } from "./substitute.js";

export type Sweep = readonly [substitution: Substitution, side: number];

interface PassSteps {
  /** Of all ranks' steps, in the order of their boxes. */
  readonly places: Int32Array;
  readonly ownAt: readonly number[];
  readonly phases: readonly Phase[];
}

/** The most columns that share one reading of the steps. */
const SWEEP_COLUMNS = 32;

export class StepProduct {
  private readonly passes: PassSteps[] = [];

  /** Point i of the steps is the user's unknown order[i]. */
  constructor(
    private readonly order: Int32Array,
    private readonly colours: number,
  ) {}

  static load(job: Job, reader: Reader): StepProduct {
    const { order, colours, places } = reader.get<{ order: Int32Array; colours: number; places: Int32Array[] }>("tree");
    const product = new StepProduct(order, colours);
    places.forEach((passPlaces, pass) => {
      const ownAt = new Map<number, number>();
      const own = product.ownAmong(job, passPlaces);
      reader.getPieces<[Float64Array]>(`pass ${pass}`, own, (index, [record]) =>
        ownAt.set(index, copyToHeap(job, record)),
      );
      const positions = job.once(() => own.map((index) => ownAt.get(index)!));
      product.append(job, passPlaces, positions);
    });
    return product;
  }

  save(job: Job, writer: Writer): void {
    const { order, colours, passes } = this;
    writer.put("tree", { order, colours, places: passes.map((pass) => pass.places) });
    passes.forEach(({ places, ownAt }, pass) => {
      const own = this.ownAmong(job, places);
      writer.putPieces(`pass ${pass}`, own, (index) => {
        const { at, length } = new Step(job.heap, ownAt[index - own[0]]);
        return [job.heap.words.subarray(at, at + length)];
      });
    });
  }

  /** Takes over this rank's steps of a pass. */
  append(job: Job, places: Int32Array, ownAt: readonly number[]): void {
    if (places.length === 0) return;
    const steps = ownAt.map((at) => new Step(job.heap, at));
    this.passes.push({ places, ownAt, phases: Phase.ofPass(job, this.order.length, this.colours, steps) });
  }

  /** Applies a substitution of all steps in turn, to values that are on their owners' ranks. */
  sweep(job: Job, [substitution, side]: Sweep, x: PointValues): void {
    const phases = this.passes.flatMap((pass) => pass.phases);
    const terms = allocateVector(job, x.rows, Math.max(0, ...phases.map((phase) => phase.termCount)));
    for (const phase of substitution.isForward ? phases : phases.reverse())
      phase.apply(job, substitution, side, x, terms.at);
    freeVectors(job, [terms]);
  }

  /** y is x after the sweeps. */
  transform(job: Job, sweeps: readonly Sweep[], x: Columns, y: Columns): void {
    const { order } = this;
    const own = shareOf(job, order.length);
    const buffer = allocateVector(job, Math.min(SWEEP_COLUMNS, x.columns), order.length);
    for (let first = 0; first < x.columns; first += SWEEP_COLUMNS) {
      const values = block(buffer.at, Math.min(SWEEP_COLUMNS, x.columns - first), order.length);
      this.scatterToOwners(job, columnRange(x, first, values.rows), values);
      for (const sweep of sweeps) this.sweep(job, sweep, values);
      shareColumns(job, values, own.first, own.count);
      job.forEach("unorder", values.rows, (j) => {
        const [from, to, { words }] = [values.at + j, y.at + (first + j) * y.stride, job.heap];
        for (let i = 0; i < order.length; i++) words[to + order[i]] = words[from + i * values.rows];
      });
    }
    freeVectors(job, [buffer]);
  }

  /** Sets the values of the points that this rank owns. */
  scatterToOwners(job: Job, x: Columns, values: PointValues): void {
    const { order } = this;
    const { words } = job.heap;
    forOwnRuns(job, "order", order.length, (first, end) => {
      for (let i = first; i < end; i++) {
        for (let j = 0; j < x.columns; j++)
          words[values.at + j + i * values.stride] = words[x.at + order[i] + j * x.stride];
      }
    });
  }

  release(job: Job): void {
    job.once(() => this.passes.forEach(({ ownAt }) => ownAt.forEach((at) => job.heap.free(at))));
  }

  private ownAmong({ rank, ranks }: Job, places: Int32Array): number[] {
    return Array.from(places.keys()).filter((index) => ownerOf(places[index], this.order.length, ranks) === rank);
  }
}

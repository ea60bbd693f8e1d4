/**
 * The steps of one colour in one pass, as they are applied to vectors. Their boxes do not touch, so they run side by
 * side. What they add to near points is summed afterwards, by each point's owner and in the order of the boxes.
 */
import { block, type Block } from "../../../kernels/index.js";
import { concatenate } from "../../../matrix/arrays.js";
import { sharedCopy } from "../../../partition/graph/sets.js";
import type { HaloPlan, Job } from "../../../runtime/index.js";
import { Scratch } from "../../blocks/scratch.js";
import { columnAt, rowRange } from "../../blocks/views.js";
import { byOwner, fetchHalo, forOwnRuns, returnHalo, planHalos, type PointValues } from "./boxes/owners.js";
import { Step } from "./step.js";
import { substitute, type Substitution } from "./substitute.js";

/** The terms for near points: those from lower ranks, this rank's own, and those from higher ranks. */
interface Terms {
  /** Where those of each of this rank's steps begin. */
  readonly first: Int32Array;
  readonly point: Int32Array;
  readonly plan: HaloPlan;
}

function planTerms(job: Job, size: number, steps: readonly Step[], near: HaloPlan): Terms {
  const { rank, ranks } = job;
  const own = concatenate(steps.map((step) => step.nearPoints));
  const byRank = Array.from({ length: ranks }, (_, from) => (from === rank ? own : near.send[from]!));
  const startOf = (from: number): number => byRank.slice(0, from).reduce((start, list) => start + list.length, 0);
  const first = [startOf(rank)];
  for (const step of steps) first.push(first[first.length - 1] + step.near);

  const receive = byRank.map((list, from) => {
    const start = startOf(from);
    return sharedCopy(from === rank ? [] : list.map((_, i) => start + i));
  });
  return {
    first: sharedCopy(first),
    point: sharedCopy(concatenate(byRank)),
    plan: { send: byOwner(job, size, own, (i) => first[0] + i), receive },
  };
}

export class Phase {
  private constructor(
    private readonly size: number,
    /** This rank's, in the order of the boxes. */
    private readonly stepAt: readonly number[],
    private readonly halos: { readonly box: HaloPlan; readonly near: HaloPlan },
    private readonly terms: Terms,
  ) {}

  /** The phases of a pass, from this rank's steps in the order of their boxes. */
  static ofPass(job: Job, size: number, colours: number, steps: readonly Step[]): Phase[] {
    const byColour = Array.from({ length: colours }, (_, colour) =>
      steps.filter((step) => step.get("colour") === colour),
    );
    const halos = planHalos(job, size, () =>
      byColour.flatMap((same) => [
        concatenate(same.map((step) => step.boxPoints)),
        concatenate(same.map((step) => step.nearPoints)),
      ]),
    );
    const terms = job.once(() => byColour.map((same, colour) => planTerms(job, size, same, halos[2 * colour + 1])));
    return byColour.map((same, colour) => {
      const stepAt = same.map((step) => step.at);
      return new Phase(size, stepAt, { box: halos[2 * colour], near: halos[2 * colour + 1] }, terms[colour]);
    });
  }

  get termCount(): number {
    return this.terms.point.length;
  }

  /** `termsAt` has room for `termCount` columns like those of x. */
  apply(job: Job, substitution: Substitution, side: number, x: PointValues, termsAt: number): void {
    const { stepAt, halos, terms } = this;
    const { heap } = job;
    const addsToNear = substitution.form === "N";
    const applyStep = (index: number, scratch: Scratch): void => {
      const step = new Step(heap, stepAt[index]);
      const rows = scratch.create(step.points.length, x.rows);
      const near = rowRange(rows, step.redundant + step.skeleton, step.near);
      gather(heap.words, x, addsToNear ? step.boxPoints : step.points, rows);
      if (addsToNear) scratch.kernels.fill(near, 0);
      substitute(scratch, substitution, step, side, rows);
      scatter(heap.words, rows, step.boxPoints, x);
      if (addsToNear) scratch.kernels.copy("T", near, block(termsAt + terms.first[index] * x.rows, x.rows, step.near));
    };

    fetchHalo(job, x, halos.box);
    if (!addsToNear) fetchHalo(job, x, halos.near);
    job.forEach(
      substitution.name,
      stepAt.length,
      (index) => Scratch.use(job, (scratch) => applyStep(index, scratch)),
      (index) => new Step(heap, stepAt[index]).get("place") / this.size,
    );
    returnHalo(job, x, halos.box);
    if (addsToNear) this.addTerms(job, x, block(termsAt, x.rows, this.termCount));
  }

  private addTerms(job: Job, x: PointValues, terms: Block): void {
    const { point, plan } = this.terms;
    const { words } = job.heap;
    const width = x.rows;
    fetchHalo(job, terms, plan);
    if (point.length === 0) return;
    forOwnRuns(job, "sum terms", this.size, (first, end) => {
      for (let i = 0; i < point.length; i++) {
        if (point[i] < first || point[i] >= end) continue;
        const to = columnAt(x, point[i]);
        const from = columnAt(terms, i);
        for (let j = 0; j < width; j++) words[to + j] += words[from + j];
      }
    });
  }
}

/** to(i, :) = x(:, points[i])' */
function gather(words: Float64Array, x: PointValues, points: Int32Array, to: Block): void {
  for (let j = 0; j < x.rows; j++) {
    const [source, target, width] = [columnAt(x, 0) + j, columnAt(to, j), x.rows];
    for (let i = 0; i < points.length; i++) words[target + i] = words[source + points[i] * width];
  }
}

function scatter(words: Float64Array, from: Block, points: Int32Array, x: PointValues): void {
  for (let j = 0; j < x.rows; j++) {
    const [source, target, width] = [columnAt(from, j), columnAt(x, 0) + j, x.rows];
    for (let i = 0; i < points.length; i++) words[target + points[i] * width] = words[source + i];
  }
}

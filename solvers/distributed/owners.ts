import { sharedFloat64, sharedInt32 } from "../../matrix/shared.js";
import { localOf, type LocalLevel } from "../../partition/cells/local-levels.js";
import type { Mapping } from "../../partition/cells/mapping.js";
import { pick } from "../../partition/cells/restrict.js";
import { listsByRank } from "../../partition/exchange/transfer.js";
import { sharedCopy } from "../../partition/graph/sets.js";
import type { HaloPlan, Job } from "../../runtime/index.js";
import { onRoot } from "../common/root.js";

/** The owner of an interface has the last word on its size. This takes that word to the others that know the interface. */
export class Owners {
  private constructor(
    private readonly level: LocalLevel,
    /** The interfaces that this rank owns. */
    readonly own: Int32Array,
    private readonly plan: HaloPlan,
  ) {}

  /** For each level. */
  static find(job: Job, levels: readonly LocalLevel[], mapping: Mapping): Owners[] {
    const byOwner = job.once(() =>
      levels.map(({ owningDomain }, index) =>
        listsByRank(job.ranks, (visit) => owningDomain.forEach((domain, p) => visit(p, mapping.rankOf(index, domain)))),
      ),
    );
    const receive = byOwner.map((lists) => lists.with(job.rank, undefined));
    const questionFor = (rank: number): (Int32Array | undefined)[] | undefined =>
      receive.some((lists) => lists[rank])
        ? receive.map((lists, index) => lists[rank] && pick(levels[index].interfaceNumber, lists[rank]))
        : undefined;
    const asked = job.allToAll(job.once(() => Array.from({ length: job.ranks }, (_, rank) => questionFor(rank))));
    const send = job.once(() =>
      levels.map(({ interfaceNumber }, index) =>
        asked.map((lists) => lists?.[index] && sharedCopy(lists[index].map((p) => localOf(interfaceNumber, p)))),
      ),
    );
    return levels.map((level, index) => {
      const plan = { send: send[index], receive: receive[index] };
      return new Owners(level, byOwner[index][job.rank] ?? sharedInt32(0), plan);
    });
  }

  /** Overwrites the values of the interfaces that other ranks own with theirs. Each thread has its own `values`. */
  update(job: Job, values: Int32Array): void {
    if (job.ranks === 1) return;
    const exchanged = job.once(() => {
      const copy = sharedFloat64(values.length);
      copy.set(values);
      return copy;
    });
    job.exchangeHalo(exchanged, this.plan);
    values.set(exchanged);
  }

  /** On rank 0, the owners' values for the whole level. */
  gather(job: Job, values: Int32Array): Int32Array | undefined {
    const { interfaceNumber, allInterfaces } = this.level;
    const parts = job.gather(job.once(() => [pick(interfaceNumber, this.own), pick(values, this.own)]));
    return onRoot(job, () => {
      const whole = sharedInt32(allInterfaces);
      for (const [numbers, part] of parts!) numbers.forEach((p, i) => (whole[p] = part[i]));
      return whole;
    });
  }
}

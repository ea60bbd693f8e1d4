/** The collectives. Each is one meeting of the rank's threads, during which thread 0 talks to the other ranks. */
import type { HaloPlan, Reduction } from "../api.js";
import { Call, callWith, REDUCTIONS } from "../calls.js";
import type { Context } from "../context.js";
import { checkIndex, Fault } from "../fault.js";
import { sharedCopy, withSharedArrays } from "../memory/arrays.js";
import { SHORT_VECTOR } from "../threads/courier.js";
import { exchangeHalo } from "./halo.js";

const COMBINE: Record<Reduction, (a: number, b: number) => number> = {
  sum: (a, b) => a + b,
  min: Math.min,
  max: Math.max,
};

export class Collectives {
  constructor(private readonly context: Context) {}

  barrier(): void {
    this.context.team.meet(Call.barrier, () => this.meetRanks(Call.barrier));
  }

  /** For thread 0, during a meeting: returns when every rank has made this call. */
  meetRanks(call: Call): void {
    const { channels } = this.context;
    channels.begin(call);
    for (const peer of channels.peers) channels.sendNumbers(peer, 0, () => {});
    for (const peer of channels.peers) channels.receiveNumbers(peer, () => {});
  }

  broadcast<T>(value: T | undefined, root: number): T {
    const { channels, settings } = this.context;
    checkIndex("the root of broadcast", root, settings.ranks);
    return this.perform(callWith(Call.broadcast, root), value, () => {
      if (settings.rank !== root) return channels.receive(root) as T;
      channels.send(channels.peers, value);
      return withSharedArrays(value as T);
    });
  }

  gather<T>(value: T, root: number): T[] | undefined {
    const { channels, settings } = this.context;
    checkIndex("the root of gather", root, settings.ranks);
    return this.perform(callWith(Call.gather, root), value, () => {
      if (settings.rank === root) return this.receiveFromAll(value);
      channels.send([root], value);
      return undefined;
    });
  }

  allToAll<T>(values: readonly T[] | undefined): T[] {
    const { channels, settings } = this.context;
    return this.perform(Call.allToAll, values, () => {
      if (values !== undefined && values.length !== settings.ranks) {
        throw new Fault(`allToAll needs a value for each of the ${settings.ranks} ranks, but has ${values.length}`);
      }
      for (const peer of channels.peers) channels.send([peer], values?.[peer]);
      return this.receiveFromAll(values?.[settings.rank] as T);
    });
  }

  /** Every rank combines all the arrays itself, in the same order, so all get the same bits after a single hop. */
  allReduce(values: Float64Array, reduction: Reduction): Float64Array {
    const { channels, settings } = this.context;
    const index = REDUCTIONS.indexOf(reduction);
    if (index < 0) throw new Fault(`allReduce has no reduction "${reduction}"; it has ${REDUCTIONS.join(", ")}`);
    return this.perform(callWith(Call.allReduce, index), values, () => {
      if (!(values instanceof Float64Array)) throw new Fault("allReduce needs a Float64Array");
      const isShort = values.length <= SHORT_VECTOR;
      if (settings.ranks === 1 && !isShort) return withSharedArrays(values);
      for (const peer of channels.peers)
        channels.sendNumbers(peer, values.length, (words, at) => words.set(values, at));

      const result = isShort ? values.slice() : (sharedCopy(values) as Float64Array);
      const combine = COMBINE[reduction];
      for (let rank = 0; rank < settings.ranks; rank++) {
        const include = (part: Float64Array): void => {
          if (part.length !== result.length) {
            throw new Fault(`allReduce has ${result.length} entries here, but ${part.length} on rank ${rank}`);
          }
          for (let i = 0; i < part.length; i++) result[i] = rank === 0 ? part[i] : combine(result[i], part[i]);
        };
        if (rank === settings.rank) include(values);
        else channels.receiveNumbers(rank, include);
      }
      return result;
    });
  }

  exchangeHalo(values: Float64Array, plan: HaloPlan): void {
    const { team, channels, settings } = this.context;
    team.meet(Call.exchangeHalo, () => exchangeHalo(channels, settings, values, plan));
  }

  private perform<T>(call: Call, offered: unknown, talk: () => T): T {
    return this.context.team.share(call, () => {
      this.context.recorder?.offer(offered);
      this.context.channels.begin(call);
      return talk();
    });
  }

  private receiveFromAll<T>(own: T): T[] {
    const { channels, settings } = this.context;
    return Array.from({ length: settings.ranks }, (_, rank) =>
      rank === settings.rank ? withSharedArrays(own) : (channels.receive(rank) as T),
    );
  }
}

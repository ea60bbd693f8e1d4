import { sharedCopy } from "../../partition/graph/sets.js";
import type { HaloPlan } from "../../runtime/index.js";

/** Collects runs of entries into a halo plan. Both ends must name their runs in the same order. */
export class HaloBuilder {
  private readonly sent: number[][];
  private readonly received: number[][];

  constructor(ranks: number) {
    this.sent = Array.from({ length: ranks }, () => []);
    this.received = Array.from({ length: ranks }, () => []);
  }

  send(rank: number, first: number, length: number): void {
    for (let i = 0; i < length; i++) this.sent[rank].push(first + i);
  }

  receive(rank: number, first: number, length: number): void {
    for (let i = 0; i < length; i++) this.received[rank].push(first + i);
  }

  build(): HaloPlan {
    const finish = (list: number[]): Int32Array | undefined => (list.length > 0 ? sharedCopy(list) : undefined);
    return { send: this.sent.map(finish), receive: this.received.map(finish) };
  }
}

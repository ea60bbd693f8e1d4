import { sharedCopy } from "../../partition/graph/sets.js";
import type { HaloPlan } from "../../runtime/index.js";
import type { Width } from "../blocks/element-heap.js";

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

const doubledLists = new WeakMap<Int32Array, Int32Array>();

function doubledList(list: Int32Array | undefined): Int32Array | undefined {
  if (list && !doubledLists.has(list)) {
    doubledLists.set(
      list,
      new Int32Array(2 * list.length).map((_, k) => 2 * list[k >> 1] + (k & 1)),
    );
  }
  return list && doubledLists.get(list);
}

/** The plan for entries of that many words. */
export function inWords(plan: HaloPlan, width: Width): HaloPlan {
  return width === 1 ? plan : { send: plan.send.map(doubledList), receive: plan.receive.map(doubledList) };
}

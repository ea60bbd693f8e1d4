import { SetsBuilder } from "./sets.js";

/** Builds `count` sets of items below `count`, as the neighbours in a graph are. An item may be added again and again. */
export class DistinctSetsBuilder extends SetsBuilder {
  /** The last set that has each item, or leaves it out. */
  private readonly seenBy: Int32Array;

  constructor(count: number) {
    super(count);
    this.seenBy = new Int32Array(count).fill(-1);
  }

  /** Keeps an item out of the set under construction. */
  exclude(item: number): void {
    this.seenBy[item] = this.count;
  }

  override add(item: number): void {
    if (this.seenBy[item] === this.count) return;
    this.seenBy[item] = this.count;
    super.add(item);
  }
}

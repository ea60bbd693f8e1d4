/** A binary heap of integers by key. Of two with equal keys, the smaller comes first. */
export class MinHeap {
  private readonly keys: number[] = [];
  private readonly items: number[] = [];

  get size(): number {
    return this.items.length;
  }

  get leastKey(): number {
    return this.keys[0];
  }

  push(key: number, item: number): void {
    let hole = this.items.length;
    while (hole > 0 && !this.precedes((hole - 1) >> 1, key, item)) hole = this.pull((hole - 1) >> 1, hole);
    this.keys[hole] = key;
    this.items[hole] = item;
  }

  pop(): number {
    const { keys, items } = this;
    const least = items[0];
    const key = keys.pop()!;
    const item = items.pop()!;
    if (items.length === 0) return least;
    let hole = 0;
    for (let child = 1; child < items.length; child = 2 * hole + 1) {
      if (child + 1 < items.length && this.precedes(child + 1, keys[child], items[child])) child++;
      if (!this.precedes(child, key, item)) break;
      hole = this.pull(child, hole);
    }
    keys[hole] = key;
    items[hole] = item;
    return least;
  }

  private precedes(at: number, key: number, item: number): boolean {
    return this.keys[at] < key || (this.keys[at] === key && this.items[at] < item);
  }

  /** Returns the new hole. */
  private pull(from: number, hole: number): number {
    this.keys[hole] = this.keys[from];
    this.items[hole] = this.items[from];
    return from;
  }
}

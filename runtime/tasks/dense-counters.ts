/** A flat array with a counter for every key in a declared range. A slot is the key's row-major index. */
import type { Key } from "../api.js";
import { Fault } from "../fault.js";
import type { Arena } from "../memory/arena.js";
import { LINE } from "../sync.js";
import { BAD_KEY, type Counters } from "./counters.js";

const MAX_KEYS = 2 ** 29;

// A flag stands before the counters, so that a join need not clear the flows that it never touched.
const TOUCHED = 0;
const COUNTERS = LINE;

function isBelow(value: unknown, extent: number): value is number {
  return typeof value === "number" && (value | 0) === value && value >= 0 && value < extent;
}

export class DenseCounters implements Counters {
  slot = 0;
  private readonly extents: readonly number[] | undefined;
  private readonly size: number;

  static cellsFor(name: string, keys: Key): number {
    const extents: readonly number[] = Array.isArray(keys) ? keys : [keys as number];
    const size = extents.reduce((product, extent) => product * extent, 1);
    if (extents.every((extent) => Number.isInteger(extent) && extent >= 0) && size <= MAX_KEYS) return COUNTERS + size;
    throw new Fault(`flow "${name}" has keys: ${extents.join(" x ")}; counts are whole, up to a limit of 2^29 keys`);
  }

  constructor(
    private readonly arena: Arena,
    private readonly at: number,
    keys: Key,
  ) {
    this.extents = typeof keys === "number" ? undefined : [...keys];
    this.size = typeof keys === "number" ? keys : keys.reduce((product, extent) => product * extent, 1);
  }

  get rule(): string {
    return this.extents
      ? `tuples of whole numbers below (${this.extents.join(", ")})`
      : `whole numbers below ${this.size}`;
  }

  arrive(key: Key): number {
    const slot = this.slotOf(key);
    if (slot === BAD_KEY) return BAD_KEY;
    const { cells } = this.arena;
    if (cells[this.at + TOUCHED] === 0) cells[this.at + TOUCHED] = 1;
    this.slot = slot;
    return Atomics.add(cells, this.at + COUNTERS + slot, 1) + 1;
  }

  keyOf(slot: number): Key {
    const { extents } = this;
    if (extents === undefined) return slot;
    const key = extents.slice();
    for (let place = extents.length - 1; place >= 0; place--) {
      key[place] = slot % extents[place];
      slot = (slot / extents[place]) | 0;
    }
    return key;
  }

  /** The count stays until the join ends, which is how a late extra fulfillment is caught. */
  retire(): void {}

  *counted(): Iterable<[Key, number]> {
    for (let slot = 0; slot < this.size; slot++) {
      const count = this.arena.cells[this.at + COUNTERS + slot];
      if (count > 0) yield [this.keyOf(slot), count];
    }
  }

  reset(): void {
    const { cells } = this.arena;
    if (cells[this.at + TOUCHED] !== 0) cells.fill(0, this.at, this.at + COUNTERS + this.size);
  }

  release(): void {
    this.arena.free(this.at);
  }

  private slotOf(key: Key): number {
    const { extents } = this;
    if (extents === undefined) return isBelow(key, this.size) ? key | 0 : BAD_KEY;
    if (!Array.isArray(key) || key.length !== extents.length) return BAD_KEY;
    let slot = 0;
    for (let place = 0; place < extents.length; place++) {
      const index: unknown = key[place];
      if (!isBelow(index, extents[place])) return BAD_KEY;
      slot = (slot * extents[place] + index) | 0;
    }
    return slot;
  }
}

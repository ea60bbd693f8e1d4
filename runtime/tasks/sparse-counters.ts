/**
 * A chained hash table of the tasks that have been fulfilled and have not yet run. It is cut into shards, each with
 * its own lock and its own growing array of buckets. A slot is the position of a node; nodes never move.
 *
 * A fixed number of finished tasks stay in the table, so that an extra fulfillment that comes soon after the task has
 * run is still an error, and does not pass for the first of a new task.
 */
import type { Key } from "../api.js";
import type { Arena } from "../memory/arena.js";
import { LINE, lock, unlock } from "../sync.js";
import { BAD_KEY, type Counters } from "./counters.js";

const SHARD_BITS = 4;
const FIRST_CAPACITY = 16;
const FINISHED_PER_SHARD = 256;

// A shard's line.
const LOCK = 0;
const SIZE = 1;
const CAPACITY = 2;
const BUCKETS = 3;
const FINISHED = 4;
const OLDEST_FINISHED = 5;
const NEWEST_FINISHED = 6;

// A node: some cells, then a word for each place of the key.
const NEXT = 0;
const HASH = 1;
const COUNT = 2;
const ARITY = 3;
const FINISHED_NEXT = 4;
const PLACES = 6;

/** The arity of a key that is a plain number. */
const SCALAR = -1;

function hashOf(places: readonly number[]): number {
  let hash = 0;
  for (const place of places) {
    hash = Math.imul(hash ^ place ^ Math.imul(place / 2 ** 32, 0x27d4eb2f), 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
    hash ^= hash >>> 13;
  }
  return hash;
}

export class SparseCounters implements Counters {
  static readonly CELLS = LINE << SHARD_BITS;

  slot = 0;
  readonly rule = "integers, or tuples of integers";

  constructor(
    private readonly arena: Arena,
    private readonly at: number,
  ) {}

  arrive(key: Key): number {
    const isTuple = Array.isArray(key);
    const places = (isTuple ? key : [key]) as readonly number[];
    for (const place of places) if (!Number.isSafeInteger(place)) return BAD_KEY;
    const arity = isTuple ? places.length : SCALAR;
    const hash = hashOf(places);
    const shard = this.shardOf(hash);
    const { cells } = this.arena;
    lock(cells, shard + LOCK);
    try {
      if (cells[shard + SIZE] === cells[shard + CAPACITY]) this.grow(shard);
      this.slot = this.find(hash, arity, places) || this.insert(hash, arity, places);
      return ++cells[this.slot + COUNT];
    } finally {
      unlock(cells, shard + LOCK);
    }
  }

  keyOf(node: number): Key {
    const { cells, words } = this.arena;
    const first = (node + PLACES) >> 1;
    if (cells[node + ARITY] === SCALAR) return words[first];
    const key: number[] = [];
    for (let place = 0; place < cells[node + ARITY]; place++) key.push(words[first + place]);
    return key;
  }

  retire(node: number): void {
    const { cells } = this.arena;
    const shard = this.shardOf(cells[node + HASH]);
    lock(cells, shard + LOCK);
    if (cells[shard + FINISHED]++ === 0) cells[shard + OLDEST_FINISHED] = node;
    else cells[cells[shard + NEWEST_FINISHED] + FINISHED_NEXT] = node;
    cells[shard + NEWEST_FINISHED] = node;
    const forgotten = cells[shard + FINISHED] > FINISHED_PER_SHARD ? this.removeOldest(shard) : 0;
    unlock(cells, shard + LOCK);
    if (forgotten !== 0) this.arena.free(forgotten);
  }

  *counted(): Iterable<[Key, number]> {
    for (let shard = this.at; shard < this.at + SparseCounters.CELLS; shard += LINE) {
      for (const node of this.nodesOf(shard)) yield [this.keyOf(node), this.arena.cells[node + COUNT]];
    }
  }

  /** After a join that ends well, only finished tasks are left. */
  reset(): void {
    for (let shard = this.at; shard < this.at + SparseCounters.CELLS; shard += LINE) {
      while (this.arena.cells[shard + FINISHED] > 0) this.arena.free(this.removeOldest(shard));
    }
  }

  release(): void {
    const { arena } = this;
    for (let shard = this.at; shard < this.at + SparseCounters.CELLS; shard += LINE) {
      if (arena.cells[shard + CAPACITY] > 0) arena.free(arena.cells[shard + BUCKETS]);
    }
    arena.free(this.at);
  }

  private shardOf(hash: number): number {
    return this.at + (hash >>> (32 - SHARD_BITS)) * LINE;
  }

  private bucketOf(hash: number): number {
    const { cells } = this.arena;
    const shard = this.shardOf(hash);
    return cells[shard + BUCKETS] + (hash & (cells[shard + CAPACITY] - 1));
  }

  private find(hash: number, arity: number, places: readonly number[]): number {
    const { cells, words } = this.arena;
    for (let node = cells[this.bucketOf(hash)]; node !== 0; node = cells[node + NEXT]) {
      if (cells[node + HASH] !== hash || cells[node + ARITY] !== arity) continue;
      const first = (node + PLACES) >> 1;
      if (places.every((place, i) => words[first + i] === place)) return node;
    }
    return 0;
  }

  private insert(hash: number, arity: number, places: readonly number[]): number {
    const { cells, words } = this.arena;
    const node = this.arena.allocate(PLACES + 2 * places.length);
    cells[node + HASH] = hash;
    cells[node + COUNT] = 0;
    cells[node + ARITY] = arity;
    for (let i = 0; i < places.length; i++) words[((node + PLACES) >> 1) + i] = places[i];
    this.chain(node);
    cells[this.shardOf(hash) + SIZE]++;
    return node;
  }

  private chain(node: number): void {
    const { cells } = this.arena;
    const bucket = this.bucketOf(cells[node + HASH]);
    cells[node + NEXT] = cells[bucket];
    cells[bucket] = node;
  }

  private removeOldest(shard: number): number {
    const { cells } = this.arena;
    const node = cells[shard + OLDEST_FINISHED];
    cells[shard + OLDEST_FINISHED] = cells[node + FINISHED_NEXT];
    cells[shard + FINISHED]--;
    let link = this.bucketOf(cells[node + HASH]);
    while (cells[link] !== node) link = cells[link] + NEXT;
    cells[link] = cells[node + NEXT];
    cells[shard + SIZE]--;
    return node;
  }

  private nodesOf(shard: number): number[] {
    const { cells } = this.arena;
    const nodes: number[] = [];
    for (let bucket = 0; bucket < cells[shard + CAPACITY]; bucket++) {
      for (let node = cells[cells[shard + BUCKETS] + bucket]; node !== 0; node = cells[node + NEXT]) nodes.push(node);
    }
    return nodes;
  }

  private grow(shard: number): void {
    const { arena } = this;
    const capacity = arena.cells[shard + CAPACITY];
    const larger = Math.max(FIRST_CAPACITY, 2 * capacity);
    const buckets = arena.allocateZeroed(larger);
    const nodes = this.nodesOf(shard);
    if (capacity > 0) arena.free(arena.cells[shard + BUCKETS]);
    arena.cells[shard + BUCKETS] = buckets;
    arena.cells[shard + CAPACITY] = larger;
    for (const node of nodes) this.chain(node);
  }
}

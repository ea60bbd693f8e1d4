/**
 * One thread's handle on a heap. The allocator's lock and lists are slow to pass between cores, so the thread keeps
 * a few small blocks of each size in bins of its own, which it fills and empties in batches.
 */
import { adviceOn, memoryLimit } from "../../machine/memory.js";
import type { Heap } from "../api.js";
import { Fault } from "../fault.js";
import { Blocks, GRANULE, HEADER_WORDS } from "./blocks.js";

/** Sizes below this many granules have a bin. Bin 0 is where a larger block rests on its way in or out. */
const BINS = 128;
const MAX_BATCH = 16;
const BATCH_GRANULES = 512;
const BIN_LENGTH = 2 * MAX_BATCH;

const FULL_BATCH = Int32Array.from({ length: BINS }, (_, size) => Math.min(MAX_BATCH, BATCH_GRANULES / size));

function mebibytes(words: number): string {
  return `${Math.ceil(words / 2 ** 17)} MiB`;
}

export class SharedHeap implements Heap {
  readonly words: Float64Array;
  private readonly blocks: Blocks;
  private readonly bins = new Int32Array(BINS * BIN_LENGTH);
  private readonly counts = new Int32Array(BINS);
  /** How many blocks the last refill asked for. It doubles from one, so a rare size hoards nothing. */
  private readonly batches = new Int32Array(BINS);
  private isFlushed = true;

  constructor(
    buffer: SharedArrayBuffer,
    private readonly name: string,
  ) {
    this.words = new Float64Array(buffer);
    this.blocks = new Blocks(this.words);
  }

  allocate(length: number): number {
    if (!Number.isInteger(length) || length < 0) throw new Fault(`cannot allocate ${length} words`);
    if (length >= this.words.length) throw this.outOfMemory(length);
    const size = Math.ceil((length + HEADER_WORDS) / GRANULE) | 0;
    let block = this.take(size);
    if (block === 0) {
      this.flush();
      block = this.take(size);
      if (block === 0) throw this.outOfMemory(length);
    }
    this.blocks.beginUse(block, size);
    return block * GRANULE;
  }

  free(at: number): void {
    const { bins, counts, blocks } = this;
    const block = (at / GRANULE) | 0;
    const size = block * GRANULE === at ? blocks.endUse(block) : 0;
    if (size === 0)
      throw new Fault(`cannot free position ${at} of ${this.name}: it was freed already, or never allocated`);
    if (size >= BINS) {
      bins[0] = block;
      blocks.giveBack(size, bins, 0, 1);
      return;
    }
    const batch = FULL_BATCH[size];
    if (counts[size] === 2 * batch) {
      blocks.giveBack(size, bins, size * BIN_LENGTH + batch, batch);
      counts[size] = batch;
    }
    bins[size * BIN_LENGTH + counts[size]++] = block;
    this.isFlushed = false;
  }

  forEachGap(shortest: number, visit: (at: number, length: number) => void): void {
    this.blocks.forEachGap(shortest, visit);
  }

  /** Empties the bins, so that their blocks can merge with their neighbours. */
  flush(): void {
    if (this.isFlushed) return;
    for (let size = 1; size < BINS; size++) {
      if (this.counts[size] > 0) this.blocks.giveBack(size, this.bins, size * BIN_LENGTH, this.counts[size]);
    }
    this.counts.fill(0);
    this.batches.fill(0);
    this.isFlushed = true;
  }

  private take(size: number): number {
    const { bins, counts, batches, blocks } = this;
    if (size >= BINS) return blocks.take(size, bins, 0, 1) === 0 ? 0 : bins[0];
    if (counts[size] === 0) {
      batches[size] = Math.min(FULL_BATCH[size], 2 * batches[size] || 1);
      counts[size] = blocks.take(size, bins, size * BIN_LENGTH, batches[size]);
      this.isFlushed = false;
    }
    return counts[size] === 0 ? 0 : bins[size * BIN_LENGTH + --counts[size]];
  }

  private outOfMemory(length: number): Fault {
    const state = `${mebibytes(this.blocks.top * GRANULE)} of its ${mebibytes(this.words.length)} are taken`;
    return new Fault(
      `out of memory: ${this.name} has no room for ${mebibytes(length)}; ${state}${adviceOn(memoryLimit())}`,
    );
  }
}

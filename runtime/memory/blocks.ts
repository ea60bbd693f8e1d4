/**
 * A two-level segregated-fit allocator (TLSF: Masmano, Ripoll, Crespo and Real, 2004) under one lock. Taking and
 * releasing cost constant time. Untouched memory, beyond `top`, is used only when no free list has a block that fits.
 *
 * A block is a run of 8-word granules, named by its first. Its two header words stand just before it, in the last
 * granule of the block below. Invariant: a free block borders neither another free block nor `top`.
 */
import { lock, unlock } from "../sync.js";

export const GRANULE = 8;
export const HEADER_WORDS = 2;

// The words around the start of a block. The links are there only while it is free.
const SIZE_BELOW = -2;
const SIZE = -1;
const NEXT = 0;
const PREVIOUS = 1;
const LINK_WORDS = 2;

// Added to the size of a block that a thread has taken, and of one that it has handed on to the program.
// Data is unlikely to look like the latter sum, which is how a bad `free` is caught.
const TAKEN = 2 ** 32;
const IN_USE = 0x15a5a5 * 2 ** 32;

// Each power of two is a level, cut into 32 size classes.
const CLASS_BITS = 5;
const CLASSES = 1 << CLASS_BITS;
const LEVELS = 26;

// The cells at the start of the buffer. All zero is an empty heap.
const LOCK = 0;
const USED_SPAN = 1;
const LAST_SIZE = 2;
const LEVEL_MAP = 3;
const CLASS_MAPS = 4;
const LISTS = CLASS_MAPS + LEVELS;
const CELLS = LISTS + LEVELS * CLASSES;
const FIRST_BLOCK = Math.ceil((CELLS / 2 + HEADER_WORDS) / GRANULE);

function listOf(size: number): number {
  if (size < CLASSES) return size;
  const shift = 31 - Math.clz32(size) - CLASS_BITS;
  return (shift << CLASS_BITS) + (size >> shift);
}

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

export class Blocks {
  private readonly cells: Int32Array;
  private readonly granules: number;

  constructor(private readonly words: Float64Array) {
    this.cells = new Int32Array(words.buffer, 0, CELLS);
    this.granules = words.length / GRANULE;
  }

  get top(): number {
    return FIRST_BLOCK + this.cells[USED_SPAN];
  }

  /** Takes up to `count` blocks of one size, writes them to `list` from `first` on, and returns how many it found. */
  take(size: number, list: Int32Array, first: number, count: number): number {
    let found = 0;
    lock(this.cells, LOCK);
    while (found < count && (list[first + found] = this.reuse(size) || this.extend(size)) !== 0) found++;
    unlock(this.cells, LOCK);
    return found;
  }

  giveBack(size: number, list: Int32Array, first: number, count: number): void {
    lock(this.cells, LOCK);
    for (let i = first; i < first + count; i++) this.release(list[i], size);
    unlock(this.cells, LOCK);
  }

  /** In words, and without those that link the free blocks. */
  forEachGap(shortest: number, visit: (at: number, length: number) => void): void {
    const { cells, words } = this;
    const least = Math.min(this.granules, Math.max(1, Math.floor(shortest / GRANULE)));
    lock(cells, LOCK);
    try {
      for (let list = listOf(least); list < LEVELS * CLASSES; list++) {
        for (let block = cells[LISTS + list]; block !== 0; block = words[block * GRANULE + NEXT]) {
          const length = words[block * GRANULE + SIZE] * GRANULE - HEADER_WORDS - LINK_WORDS;
          if (length >= shortest) visit(block * GRANULE + LINK_WORDS, length);
        }
      }
    } finally {
      unlock(cells, LOCK);
    }
  }

  // These two need no lock. Only a block's holder writes its size, and its neighbours ask only whether it is free.

  beginUse(block: number, size: number): void {
    this.words[block * GRANULE + SIZE] = IN_USE + size;
  }

  /** The block's size; or 0, if it is not a block in use. */
  endUse(block: number): number {
    const size = block >= FIRST_BLOCK ? this.words[block * GRANULE + SIZE] - IN_USE : 0;
    if (!(size >= 1 && block + size <= this.granules)) return 0;
    this.words[block * GRANULE + SIZE] = TAKEN + size;
    return size | 0;
  }

  private reuse(size: number): number {
    const block = this.findFree(size);
    if (block === 0) return 0;
    const found = this.words[block * GRANULE + SIZE] | 0;
    this.unlink(block, found);
    if (found > size) {
      this.words[(block + size) * GRANULE + SIZE_BELOW] = size;
      this.link(block + size, found - size);
    }
    this.words[block * GRANULE + SIZE] = TAKEN + size;
    return block;
  }

  private findFree(size: number): number {
    const { cells } = this;
    // Only later lists are sure to fit. Trying the head of its own first lets a size reuse the block it just freed.
    const own = listOf(size);
    const head = cells[LISTS + own];
    if (head !== 0 && this.words[head * GRANULE + SIZE] >= size) return head;

    let level = own >> CLASS_BITS;
    let classes = cells[CLASS_MAPS + level] & (-2 << (own % CLASSES));
    if (classes === 0) {
      const levels = cells[LEVEL_MAP] & (-2 << level);
      if (levels === 0) return 0;
      level = lowestBit(levels);
      classes = cells[CLASS_MAPS + level];
    }
    return cells[LISTS + level * CLASSES + lowestBit(classes)];
  }

  private extend(size: number): number {
    const block = this.top;
    if (block + size > this.granules) return 0;
    this.words[block * GRANULE + SIZE_BELOW] = this.cells[LAST_SIZE];
    this.words[block * GRANULE + SIZE] = TAKEN + size;
    this.cells[USED_SPAN] += size;
    this.cells[LAST_SIZE] = size;
    return block;
  }

  private release(block: number, size: number): void {
    const { words } = this;
    const below = words[block * GRANULE + SIZE_BELOW] | 0;
    if (below > 0 && words[(block - below) * GRANULE + SIZE] < TAKEN) {
      block -= below;
      size += below;
      this.unlink(block, below);
    }
    if (block + size === this.top) {
      this.cells[USED_SPAN] -= size;
      this.cells[LAST_SIZE] = words[block * GRANULE + SIZE_BELOW];
      return;
    }
    const above = words[(block + size) * GRANULE + SIZE];
    if (above < TAKEN) {
      this.unlink(block + size, above | 0);
      size += above | 0;
    }
    this.link(block, size);
  }

  private link(block: number, size: number): void {
    const { words, cells } = this;
    const list = listOf(size);
    const head = cells[LISTS + list];
    words[block * GRANULE + SIZE] = size;
    words[(block + size) * GRANULE + SIZE_BELOW] = size;
    words[block * GRANULE + NEXT] = head;
    words[block * GRANULE + PREVIOUS] = 0;
    if (head !== 0) words[head * GRANULE + PREVIOUS] = block;
    cells[LISTS + list] = block;
    cells[CLASS_MAPS + (list >> CLASS_BITS)] |= 1 << (list % CLASSES);
    cells[LEVEL_MAP] |= 1 << (list >> CLASS_BITS);
  }

  private unlink(block: number, size: number): void {
    const { words, cells } = this;
    const next = words[block * GRANULE + NEXT] | 0;
    const previous = words[block * GRANULE + PREVIOUS] | 0;
    if (next !== 0) words[next * GRANULE + PREVIOUS] = previous;
    if (previous !== 0) {
      words[previous * GRANULE + NEXT] = next;
      return;
    }
    const list = listOf(size);
    const level = list >> CLASS_BITS;
    cells[LISTS + list] = next;
    if (next !== 0) return;
    cells[CLASS_MAPS + level] &= ~(1 << (list % CLASSES));
    if (cells[CLASS_MAPS + level] === 0) cells[LEVEL_MAP] &= ~(1 << level);
  }
}

import { NONE } from "../model.js";
import type { Draft } from "./draft.js";

/** Finds a task of one rank by its flow, join and key: a hash table with open addressing, of rows and their hashes. */
export class TaskIndex {
  private slots = new Int32Array(2 * 1024).fill(NONE);
  private size = 0;

  constructor(private readonly draft: Draft) {}

  /** The key is `length` of `words`, from `at` on. A task that is new gets a row. */
  rowOf(family: number, epoch: number, words: Float64Array, at: number, length: number): number {
    let hash = Math.imul(family, 0x27d4eb2f) ^ Math.imul(epoch, 0x165667b1);
    for (let i = at; i < at + length; i++) {
      hash = Math.imul(hash ^ words[i] ^ (words[i] / 2 ** 32), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    const { slots, draft } = this;
    const spans = draft.spans.columns;
    const keys = draft.keys.columns.value;
    const mask = slots.length - 1;
    let slot = (2 * hash) & mask;
    for (; slots[slot] !== NONE; slot = (slot + 2) & mask) {
      const row = slots[slot];
      if (slots[slot + 1] !== hash || spans.family[row] !== family || spans.epoch[row] !== epoch) continue;
      let same = 0;
      while (same < length && keys[spans.keyAt[row] + same] === words[at + same]) same++;
      if (same === length && spans.keyLength[row] === length) return row;
    }
    const row = (slots[slot] = draft.addSpan(words, at, length));
    slots[slot + 1] = hash;
    draft.spans.columns.family[row] = family;
    draft.spans.columns.epoch[row] = epoch;
    if (4 * ++this.size > slots.length) this.grow();
    return row;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length).fill(NONE));
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === NONE) continue;
      let slot = (2 * old[from + 1]) & mask;
      while (slots[slot] !== NONE) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}

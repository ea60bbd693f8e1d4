import { SharedHeap } from "./heap.js";

/** As much as one byte view can cover on Node 20. */
export const ARENA_BYTES = 2 ** 32;

/**
 * The runtime's own heap, for counters, ready queues and messages, where a program's stray write cannot reach.
 * Its blocks are named by their first cell; the same place is `cell >> 1` in `words` and `4 * cell` in `bytes`.
 */
export class Arena {
  readonly words: Float64Array;
  readonly cells: Int32Array;
  readonly bytes: Uint8Array;
  private readonly heap: SharedHeap;

  constructor(readonly buffer: SharedArrayBuffer) {
    this.heap = new SharedHeap(buffer, "the runtime's space for counters, queues and messages");
    this.words = this.heap.words;
    this.cells = new Int32Array(buffer);
    this.bytes = new Uint8Array(buffer);
  }

  allocate(cells: number): number {
    return (2 * this.heap.allocate(Math.ceil(cells / 2))) | 0;
  }

  allocateZeroed(cells: number): number {
    const at = this.allocate(cells);
    this.cells.fill(0, at, at + cells);
    return at;
  }

  free(at: number): void {
    this.heap.free(at >> 1);
  }
}

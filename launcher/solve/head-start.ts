/**
 * Work for the threads that wait while thread 0 of rank 0 reads a matrix. They have the system map the heap's first
 * pages, which is otherwise a fifth of a solve, and load the default method.
 */
import { closeSync, openSync, read } from "node:fs";
import { sharedInt32 } from "../../matrix/shared.js";
import type { Job } from "../../runtime/index.js";
import { kernelsOf } from "../../solvers/blocks/workspace.js";
import { SPARSE_METHODS } from "../../solvers/driver/methods/sparse.js";
import type { SolveRequest } from "./inputs.js";

const PAGE_WORDS = 2 ** 9;
const PIECE_WORDS = 2 ** 18;
/** A factor and its vectors take 4 to 20 times the bytes of a text file, as a rule. */
const WORDS_PER_FILE_BYTE = 2;
/** What a job may lose to a matrix that needs less, such as a banded one: 256 MiB. */
const MOST_WORDS = 2 ** 25;

const TAKEN = 0;
const IS_OVER = 1;

/** A container may lack the device or forbid it. The solve then goes without. */
function openZeros(): number | undefined {
  try {
    return openSync("/dev/zero", "r");
  } catch {
    return undefined;
  }
}

export class HeadStart {
  private readonly cells: Int32Array;
  private readonly words: number;
  private readonly at: number;

  /** All threads of all ranks make one, and later release it. */
  constructor(
    private readonly job: Job,
    fileBytes: number,
  ) {
    const share = Math.min(MOST_WORDS, WORDS_PER_FILE_BYTE * fileBytes) / job.ranks;
    this.words = Math.floor(Math.min(share, job.heap.words.length / 4));
    [this.cells, this.at] = job.once(() => [sharedInt32(2), job.heap.allocate(this.words)] as const);
  }

  /** On a waiting thread. */
  async use({ method = "auto" }: SolveRequest): Promise<void> {
    const { job, cells, at, words } = this;
    // Binding the kernels asks for huge pages.
    kernelsOf(job);
    if (method === "auto") await SPARSE_METHODS.spand.load();
    while (Atomics.load(cells, IS_OVER) === 0) {
      const first = PIECE_WORDS * Atomics.add(cells, TAKEN, 1);
      if (first >= words) return;
      for (let i = first; i < Math.min(words, first + PIECE_WORDS); i += PAGE_WORDS) job.heap.words[at + i] = 0;
    }
  }

  /** On the reading thread. Its end stops the other threads of its rank. */
  async beside<T>(reading: () => Promise<T>): Promise<T> {
    const { job } = this;
    const filled = job.threads === 1 && job.ranks > 1 ? this.fillFromPool() : undefined;
    try {
      return await reading();
    } finally {
      Atomics.store(this.cells, IS_OVER, 1);
      await filled;
    }
  }

  release(): void {
    this.job.once(() => this.job.heap.free(this.at));
  }

  /** Without a waiting thread of its own, rank 0 has one of Node's pool take the core that the other ranks leave idle. */
  private fillFromPool(): Promise<void> | undefined {
    const { job, at, words } = this;
    const zeros = openZeros();
    if (zeros === undefined) return undefined;
    kernelsOf(job);
    const bytes = new Uint8Array(job.heap.words.buffer, 8 * at, 8 * words);
    return new Promise((resolve) => read(zeros, bytes, 0, bytes.length, null, () => resolve(closeSync(zeros))));
  }
}

/** Work for the threads that wait while thread 0 reads or assembles a matrix. Mapping the heap is else a fifth of a solve. */
import { sharedInt32 } from "../../matrix/shared.js";
import type { Job } from "../../runtime/index.js";

const PAGE_WORDS = 2 ** 9;
const PIECE_WORDS = 2 ** 18;
/** A factor and its vectors take 4 to 20 times the bytes of a text file, as a rule. */
const WORDS_PER_FILE_BYTE = 2;
/** What a job may lose to a matrix that needs less, such as a banded one: 256 MiB. */
const MOST_WORDS = 2 ** 25;

const TAKEN = 0;
const IS_OVER = 1;

export class HeadStart {
  /** `load` fetches the code that will be needed next. */
  constructor(
    private readonly job: Job,
    private readonly fileBytes: number,
    private readonly load?: () => Promise<unknown>,
  ) {}

  /** All threads of a rank call it, and thread 0 does the work. The others have the system map the heap's first pages. */
  async beside<T>(work: () => T | Promise<T>): Promise<T | undefined> {
    const { job } = this;
    if (job.threads === 1) return work();
    const share = Math.min(MOST_WORDS, WORDS_PER_FILE_BYTE * this.fileBytes) / job.ranks;
    const words = Math.floor(Math.min(share, job.heap.words.length / 4));
    const [cells, at] = job.once(() => [sharedInt32(2), job.heap.allocate(words)] as const);
    try {
      return job.thread === 0 ? await work() : await this.touch(cells, at, words);
    } finally {
      if (job.thread === 0) Atomics.store(cells, IS_OVER, 1);
      job.once(() => job.heap.free(at));
    }
  }

  private async touch(cells: Int32Array, at: number, words: number): Promise<undefined> {
    const { job } = this;
    await this.load?.();
    while (Atomics.load(cells, IS_OVER) === 0) {
      const first = PIECE_WORDS * Atomics.add(cells, TAKEN, 1);
      if (first >= words) return;
      for (let i = first; i < Math.min(words, first + PIECE_WORDS); i += PAGE_WORDS) job.heap.words[at + i] = 0;
    }
  }
}

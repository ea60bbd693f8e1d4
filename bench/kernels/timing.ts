/** The seconds of one call, in the quickest of some batches of a millisecond or more. kernels.peer.c does the same. */
export function bestSeconds(work: () => void): number {
  let best = Infinity;
  const deadline = performance.now() + 20;
  for (let calls = 1, batches = 0; batches < 3 || performance.now() < deadline; batches++) {
    const start = performance.now();
    for (let call = 0; call < calls; call++) work();
    const milliseconds = performance.now() - start;
    best = Math.min(best, milliseconds / calls / 1000);
    if (milliseconds < 1) calls *= 2;
  }
  return best;
}

/** Hands out the words of a heap, filled with numbers around 0. */
export class RandomWords {
  // Past the start of the heap, which has no huge pages.
  private next = 2 ** 20;

  constructor(readonly words: Float64Array) {}

  take(count: number, scale: number = 1): number {
    const at = this.next;
    this.next += count;
    for (let i = at; i < this.next; i++) this.words[i] = scale * (Math.random() - 0.5);
    return at;
  }
}

/** A program that a command runs on the ranks, with the files that it needs. */

/** Follows one attempt. */
export interface Watcher {
  /** Gets what the program passes to `job.notify`. */
  update(event: unknown): void;
  stop(): void;
}

export interface Program<Input> {
  /** The file URL of a module whose default export is the program. */
  module: string;
  input: Input;
  /** The fields of `input` that may name a file which rank 0 reads. */
  reads?: readonly (keyof Input & string)[];
  /** Those that may name a file which it writes, in the order in which it does. */
  writes?: readonly (keyof Input & string)[];
  /** Whether every host must have its kernels built first. */
  usesKernels?: boolean;
  watch?: () => Promise<Watcher>;
}

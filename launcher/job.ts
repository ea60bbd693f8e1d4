/** Runs one program as the layout options say: starts its ranks, starts them again after a loss, and ends them. */
import { InputError } from "../matrix/errors.js";
import { Cluster, type RunResult } from "./cluster.js";
import { openDescriptorOf } from "./descriptors.js";
import { LostError } from "./job-error.js";
import type { LayoutOptions } from "./layout.js";

export interface JobOptions extends LayoutOptions {
  /** How often the job may start again, after a rank or a host was lost. */
  retries?: number;
}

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
  /** Those that may name a file which it writes. */
  writes?: readonly (keyof Input & string)[];
  /** Whether every host must have its kernels built first. */
  usesKernels?: boolean;
  watch?: () => Promise<Watcher>;
}

export interface JobResult<T> extends RunResult<T> {
  threads: number;
  /** Of the attempt that succeeded, once its ranks had started. */
  seconds: number;
  /** They have been printed already. */
  warnings: string[];
}

function descriptorsOf<Input>({ input }: Program<Input>, fields: readonly (keyof Input)[] = []): number[] {
  return fields.flatMap((field) => openDescriptorOf(input[field] as string | undefined) ?? []);
}

async function attempt<T, Input>(
  program: Program<Input>,
  options: JobOptions,
): Promise<Omit<JobResult<T>, "warnings">> {
  const descriptors = [...descriptorsOf(program, program.reads), ...descriptorsOf(program, program.writes)];
  const cluster = await Cluster.start({ ...options, hostFirstRank: false, descriptors });
  const watcher = await program.watch?.();
  try {
    const { module, input } = program;
    const started = performance.now();
    const result = await cluster.run<T>({ module, input, onEvent: (event) => watcher?.update(event) });
    return { ...result, threads: cluster.threads, seconds: (performance.now() - started) / 1000 };
  } finally {
    watcher?.stop();
    await cluster.close();
  }
}

/** Resolves to undefined in a process that only served a job, whose launcher reports for all. */
export async function runJob<T, Input = unknown>(
  program: Program<Input>,
  options: JobOptions,
): Promise<JobResult<T> | undefined> {
  const { retries = 0 } = options;
  if (retries > 0 && descriptorsOf(program, program.reads).length > 0) {
    throw new InputError("--retries needs inputs that can be read again; save the piped input to a file");
  }
  const warnings: string[] = [];
  const warn = (warning: string): void => {
    warnings.push(warning);
    console.error(`warning: ${warning}`);
  };
  if (program.usesKernels) (await (await import("./kernels.js")).readyKernels()).forEach(warn);

  for (let retry = 1; ; retry++) {
    try {
      return { ...(await attempt<T, Input>(program, options)), warnings };
    } catch (error) {
      if (!(error instanceof LostError) || retry > retries) throw error;
      warn(`${error.message}. Starting again (retry ${retry} of ${retries})`);
    }
  }
}

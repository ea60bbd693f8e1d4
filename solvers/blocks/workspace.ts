import { bindKernels, type Kernels } from "../../kernels/index.js";
import type { Heap, Job } from "../../runtime/index.js";

/** A heap, and the kernels that work on it. */
export interface Workspace {
  readonly heap: Heap;
  readonly kernels: Kernels;
}

const bound = new WeakMap<ArrayBufferLike, Kernels>();

export function kernelsOf({ heap }: Job): Kernels {
  if (!bound.has(heap.words.buffer)) bound.set(heap.words.buffer, bindKernels(heap.words));
  return bound.get(heap.words.buffer)!;
}

export function workspaceOf(job: Job): Workspace {
  return { heap: job.heap, kernels: kernelsOf(job) };
}

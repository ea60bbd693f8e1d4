import { bindKernels, type ElementType, type Kernels } from "../../kernels/index.js";
import type { Heap, Job } from "../../runtime/index.js";
import { ElementHeap } from "./element-heap.js";

/** A heap, and the kernels that work on it, for one element type. */
export interface Workspace {
  readonly heap: ElementHeap;
  readonly kernels: Kernels;
}

const bound = new WeakMap<Heap, Partial<Record<ElementType, Workspace>>>();

export function workspaceOf({ heap }: Job, element: ElementType = "real"): Workspace {
  if (!bound.has(heap)) bound.set(heap, {});
  return (bound.get(heap)![element] ??= {
    heap: new ElementHeap(heap, element),
    kernels: bindKernels(heap.words, undefined, element),
  });
}

export function kernelsOf(job: Job): Kernels {
  return workspaceOf(job).kernels;
}

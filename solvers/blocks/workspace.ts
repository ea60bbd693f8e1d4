import { bindKernels, type ElementType, type Kernels, type Words } from "../../kernels/index.js";
import type { Heap, Job } from "../../runtime/index.js";
import { ElementHeap, MOST_FLOATS, type Precision } from "./element-heap.js";

/** A heap, and the kernels that work on it, for one element type and precision. */
export interface Workspace<W extends Words = Words> {
  readonly heap: ElementHeap<W>;
  readonly kernels: Kernels;
}

const bound = new WeakMap<Heap, Record<Precision, Partial<Record<ElementType, Workspace>>>>();

function bind(heap: Heap, element: ElementType, precision: Precision): Workspace {
  const { buffer, length } = heap.words;
  const words = precision === "double" ? heap.words : new Float32Array(buffer, 0, Math.min(2 * length, MOST_FLOATS));
  return { heap: new ElementHeap(heap, element, words), kernels: bindKernels(words, undefined, element) };
}

export function workspaceOf(job: Job, element?: ElementType): Workspace<Float64Array>;
export function workspaceOf(job: Job, element: ElementType, precision: Precision): Workspace;
export function workspaceOf({ heap }: Job, element: ElementType = "real", precision: Precision = "double"): Workspace {
  if (!bound.has(heap)) bound.set(heap, { single: {}, double: {} });
  return (bound.get(heap)![precision][element] ??= bind(heap, element, precision));
}

/** A factor is kept, and applied, by the kernels for doubles, in whichever precision it was computed. */
export function inDoubles<C extends Pick<Workspace, "heap"> & { job: Job }>(context: C): C & Workspace<Float64Array> {
  return { ...context, ...workspaceOf(context.job, context.heap.element) };
}

export function kernelsOf(job: Job): Kernels {
  return workspaceOf(job).kernels;
}

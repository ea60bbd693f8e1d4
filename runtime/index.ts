/** `spandrel/runtime`: the types of a task program. They are kept for good, and listed in api/runtime.api.md. */
export type {
  Flow,
  FlowDefinition,
  HaloPlan,
  Heap,
  Job,
  Key,
  Log,
  Message,
  Place,
  Program,
  Reduction,
  Trace,
} from "./api.js";

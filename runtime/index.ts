export type {
  Flow,
  FlowDefinition,
  HaloPlan,
  Heap,
  Job,
  Key,
  Message,
  Place,
  Program,
  Reduction,
  Trace,
} from "./api.js";

export type { Flow, FlowDefinition, HaloPlan, Heap, Job, Key, Message, Program, Reduction } from "./api.js";

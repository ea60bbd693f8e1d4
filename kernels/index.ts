import type { Kernels, KernelSet } from "./api.js";
import { bindTwins } from "./twins/index.js";

export * from "./api.js";
export * from "./block.js";
export * from "./steps.js";

export function availableKernelSets(): KernelSet[] {
  return ["typescript"];
}

export function prepareKernels(): Promise<{ name: KernelSet; warning?: string }> {
  return Promise.resolve({ name: "typescript" });
}

export function bindKernels(words: Float64Array, set: KernelSet = "typescript"): Kernels {
  if (set !== "typescript") throw new Error(`The ${set} kernels are not available.`);
  return bindTwins(words);
}

/** How the process of a rank is tuned. The library leaves its caller's process as it is. */
import type { RankSettings } from "../runtime/host/protocol.js";

/**
 * Each thread has V8 compile the program anew, which takes cores from the other threads. These flags spare it the code
 * that runs only briefly. Later versions of V8 count calls instead of bytecode, and refuse the second.
 */
export function engineFlags({ ranks, threads }: RankSettings): string[] {
  if (ranks * threads === 1) return [];
  const countsBytecode = process.versions.v8.startsWith("11.3.");
  return ["--max-inlined-bytecode-size-cumulative=120", ...(countsBytecode ? ["--interrupt-budget=500000"] : [])];
}

/** Huge pages for large arrays outside the heap, where glibc has them. A setting of the user's comes last, and wins. */
export function allocatorSettings({ GLIBC_TUNABLES }: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return { GLIBC_TUNABLES: ["glibc.malloc.hugetlb=1", GLIBC_TUNABLES].filter(Boolean).join(":") };
}

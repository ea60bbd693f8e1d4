/** How the process of a rank is tuned. The library leaves its caller's process as it is. */

/**
 * Each thread has V8 compile the program anew, which on a full machine takes cores from the work. These spare it much of
 * the code that runs only briefly. Later versions count calls instead, and refuse the second flag.
 */
export function engineFlags(): string[] {
  const countsBytecode = process.versions.v8.startsWith("11.3.");
  return ["--max-inlined-bytecode-size-cumulative=250", ...(countsBytecode ? ["--interrupt-budget=200000"] : [])];
}

/** Huge pages for the large arrays outside the heap, where glibc and Linux allow. A setting of the user's comes last, and wins. */
export function allocatorSettings({ GLIBC_TUNABLES }: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return { GLIBC_TUNABLES: ["glibc.malloc.hugetlb=1", GLIBC_TUNABLES].filter(Boolean).join(":") };
}

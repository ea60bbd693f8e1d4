/**
 * What `ulimit -v` leaves, which batch systems often set. A buffer that does not fit is an exception, but V8 aborts
 * the whole process if a thread does not. So threads are counted before any starts.
 */
import { readFileSync } from "node:fs";
import { Fault } from "../fault.js";

const MEBIBYTE = 2 ** 20;

/** For a thread's machine code, under a limit. Node 20 would reserve 512 MiB. */
const CODE_MEBIBYTES = 64;
/** Its code, the 64 MiB that malloc reserves for each thread, its stack, and its young objects. */
const THREAD_BYTES = (CODE_MEBIBYTES + 64 + 8 + 64) * MEBIBYTE;
/** What malloc reserves for V8's own four threads, once they have work. */
const HELPER_BYTES = 256 * MEBIBYTE;
/** No reservation takes this, so that V8's heaps can grow and a matrix's module can have its thread. */
export const SPARE_BYTES = 256 * MEBIBYTE;
/** The least that is worth having for the runtime's counters and the heap. */
const DATA_BYTES = 128 * MEBIBYTE;

/** Infinity without a limit, and on other systems than Linux. */
export function addressSpaceLeft(): number {
  try {
    const limit = /^Max address space\s+(\d+)/m.exec(readFileSync("/proc/self/limits", "latin1"));
    if (limit === null) return Infinity;
    return Number(limit[1]) - 1024 * Number(/^VmSize:\s*(\d+)/m.exec(readFileSync("/proc/self/status", "latin1"))![1]);
  } catch {
    return Infinity;
  }
}

export interface ThreadPlan {
  threads: number;
  /** Undefined leaves it to Node. */
  codeRangeSizeMb?: number;
  /** Why they are fewer than were wanted. */
  warning?: string;
}

/** As many of the `wanted` threads as leave half of the address space to the data, and at least one. */
export function planThreads(wanted: number): ThreadPlan {
  const left = addressSpaceLeft();
  if (left === Infinity) return { threads: wanted };
  const room = left - HELPER_BYTES - SPARE_BYTES;
  const cause = `ulimit -v leaves ${Math.floor(left / MEBIBYTE)} MiB of address space`;
  const lacking = Math.ceil((THREAD_BYTES + DATA_BYTES - room) / MEBIBYTE);
  if (lacking > 0) {
    throw new Fault(`out of memory: ${cause}, too little for one thread. Raise the limit by ${lacking} MiB or more`);
  }
  const threads = Math.min(wanted, Math.max(1, Math.floor(room / 2 / THREAD_BYTES)));
  const remedy = `Raise the limit by ${(2 * THREAD_BYTES) / MEBIBYTE} MiB for each further thread`;
  return {
    threads,
    codeRangeSizeMb: CODE_MEBIBYTES,
    warning: threads < wanted ? `${cause}, so a rank starts ${threads} of its ${wanted} threads. ${remedy}` : undefined,
  };
}

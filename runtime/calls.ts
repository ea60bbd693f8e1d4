/** The calls that all threads, or all ranks, make together. Each has a code, so that a mismatch can be told. */
import type { Reduction } from "./api.js";

export enum Call {
  start,
  return,
  close,
  once,
  forEach,
  join,
  barrier,
  exchangeHalo,
  allToAll,
  allReduce,
  broadcast,
  gather,
}

export const REDUCTIONS: readonly Reduction[] = ["sum", "min", "max"];

const CALL_BITS = 4;

/** The code of a call together with its root, or with the index of its reduction. */
export function callWith(call: Call, argument: number): Call {
  return call | (argument << CALL_BITS);
}

/** Without its root or reduction. */
export function nameOfCall(code: Call): string {
  return Call[code & ((1 << CALL_BITS) - 1)];
}

export function describeCall(code: Call): string {
  const call: Call = code & ((1 << CALL_BITS) - 1);
  const argument = code >> CALL_BITS;
  if (call === Call.return) return "the end of the program";
  if (call === Call.allReduce) return `allReduce (${REDUCTIONS[argument]})`;
  if (call === Call.broadcast || call === Call.gather) return `${Call[call]} (root ${argument})`;
  return Call[call];
}

/** The simulated machine: equal cores that do not slow each other, and a network after LogGP (Alexandrov et al., 1995). */
import { barrierShape } from "../../runtime/network/tree.js";
import type { Script, Step } from "./script.js";

export interface Machine {
  ranks: number;
  threads: number;
  /** All in microseconds. A rank sends one message at a time. */
  latency: number;
  perMessage: number;
  perByte: number;
  /** Processor time, of both ends together: waking the threads that carry a message, and copying it to fresh memory. */
  workPerMessage: number;
  workPerByte: number;
}

/** A rank's neighbours in a halo exchange, as in a grid of boxes. */
const HALO_PARTNERS = 6;

export function rankAt({ ranks }: Machine, place: number): number {
  return Math.min(ranks - 1, Math.floor(place * ranks));
}

export function rankOf(machine: Machine, { recording, places }: Script, span: number): number {
  const { lanes, spans, ranks } = recording;
  return machine.ranks === ranks ? lanes[spans.lane[span]].rank : rankAt(machine, places[span]);
}

export function barrierTime({ ranks, latency, perMessage }: Machine): number {
  const { hops, sends } = barrierShape(ranks);
  return hops * latency + sends * perMessage;
}

/** From the last rank's arrival. */
export function collectiveTime(machine: Machine, { name, bytes, mostBytes }: Step): number {
  const { ranks, latency, perMessage } = machine;
  // No task runs meanwhile to hide the copying.
  const perByte = machine.perByte + machine.workPerByte;
  if (ranks === 1) return 0;
  const { hops, sends } = barrierShape(ranks);
  const levels = Math.ceil(hops / 2);
  const crossing = (bytes * (ranks - 1)) / ranks;
  const throughOneRank = latency + (ranks - 1) * perMessage + crossing * perByte;
  switch (name) {
    case "exchangeHalo":
      return latency + Math.min(ranks - 1, HALO_PARTNERS) * perMessage + mostBytes * perByte;
    case "broadcast":
      return levels * (latency + sends * (perMessage + mostBytes * perByte));
    case "gather":
      return throughOneRank;
    case "allToAll":
      if (2 * mostBytes > bytes) return (hops > 1 ? barrierTime(machine) : 0) + throughOneRank;
      return barrierTime(machine) + (crossing / ranks) * perByte;
    default:
      return barrierTime(machine) + levels * sends * mostBytes * perByte;
  }
}

import type { HaloPlan } from "../api.js";
import { Call } from "../calls.js";
import type { RankSettings } from "../control/protocol.js";
import { Fault } from "../fault.js";
import type { Channels } from "./channels.js";

const NONE = new Int32Array(0);

function outOfRange(index: number, values: Float64Array): Fault {
  return new Fault(`the plan of exchangeHalo names entry ${index} of an array of ${values.length}`);
}

function pick(values: Float64Array, indices: Int32Array, into: Float64Array, at: number): void {
  for (let i = 0; i < indices.length; i++) {
    if (indices[i] < 0 || indices[i] >= values.length) throw outOfRange(indices[i], values);
    into[at + i] = values[indices[i]];
  }
}

function place(values: Float64Array, indices: Int32Array, numbers: Float64Array, sender: number): void {
  if (numbers.length !== indices.length) {
    throw new Fault(`exchangeHalo expects ${indices.length} entries from rank ${sender}, which sent ${numbers.length}`);
  }
  for (let i = 0; i < indices.length; i++) {
    if (indices[i] < 0 || indices[i] >= values.length) throw outOfRange(indices[i], values);
    values[indices[i]] = numbers[i];
  }
}

/** For thread 0. All entries are read before any is written. */
export function exchangeHalo(channels: Channels, settings: RankSettings, values: Float64Array, plan: HaloPlan): void {
  const { rank, ranks } = settings;
  if (plan.send.length > ranks || plan.receive.length > ranks) {
    throw new Fault(`the plan of exchangeHalo has lists for more than the ${ranks} ranks`);
  }
  channels.begin(Call.exchangeHalo);
  for (const peer of channels.tree.peers) {
    const indices = plan.send[peer] ?? NONE;
    if (indices.length > 0) channels.sendNumbers(peer, indices.length, (words, at) => pick(values, indices, words, at));
  }

  const ownSources = plan.send[rank] ?? NONE;
  const ownTargets = plan.receive[rank] ?? NONE;
  if (ownSources.length > 0 || ownTargets.length > 0) {
    const numbers = new Float64Array(ownSources.length);
    pick(values, ownSources, numbers, 0);
    place(values, ownTargets, numbers, rank);
  }

  for (const peer of channels.tree.peers) {
    const indices = plan.receive[peer] ?? NONE;
    if (indices.length > 0) channels.receiveNumbers(peer, (numbers) => place(values, indices, numbers, peer));
  }
}

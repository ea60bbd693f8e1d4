/**
 * Puts all ranks on the launcher's clock. Each exchange with the launcher bounds a rank's offset from both sides
 * (Cristian, 1989). What error is left may still show a message as read before it was sent; the reader's clock then
 * jumps ahead, as a logical clock does (Lamport, 1978).
 */
import { firstWhere } from "../groups.js";
import type { Lane, Messages } from "../model.js";
import type { ClockSample } from "./files.js";

export type Clock = (time: number) => number;

/** Clocks drift by some microseconds a second, so each window of this length gets its own offset. */
const WINDOW_MICROSECONDS = 10e6;
const SHORTEST_FLIGHT = 0.01;

export function clockFrom(samples: readonly ClockSample[]): Clock {
  const windows: { start: number; middle: number; least: number; most: number }[] = [];
  for (const { asked, heard, answered, received } of samples) {
    if (!Number.isFinite(heard - asked)) continue;
    if (windows.length === 0 || heard > windows.at(-1)!.start + WINDOW_MICROSECONDS) {
      windows.push({ start: heard, middle: heard, least: -Infinity, most: Infinity });
    }
    const window = windows.at(-1)!;
    window.middle = (window.start + heard) / 2;
    window.least = Math.max(window.least, answered - received);
    window.most = Math.min(window.most, heard - asked);
  }
  // A rank on the launcher's host has the very same clock.
  if (windows.every(({ least, most }) => least <= 0 && most >= 0)) return (time) => time;

  const offsets = windows.map(({ least, most }) => (least + most) / 2);
  return (time) => {
    const next = firstWhere(windows.length, (i) => windows[i].middle > time);
    if (next === 0 || next === windows.length) return time - offsets[Math.max(0, next - 1)];
    const share = (time - windows[next - 1].middle) / (windows[next].middle - windows[next - 1].middle);
    return time - (offsets[next - 1] + share * (offsets[next] - offsets[next - 1]));
  };
}

interface Event {
  message: number;
  isSend: boolean;
  /** By the rank's own clock. */
  time: number;
}

function eventsByRank(ranks: number, lanes: readonly Lane[], messages: Messages, crossing: number[]): Event[][] {
  const events = Array.from({ length: ranks }, (): Event[] => []);
  for (const message of crossing) {
    events[lanes[messages.fromLane[message]].rank].push({ message, isSend: true, time: messages.sent[message] });
    events[lanes[messages.toLane[message]].rank].push({ message, isSend: false, time: messages.received[message] });
  }
  return events.map((list) => list.sort((a, b) => a.time - b.time));
}

/** Clocks by which no message is read before it was sent. Each rank is replayed until it needs a send that is not. */
export function keepCausal(clocks: readonly Clock[], lanes: readonly Lane[], messages: Messages): readonly Clock[] {
  const { fromLane, toLane, sent, received } = messages;
  const crossing: number[] = [];
  let isCausal = true;
  for (let message = 0; message < sent.length; message++) {
    const [from, to] = [lanes[fromLane[message]]?.rank, lanes[toLane[message]]?.rank];
    if (from === undefined || to === undefined || from === to) continue;
    crossing.push(message);
    isCausal &&= clocks[to](received[message]) > clocks[from](sent[message]);
  }
  if (isCausal) return clocks;

  const events = eventsByRank(clocks.length, lanes, messages, crossing);
  const jumps = clocks.map(() => [{ from: -Infinity, ahead: 0 }]);
  const sentAt = new Float64Array(sent.length).fill(NaN);
  const next = new Int32Array(clocks.length);
  for (let moved = true; moved;) {
    moved = false;
    for (const [rank, clock] of clocks.entries()) {
      for (; next[rank] < events[rank].length; next[rank]++, moved = true) {
        const { message, isSend, time } = events[rank][next[rank]];
        const { ahead } = jumps[rank].at(-1)!;
        if (isSend) sentAt[message] = clock(time) + ahead;
        else if (Number.isNaN(sentAt[message])) break;
        const needed = sentAt[message] + SHORTEST_FLIGHT - clock(time);
        if (!isSend && needed > ahead) jumps[rank].push({ from: time, ahead: needed });
      }
    }
  }
  return clocks.map((clock, rank) => {
    const own = jumps[rank];
    return (time) => clock(time) + own[firstWhere(own.length, (i) => own[i].from > time) - 1].ahead;
  });
}

/**
 * Finds a link between two ranks that has failed while both still answer the launcher, as behind a firewall.
 * ZeroMQ's own heartbeats would not do: they go unanswered whenever a busy rank leaves its socket unread.
 */
import type { Traffic } from "../../runtime/control/protocol.js";
import { BEATS_TO_MISS } from "./heartbeat.js";

/** Longer than a rank may be silent, so that a frozen sender is reported as frozen. */
export const STALLED_BEATS = BEATS_TO_MISS + 3;

export class Stalls {
  private readonly latest: (Traffic | undefined)[] = [];
  /** By receiver and sender: for how many beats frames were under way and awaited, and none came. */
  private readonly beats: number[][];

  constructor(ranks: number) {
    this.beats = Array.from({ length: ranks }, () => Array<number>(ranks).fill(0));
  }

  /** Takes a rank's counts, once a beat. Returns a rank whose frames do not reach it, if there is one. */
  note(rank: number, traffic: Traffic): number | undefined {
    const before = this.latest[rank];
    this.latest[rank] = traffic;
    const beats = this.beats[rank];
    traffic.received.forEach((received, sender) => {
      const isOwed = (this.latest[sender]?.sent[rank] ?? 0) > received;
      beats[sender] = isOwed && traffic.wasReading && received === before?.received[sender] ? beats[sender] + 1 : 0;
    });
    const sender = beats.findIndex((count) => count >= STALLED_BEATS);
    return sender < 0 ? undefined : sender;
  }
}

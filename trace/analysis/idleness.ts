/** Why threads were idle. It sweeps over the run, and gives each idle moment of each thread one cause. O(spans). */
import { inOrderOf } from "../groups.js";
import { Flag, isPlainCode, isTask, type Kind, type Recording } from "../model.js";
import type { IdleCause } from "./report.js";

export interface Idleness {
  /** In microseconds of one thread. All other idle time is latency: nothing ran anywhere but messages. */
  causes: Record<Exclude<IdleCause, "latency">, number>;
  /** By span: how long a bound task stood ready while its thread was busy and another of its rank was idle. */
  heldUp: Float64Array;
}

/** What a rank's idle threads could be doing. */
enum Situation {
  /** It has a ready task that an idle thread may take. */
  available,
  /** It has ready tasks, but they are bound to busy threads. */
  bound,
  nothingReady,
}

class RankState {
  threads = 0;
  busy = 0;
  /** Ready tasks that any thread may take. */
  open = 0;
  /** Threads with bound tasks ready: busy ones, and idle ones. */
  boundBusy = 0;
  boundIdle = 0;
  /** The time that it has spent with threads idle and tasks bound, up to `since`. */
  heldUp = 0;
  since = 0;

  get situation(): Situation {
    if (this.open > 0 || this.boundIdle > 0) return Situation.available;
    return this.boundBusy > 0 ? Situation.bound : Situation.nothingReady;
  }
}

class Sweep {
  readonly causes: Idleness["causes"] = { mapping: 0, imbalance: 0, serial: 0, dependencies: 0, scheduling: 0 };
  readonly heldUp: Float64Array;
  private readonly ranks: RankState[];
  private readonly isBusy: Uint8Array;
  private readonly bound: Int32Array;
  /** Idle threads, by their rank's situation. */
  private readonly idle = new Float64Array(3);
  private time = 0;
  private ready = 0;
  private runningCode = 0;
  private runningTasks = 0;

  constructor(private readonly recording: Recording) {
    const { lanes, ranks, spans } = recording;
    this.ranks = Array.from({ length: ranks }, () => new RankState());
    for (const { rank } of lanes) this.ranks[rank].threads++;
    this.isBusy = new Uint8Array(lanes.length);
    this.bound = new Int32Array(lanes.length);
    this.idle[Situation.nothingReady] = lanes.length;
    this.heldUp = new Float64Array(spans.start.length);
  }

  advance(time: number): void {
    if (time <= this.time) return;
    const { causes, idle } = this;
    const elapsed = time - this.time;
    causes.scheduling += elapsed * idle[Situation.available];
    causes.mapping += elapsed * idle[Situation.bound];
    const starved = elapsed * idle[Situation.nothingReady];
    if (this.runningCode > 0) causes.serial += starved;
    else if (this.ready > 0) causes.imbalance += starved;
    else if (this.runningTasks > 0) causes.dependencies += starved;
    this.time = time;
  }

  /** A task becomes ready (1), or is taken (-1). */
  queue(span: number, change: number): void {
    const { spans, lanes } = this.recording;
    const rank = this.ranks[lanes[spans.lane[span]].rank];
    const lane = spans.lane[span];
    this.count(rank, lane, -1);
    this.ready += change;
    if (spans.flags[span] & Flag.bound) {
      this.bound[lane] += change;
      this.heldUp[span] -= change * rank.heldUp;
    } else {
      rank.open += change;
    }
    this.count(rank, lane, 1);
  }

  /** A span starts (1), or ends (-1). */
  run(span: number, change: number): void {
    const { spans, lanes } = this.recording;
    const rank = this.ranks[lanes[spans.lane[span]].rank];
    const lane = spans.lane[span];
    const kind: Kind = spans.kind[span];
    this.count(rank, lane, -1);
    rank.busy += change;
    this.isBusy[lane] += change;
    if (isPlainCode(kind)) this.runningCode += change;
    if (isTask(kind)) this.runningTasks += change;
    this.count(rank, lane, 1);
  }

  /** Takes a rank and one of its threads out of the counts before a change (-1), and puts them back after it (1). */
  private count(rank: RankState, lane: number, sign: number): void {
    if (sign > 0) this.countBound(rank, lane, sign);
    const { situation } = rank;
    this.idle[situation] += sign * (rank.threads - rank.busy);
    if (situation === Situation.bound && rank.busy < rank.threads) rank.heldUp += this.time - rank.since;
    rank.since = this.time;
    if (sign < 0) this.countBound(rank, lane, sign);
  }

  private countBound(rank: RankState, lane: number, sign: number): void {
    if (this.bound[lane] === 0) return;
    if (this.isBusy[lane] > 0) rank.boundBusy += sign;
    else rank.boundIdle += sign;
  }
}

export function explainIdleness(recording: Recording): Idleness {
  const { spans, stages } = recording;
  // A task that was seeded in plain code cannot run before its join has begun.
  const readyTimes = spans.ready.map((time, span) =>
    isTask(spans.kind[span]) ? Math.min(spans.start[span], Math.max(time, stages.start[spans.stage[span]])) : NaN,
  );
  const [readied, ended] = [inOrderOf(readyTimes), inOrderOf(spans.end)];
  const sweep = new Sweep(recording);
  const isQueued = new Uint8Array(readyTimes.length);
  for (let nextReady = 0, nextStart = 0, nextEnd = 0; nextEnd < ended.length;) {
    const ready = nextReady < readied.length ? readyTimes[readied[nextReady]] : Infinity;
    const start = nextStart < spans.start.length ? spans.start[nextStart] : Infinity;
    const end = ended[nextEnd] < nextStart ? spans.end[ended[nextEnd]] : Infinity;
    sweep.advance(Math.min(ready, start, end));
    if (end <= start && end <= ready) {
      sweep.run(ended[nextEnd++], -1);
    } else if (ready <= start) {
      const span = readied[nextReady++];
      if (span < nextStart) continue;
      isQueued[span] = 1;
      sweep.queue(span, 1);
    } else {
      if (isQueued[nextStart]) sweep.queue(nextStart, -1);
      sweep.run(nextStart++, 1);
    }
  }
  return sweep;
}

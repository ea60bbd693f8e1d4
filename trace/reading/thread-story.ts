/** Follows one thread through its programs, and cuts its time into spans and stages. */
import { Call, nameOfCall } from "../../runtime/calls.js";
import { entryOf } from "../groups.js";
import { Flag, isPlainCode, Kind, NONE, StageKind, titleOf } from "../model.js";
import type { Draft } from "./draft.js";

const NO_KEY: readonly number[] = [];

export class ThreadStory {
  /** The span in progress. */
  span = NONE;
  /** Counts joins and programs, after each of which a key means another task. */
  epoch = 0;
  loopName = NONE;
  isRunning = false;
  stage: number;
  private phase = NONE;
  private level = NONE;
  private periodStart = 0;
  private stageKind = StageKind.code;
  private stageStart = 0;
  /** The meeting that the thread has come to, and not left. */
  private meeting: Call | undefined;
  private calls = 0;
  /** The subjects of the named stretches that are open. */
  private readonly stretches: { name: number; isDivided: boolean }[] = [];
  /** The plain code of this stage that has no name of its own. */
  private unnamed: number[] = [];

  /** @param firstStage The row of its rank's first stage. All threads of a rank go through the same stages. */
  constructor(
    private readonly draft: Draft,
    readonly lane: number,
    firstStage: number,
  ) {
    this.stage = firstStage - 1;
  }

  get isInCollective(): boolean {
    return this.stageKind === StageKind.collective;
  }

  beginRun(time: number): void {
    this.isRunning = true;
    this.phase = this.level = NONE;
    this.epoch++;
    this.beginPeriod(time);
    this.beginStage(StageKind.code, NONE, time);
    this.resumeCode(time);
  }

  /** Starts the span of a row. */
  begin(span: number, kind: Kind, flow: number, time: number): void {
    this.endSpan(time);
    const spans = this.draft.spans.columns;
    spans.kind[span] = kind;
    spans.flow[span] = flow;
    spans.lane[span] = this.lane;
    spans.stage[span] = this.stage;
    spans.phase[span] = this.phase;
    spans.level[span] = this.level;
    spans.start[span] = time;
    if (kind === Kind.item) spans.ready[span] = this.stageStart;
    this.span = span;
  }

  beginKeyless(kind: Kind, flow: number, time: number): void {
    this.begin(this.draft.addSpan(NO_KEY, 0, 0), kind, flow, time);
  }

  end(time: number): void {
    this.endSpan(time);
    if (this.stageKind !== StageKind.code) return;
    this.endStage(time);
    this.endPeriod(time);
    this.isRunning = false;
  }

  arrive(call: Call, time: number): void {
    this.endSpan(time);
    this.endStage(time);
    this.meeting = call;
    if (call === Call.join || call === Call.forEach) return;
    const isLocal = call === Call.once || call === Call.close;
    this.beginStage(isLocal ? StageKind.once : StageKind.collective, this.draft.intern(nameOfCall(call)), time);
  }

  lead(time: number): void {
    if (this.stageKind === StageKind.once) this.resumeCode(time);
    else if (this.isInCollective) this.resumeCollective(time);
  }

  resumeCollective(time: number): void {
    this.beginKeyless(Kind.collective, this.draft.stages.columns.name[this.stage], time);
  }

  leave(time: number): void {
    const { meeting, stageKind } = this;
    this.endSpan(time);
    this.meeting = undefined;
    if (stageKind === StageKind.code && meeting === Call.join) {
      return this.beginStage(StageKind.join, this.draft.intern("join"), time);
    }
    if (stageKind === StageKind.code) return this.beginStage(StageKind.loop, this.loopName, time);
    this.endStage(time);
    if (stageKind === StageKind.join) this.epoch++;
    // A rank may skip a halo exchange in which it has no part.
    if (stageKind === StageKind.join || (this.isInCollective && meeting !== Call.exchangeHalo)) this.calls++;
    this.beginStage(StageKind.code, NONE, time);
    this.resumeCode(time);
  }

  setPhase(phase: number, level: number, time: number): void {
    if (this.span !== NONE && this.stageKind >= StageKind.loop && phase === this.phase) {
      this.draft.spans.columns.level[this.span] = level;
      return;
    }
    this.endPeriod(time);
    [this.phase, this.level] = [phase, level];
    this.beginPeriod(time);
    this.cutCode(time);
  }

  openStretch(name: number, isDivided: boolean, time: number): void {
    this.stretches.push({ name, isDivided });
    this.cutCode(time);
  }

  closeStretch(time: number): void {
    this.stretches.pop();
    this.cutCode(time);
  }

  nameCode(site: number): void {
    for (const span of this.unnamed) this.draft.spans.columns.name[span] = site;
  }

  /** For a thread whose program has not returned: ends all that is open, and says what that was. */
  breakOff(time: number): string {
    const { draft, span, meeting } = this;
    const spans = draft.spans.columns;
    let last = `waiting in ${nameOfCall(meeting ?? (this.stageKind === StageKind.loop ? Call.forEach : Call.join))}`;
    if (span !== NONE) {
      spans.flags[span] |= Flag.unfinished;
      last = `running ${titleOf({ texts: draft.texts, keys: draft.keys.columns.value, spans }, span)}`;
      time = Math.max(time, spans.start[span]);
    }
    this.endSpan(time);
    this.endStage(time);
    this.endPeriod(time);
    return last;
  }

  private cutCode(time: number): void {
    if (this.span !== NONE && isPlainCode(this.draft.spans.columns.kind[this.span])) this.resumeCode(time);
  }

  private resumeCode(time: number): void {
    const { draft } = this;
    const isOnce = this.stageKind === StageKind.once;
    const stretch = this.stretches.at(-1);
    const name = stretch?.name ?? (isOnce ? draft.stages.columns.name[this.stage] : draft.intern("plain code"));
    this.beginKeyless(isOnce ? Kind.once : Kind.code, name, time);
    if (stretch === undefined) this.unnamed.push(this.span);
    else if (stretch.isDivided) draft.spans.columns.flags[this.span] |= Flag.divided;
  }

  private endSpan(time: number): void {
    if (this.span !== NONE) this.draft.spans.columns.end[this.span] = time;
    this.span = NONE;
  }

  private beginStage(kind: StageKind, name: number, time: number): void {
    const { draft } = this;
    if (++this.stage === draft.stages.length) draft.stages.add();
    const stages = draft.stages.columns;
    stages.kind[this.stage] = this.stageKind = kind;
    stages.name[this.stage] = name;
    stages.rank[this.stage] = draft.lanes[this.lane].rank;
    stages.call[this.stage] = this.calls;
    stages.start[this.stage] = Math.min(stages.start[this.stage], time);
    this.stageStart = time;
    this.unnamed = [];
  }

  private endStage(time: number): void {
    const { end } = this.draft.stages.columns;
    end[this.stage] = Math.max(end[this.stage], time);
  }

  private beginPeriod(time: number): void {
    this.periodStart = time;
    if (this.lane === 0) this.draft.periods.push({ phase: this.phase, level: this.level, start: time, end: time });
  }

  private endPeriod(time: number): void {
    const stays = entryOf(this.draft.stays, this.phase, () => new Map<number, number>());
    stays.set(this.level, (stays.get(this.level) ?? 0) + time - this.periodStart);
    this.periodStart = time;
    if (this.lane === 0) this.draft.periods.at(-1)!.end = time;
  }
}

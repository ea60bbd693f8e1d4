/** Sums up a recording. O(spans + edges). */
import { largestOf, sumOf } from "../../matrix/arrays.js";
import { entryOf } from "../groups.js";
import { isPlainCode, isTask, Kind, NONE, periodName, StageKind, titleOf, type Recording } from "../model.js";
import type { CriticalPath } from "./critical-path.js";
import { explainIdleness, type Idleness } from "./idleness.js";
import type { FlowSummary, LevelSummary, RankSummary, Summary } from "./report.js";
import { sumTraffic } from "./traffic.js";
import { judge } from "./verdict.js";

const LONGEST_LISTED = 8;
const KINDS = 8;

function secondsOf({ spans }: Recording, span: number): number {
  return (spans.end[span] - spans.start[span]) / 1e6;
}

/** Without the pauses in which the ranks had no program, as between two calls of the library. */
function measure({ spans, periods }: Recording): number {
  const whole = largestOf(spans.end) / 1e6;
  return whole - sumOf(periods.slice(1).map(({ start }, i) => start - periods[i].end)) / 1e6;
}

function byLevel(recording: Recording): LevelSummary[] {
  const { spans, periods, texts, lanes } = recording;
  const phases = new Map<number, Map<number, LevelSummary>>();
  const rowOf = (phase: number, level: number): LevelSummary =>
    entryOf(
      entryOf(phases, phase, () => new Map<number, LevelSummary>()),
      level,
      () => ({
        phase: phase === NONE ? null : texts[phase],
        level: level === NONE ? null : level,
        seconds: 0,
        tasks: 0,
        inTasks: 0,
      }),
    );
  for (const { phase, level, start, end } of periods) rowOf(phase, level).seconds += (end - start) / 1e6;
  const totals = new Map<LevelSummary, { start: number; end: number; seconds: number }>();
  for (let span = 0; span < spans.kind.length; span++) {
    if (!isTask(spans.kind[span])) continue;
    const row = rowOf(spans.phase[span], spans.level[span]);
    const total = entryOf(totals, row, () => ({ start: spans.start[span], end: 0, seconds: 0 }));
    row.tasks++;
    total.end = Math.max(total.end, spans.end[span]);
    total.seconds += secondsOf(recording, span);
  }
  for (const [row, { start, end, seconds }] of totals) {
    // A level that only its tasks name lasts from the first of them to the last.
    row.seconds ||= (end - start) / 1e6;
    row.inTasks = seconds / (row.seconds * lanes.length) || 0;
  }
  return [...phases.values()].flatMap((levels) => [...levels].sort(([a], [b]) => a - b).map(([, row]) => row));
}

function byFlow(recording: Recording, path: CriticalPath): FlowSummary[] {
  const { spans, texts } = recording;
  const flows = new Map<number, FlowSummary>();
  const rowOf = (span: number): FlowSummary =>
    entryOf(flows, spans.flow[span] * KINDS + spans.kind[span], () => ({
      flow: texts[spans.flow[span]],
      kind: Kind[spans.kind[span]] as FlowSummary["kind"],
      count: 0,
      seconds: 0,
      longestSeconds: 0,
      criticalSeconds: 0,
    }));
  for (let span = 0; span < spans.kind.length; span++) {
    const row = rowOf(span);
    row.count++;
    row.seconds += secondsOf(recording, span);
    row.longestSeconds = Math.max(row.longestSeconds, secondsOf(recording, span));
  }
  path.spans.forEach((span, i) => (rowOf(span).criticalSeconds += path.shares[i] / 1e6));
  return [...flows.values()].sort((a, b) => b.seconds - a.seconds);
}

function byRank(recording: Recording, seconds: number): Pick<Summary, "ranks" | "imbalance"> {
  const { spans, lanes } = recording;
  const ranks = Array.from({ length: recording.ranks }, (_, rank): RankSummary => {
    const threads = lanes.filter((lane) => lane.rank === rank).length;
    return { rank, threads, tasks: 0, taskSeconds: 0, busySeconds: 0, idleSeconds: 0, messagesSent: 0, bytesSent: 0 };
  });
  const ofLane = lanes.map(() => 0);
  for (let span = 0; span < spans.kind.length; span++) {
    const rank = ranks[lanes[spans.lane[span]].rank];
    rank.busySeconds += secondsOf(recording, span);
    if (!isTask(spans.kind[span])) continue;
    rank.tasks++;
    rank.taskSeconds += secondsOf(recording, span);
    ofLane[spans.lane[span]] += secondsOf(recording, span);
  }
  for (const rank of ranks) rank.idleSeconds = Math.max(0, seconds * rank.threads - rank.busySeconds);
  const overMean = (values: number[]): number =>
    sumOf(values) > 0 ? (Math.max(...values) * values.length) / sumOf(values) : 1;
  return { ranks, imbalance: { ranks: overMean(ranks.map((rank) => rank.taskSeconds)), threads: overMean(ofLane) } };
}

function describePath(recording: Recording, path: CriticalPath, taskSeconds: number): Summary["criticalPath"] {
  const { spans, texts } = recording;
  const pieces = new Map<string, Summary["criticalPath"]["longest"][number]>();
  let [seconds, tasks, outsideTasks] = [0, 0, 0];
  path.spans.forEach((span, i) => {
    const share = path.shares[i] / 1e6;
    const name = isPlainCode(spans.kind[span]) ? titleOf(recording, span) : texts[spans.flow[span]];
    const during = periodName(texts, spans.phase[span], spans.level[span]);
    const piece = entryOf(pieces, `${name}\0${during}`, () => ({ name, during, count: 0, seconds: 0 }));
    piece.count++;
    piece.seconds += share;
    seconds += share;
    if (isTask(spans.kind[span])) tasks++;
    else outsideTasks += share;
  });
  const longest = [...pieces.values()].sort((a, b) => b.seconds - a.seconds).slice(0, LONGEST_LISTED);
  return { seconds, tasks, parallelism: seconds > 0 ? (taskSeconds + outsideTasks) / seconds : 1, longest };
}

function byUse(flows: readonly FlowSummary[], { causes }: Idleness, total: number): Summary["threadSeconds"] {
  const of = (...kinds: string[]): number =>
    sumOf(flows.filter(({ kind }) => kinds.includes(kind)).map((flow) => flow.seconds));
  const known = {
    tasks: of("task", "item"),
    messages: of("handler", "collective"),
    plainCode: of("code", "once"),
    serial: causes.serial / 1e6,
    mapping: causes.mapping / 1e6,
    imbalance: causes.imbalance / 1e6,
    dependencies: causes.dependencies / 1e6,
    scheduling: causes.scheduling / 1e6,
  };
  return { ...known, latency: Math.max(0, total - sumOf(Object.values(known))) };
}

function describeEnd({ failure, lanes, waiting, waitingCount, messages }: Recording): Summary["unfinished"] {
  if (failure === undefined) return undefined;
  return {
    reason: failure,
    threads: lanes.flatMap(({ rank, thread, last }) => (last === undefined ? [] : [{ rank, thread, last }])),
    waitingCount,
    waiting,
    unreadMessages: messages.toLane.filter((lane, message) => lane === NONE && messages.from[message] !== NONE).length,
  };
}

export function summarize(recording: Recording, path: CriticalPath): Summary {
  const { stages, lanes } = recording;
  const seconds = measure(recording);
  const idleness = explainIdleness(recording);
  const flows = byFlow(recording, path);
  const threadSeconds = byUse(flows, idleness, seconds * lanes.length);
  const { ranks, imbalance } = byRank(recording, seconds);
  const facts = {
    command: recording.command,
    seconds,
    cpuSeconds: recording.cpuMicroseconds / 1e6,
    tasks: sumOf(ranks.map((rank) => rank.tasks)),
    edges: recording.edges.to.length,
    joins: stages.kind.filter((kind: StageKind, stage) => kind === StageKind.join && stages.rank[stage] === 0).length,
    threadSeconds,
    levels: byLevel(recording),
    flows,
    ranks,
    imbalance,
    criticalPath: describePath(recording, path, threadSeconds.tasks),
    traffic: sumTraffic(recording, ranks),
    charts: recording.charts,
    unfinished: describeEnd(recording),
  };
  return { ...judge(facts, recording, path, idleness), ...facts };
}

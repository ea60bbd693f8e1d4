/** The Trace Event format, which Perfetto and chrome://tracing read. A rank is a process, and a message an arrow. */
import type { CriticalPath } from "../analysis/critical-path.js";
import { isTask, keyOf, Kind, NONE, periodName, type Recording, StageKind } from "../model.js";

function round(microseconds: number): number {
  return Math.round(1000 * microseconds) / 1000;
}

function slice(name: string, cat: string, start: number, end: number): object {
  return { ph: "X", name, cat, ts: round(start), dur: round(round(end) - round(start)) };
}

/** Of the slice that marks each end of a message, in microseconds. */
const MARK = 0.002;

function* events(recording: Recording, path: CriticalPath): Iterable<object> {
  const { spans, stages, messages, lanes, texts, periods } = recording;
  const seats = lanes.map(({ rank, thread }) => ({ pid: rank, tid: thread + 1 }));
  // Two further tracks follow the threads: the phases on rank 0, and each rank's joins and loops.
  const phases = { pid: 0, tid: lanes.length + 1 };
  for (let rank = 0; rank < recording.ranks; rank++) {
    yield { ph: "M", name: "process_name", pid: rank, args: { name: `rank ${rank}` } };
    yield { ph: "M", name: "thread_name", pid: rank, tid: lanes.length + 2, args: { name: "joins and loops" } };
  }
  for (const [lane, { thread }] of lanes.entries()) {
    yield { ph: "M", name: "thread_name", ...seats[lane], args: { name: `thread ${thread}` } };
  }
  yield { ph: "M", name: "thread_name", ...phases, args: { name: "phases" } };
  for (const { phase, level, start, end } of periods) {
    yield { ...slice(periodName(texts, phase, level), "phase", start, end), ...phases };
  }
  for (let stage = 0; stage < stages.kind.length; stage++) {
    const kind: StageKind = stages.kind[stage];
    if (kind < StageKind.loop) continue;
    const event = slice(texts[stages.name[stage]], StageKind[kind], stages.start[stage], stages.end[stage]);
    yield { ...event, pid: stages.rank[stage], tid: lanes.length + 2 };
  }

  const [bytesSent, bytesReceived] = [messages.from, messages.to].map((ends) => {
    const totals = new Map<number, number>();
    ends.forEach((span, id) => totals.set(span, (totals.get(span) ?? 0) + messages.bytes[id]));
    return totals;
  });
  const critical = new Set(path.spans);
  for (let span = 0; span < spans.kind.length; span++) {
    const kind: Kind = spans.kind[span];
    yield {
      ...slice(texts[spans.flow[span]], isTask(kind) ? "task" : Kind[kind], spans.start[span], spans.end[span]),
      ...seats[spans.lane[span]],
      args: {
        id: span,
        key: isTask(kind) ? keyOf(recording, span) : undefined,
        name: texts[spans.name[span]],
        phase: texts[spans.phase[span]],
        level: spans.level[span] === NONE ? undefined : spans.level[span],
        ready: round(spans.ready[span]),
        critical: critical.has(span) || undefined,
        bytesSent: bytesSent.get(span),
        bytesReceived: bytesReceived.get(span),
      },
    };
  }

  // Perfetto drops the arguments of an arrow, so each end is a slice that has them. It lies inside its span, if any.
  const mark = (id: number, span: number, time: number): object => {
    const end = Math.min(time + MARK, span === NONE ? Infinity : spans.end[span]);
    const args = {
      bytes: messages.bytes[id],
      fromRank: lanes[messages.fromLane[id]].rank,
      toRank: messages.toRank[id],
    };
    return { ...slice(texts[messages.name[id]], "message", time, end), args };
  };
  for (let id = 0; id < messages.sent.length; id++) {
    const [sent, sender] = [round(messages.sent[id]), seats[messages.fromLane[id]]];
    yield { ...mark(id, messages.from[id], sent), ...sender };
    if (messages.toLane[id] === NONE) continue;
    const [received, reader] = [round(messages.received[id]), seats[messages.toLane[id]]];
    yield { ...mark(id, messages.to[id], received), ...reader };
    const arrow = { name: texts[messages.name[id]], cat: "message", id };
    yield { ph: "s", ...arrow, ts: sent, ...sender, args: { bytes: messages.bytes[id] } };
    yield { ph: "f", bp: "e", ...arrow, ts: received, ...reader };
  }
}

export function* perfettoText(recording: Recording, path: CriticalPath): Iterable<string> {
  let separator = "";
  yield '{"displayTimeUnit":"ms","traceEvents":[';
  for (const event of events(recording, path)) {
    yield `${separator}\n${JSON.stringify(event)}`;
    separator = ",";
  }
  yield "\n]}\n";
}

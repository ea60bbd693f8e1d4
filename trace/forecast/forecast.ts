/** Predicts a run on other layouts, by replaying its steps with their recorded costs. docs/scaling.md has the model. */
import type { Forecast, Network, Prediction } from "../analysis/report.js";
import { Flag, Kind, NONE, periodName, type Recording, StageKind } from "../model.js";
import { JoinReplay } from "./join-replay.js";
import { collectiveTime, type Machine, rankOf } from "./machine.js";
import { MinHeap } from "./min-heap.js";
import { type Script, type Step, writeScript } from "./script.js";

export interface Layout {
  ranks: number;
  threads: number;
}

// Both are from `npm run bench -- runtime`.
const MICROSECONDS_PER_MESSAGE = 2;
/** For each doubling of a rank's threads. */
const MICROSECONDS_PER_MEETING = 2;

/** Each item goes to the thread of its rank that is free first. */
function replayLoop(script: Script, machine: Machine, step: Step, clocks: Float64Array): void {
  const busy = new Map<number, MinHeap>();
  const started = clocks.slice();
  for (const span of step.spans) {
    const rank = rankOf(machine, script, span);
    if (!busy.has(rank)) busy.set(rank, new MinHeap());
    const threads = busy.get(rank)!;
    const isFull = threads.size === machine.threads;
    const end = (isFull ? threads.leastKey : started[rank]) + script.costs[span];
    if (isFull) threads.pop();
    threads.push(end, span);
    clocks[rank] = Math.max(clocks[rank], end);
  }
}

/** The microseconds of each phase. */
function replay(script: Script, machine: Machine): Map<number, number> {
  const clocks = new Float64Array(machine.ranks);
  const joins = new JoinReplay(script, machine);
  const meeting = MICROSECONDS_PER_MEETING * Math.log2(machine.threads);
  const phases = new Map<number, number>();
  let latest = 0;
  for (const step of script.steps) {
    if (step.kind === StageKind.loop) replayLoop(script, machine, step, clocks);
    else if (step.kind === StageKind.join) clocks.fill(joins.run(step, clocks));
    else if (step.kind === StageKind.collective) clocks.fill(latest + collectiveTime(machine, step));
    const before = latest;
    const forAll = meeting + step.serial + step.divided / machine.ranks;
    for (let rank = 0; rank < clocks.length; rank++) latest = Math.max(latest, (clocks[rank] += forAll));
    phases.set(step.phase, (phases.get(step.phase) ?? 0) + latest - before);
  }
  return phases;
}

function secondsOf(phases: Map<number, number>): number {
  return [...phases.values()].reduce((total, time) => total + time, 0) / 1e6;
}

function notesOn({ recording, costs }: Script, layouts: readonly Layout[]): string[] {
  const { spans, lanes, ranks, failure, cpuMicroseconds } = recording;
  const hasPlaces = spans.place.some((place) => !Number.isNaN(place));
  const hasFlows = spans.kind.includes(Kind.task);
  const hasBindings = spans.flags.some((flags) => flags & Flag.bound);
  const notes: [applies: boolean, text: string][] = [
    [failure !== undefined, "The job did not finish, so this covers only what it did."],
    [
      cpuMicroseconds < 0.8 * costs.reduce((total, cost) => total + cost, 0),
      "The threads often lacked a processor, so the recorded costs are too high. Record on an idle machine.",
    ],
    [lanes.length > 1, "Tasks cost what they did when several threads ran. A trace of one thread predicts best."],
    [
      hasFlows && !hasPlaces && layouts.some((layout) => layout.ranks !== ranks),
      "No flow has a `place`, so on other numbers of ranks, each task stays with the first that fulfilled it.",
    ],
    [
      hasBindings && layouts.some((layout) => layout.threads * ranks !== lanes.length),
      "Bound tasks stay bound only with the recorded number of threads.",
    ],
  ];
  return notes.filter(([applies]) => applies).map(([, text]) => text);
}

export function forecast(recording: Recording, layouts: readonly Layout[], network: Network): Forecast {
  const script = writeScript(recording);
  const free = { latency: 0, perMessage: 0, perByte: 0 };
  const given = {
    latency: 1e6 * network.latencySeconds,
    perMessage: MICROSECONDS_PER_MESSAGE,
    perByte: 1e6 / network.bytesPerSecond,
  };
  const alone = secondsOf(replay(script, { ranks: 1, threads: 1, ...free }));
  // V8 compiles and collects for each thread on threads of its own. A lone thread had spare cores for that.
  const background = recording.lanes.length === 1 ? Math.max(0, recording.cpuMicroseconds / 1e6 - alone) : 0;
  const total = (part: "serial" | "divided"): number => script.steps.reduce((sum, step) => sum + step[part], 0) / 1e6;

  const predictions = layouts.map(({ ranks, threads }): Prediction => {
    const phases = replay(script, { ranks, threads, ...given });
    const replayed = secondsOf(phases);
    // With a thread on every core, the engine's work costs time, but for what fits into the threads' idle share.
    const engine = ranks * threads > 1 ? (background * alone) / (replayed * ranks * threads) : 0;
    const seconds = replayed + engine;
    const withoutNetwork =
      ranks === 1 ? replayed : Math.min(replayed, secondsOf(replay(script, { ranks, threads, ...free })));
    const work = (alone - total("serial") - total("divided")) / (ranks * threads);
    const serial = total("serial") + total("divided") / ranks;
    return {
      ranks,
      threads,
      seconds,
      speedup: alone / seconds,
      efficiency: alone / seconds / (ranks * threads),
      parts: {
        work,
        serial,
        waiting: Math.max(0, withoutNetwork - work - serial),
        network: replayed - withoutNetwork,
        engine,
      },
      phases: Array.from(phases, ([phase, time]) => ({
        phase: periodName(recording.texts, phase, NONE),
        seconds: time / 1e6,
      })),
    };
  });
  return { ...network, predictions, notes: notesOn(script, layouts) };
}

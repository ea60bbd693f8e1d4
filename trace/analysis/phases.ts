/** The time and the tasks of each phase and level. */
import { sumOf } from "../../matrix/arrays.js";
import { entryOf } from "../groups.js";
import { isTask, NONE, type Recording } from "../model.js";
import type { PhaseSummary, Summary } from "./report.js";

/** Times are in microseconds. */
class Tally {
  /** On thread 0 of rank 0. */
  time = 0;
  /** Summed over all threads, since other ranks may stay much longer. */
  stay = 0;
  tasks = 0;
  inTasks = 0;
  firstStart = Infinity;
  lastEnd = -Infinity;

  /** From its first task to its last. So long lasts a level that its tasks name, or that rank 0 never entered. */
  get extent(): number {
    return Math.max(0, this.lastEnd - this.firstStart);
  }
}

function tally({ spans, periods, stays }: Recording): Map<number, Map<number, Tally>> {
  const phases = new Map<number, Map<number, Tally>>();
  const tallyOf = (phase: number, level: number): Tally =>
    entryOf(
      entryOf(phases, phase, () => new Map<number, Tally>()),
      level,
      () => new Tally(),
    );
  for (const { phase, level, start, end } of periods) tallyOf(phase, level).time += end - start;
  for (let span = 0; span < spans.kind.length; span++) {
    if (!isTask(spans.kind[span])) continue;
    const own = tallyOf(spans.phase[span], spans.level[span]);
    own.tasks++;
    own.inTasks += spans.end[span] - spans.start[span];
    own.firstStart = Math.min(own.firstStart, spans.start[span]);
    own.lastEnd = Math.max(own.lastEnd, spans.end[span]);
  }
  for (const [phase, levels] of phases) for (const [level, own] of levels) own.stay = stays.get(phase)?.get(level) ?? 0;
  return phases;
}

export function byPhaseAndLevel(recording: Recording): Pick<Summary, "phases" | "levels"> {
  const rowOf = (phase: number, tallies: readonly Tally[]): PhaseSummary => {
    const total = (field: keyof Tally): number => sumOf(tallies.map((each) => each[field]));
    const extent = total("extent");
    // Tasks that name their own level run there while their threads stay in another.
    const isNamedByTasks = total("inTasks") > total("stay");
    const time = isNamedByTasks ? Math.max(extent, total("time")) : total("time") || extent;
    return {
      phase: phase === NONE ? null : recording.texts[phase],
      seconds: time / 1e6,
      tasks: total("tasks"),
      inTasks: total("inTasks") / (isNamedByTasks ? time * recording.lanes.length : total("stay")) || 0,
    };
  };
  const phases = [...tally(recording)];
  return {
    phases: phases.map(([phase, levels]) => rowOf(phase, [...levels.values()])),
    levels: phases.flatMap(([phase, levels]) =>
      [...levels]
        .sort(([a], [b]) => a - b)
        .map(([level, own]) => ({ ...rowOf(phase, [own]), level: level === NONE ? null : level })),
    ),
  };
}

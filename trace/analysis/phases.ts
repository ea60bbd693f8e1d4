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

  /** A level that only its tasks name, or that rank 0 never entered, lasts from the first of them to the last. */
  get seconds(): number {
    return (this.time || Math.max(0, this.lastEnd - this.firstStart)) / 1e6;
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
    // Levels that only tasks name overlap, so a phase does not last the sum of its levels' seconds.
    const seconds = total("time") / 1e6 || total("seconds");
    const stay = total("time") > 0 ? total("stay") : 1e6 * seconds * recording.lanes.length;
    return {
      phase: phase === NONE ? null : recording.texts[phase],
      seconds,
      tasks: total("tasks"),
      inTasks: total("inTasks") / stay || 0,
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

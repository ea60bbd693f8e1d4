/**
 * The critical path: the longest chain of work in which each piece needs the one before. No number of cores, and no
 * faster network, would bring the run below it. Besides its edges, a span needs all of its rank's earlier stages, the
 * whole of an earlier join, and outside joins and loops, what its own thread did before. O(spans + edges).
 */
import { NONE, type Recording, StageKind } from "../model.js";

export interface CriticalPath {
  /** In order. */
  spans: Int32Array;
  /** What each of them adds: less than its duration where it fulfilled the next before it ended. */
  shares: Float64Array;
}

/** The longest chain that ends within some set of spans. */
interface Chain {
  length: number;
  last: number;
}

function extend(chain: Chain, length: number, last: number): void {
  if (length <= chain.length) return;
  chain.length = length;
  chain.last = last;
}

export function findCriticalPath({ spans, edges, stages, lanes, ranks }: Recording): CriticalPath {
  const count = spans.start.length;
  const lengthBefore = new Float64Array(count);
  const previous = new Int32Array(count);
  const empty = (): Chain => ({ length: 0, last: NONE });
  const whole = empty();
  const ofLane = lanes.map(empty);
  const ofRank = Array.from({ length: ranks }, () => ({ stage: NONE, before: empty(), within: empty() }));
  /** By the join's place among the calls. */
  const ofJoin = new Map<number, Chain>();
  const isJoin = (stage: number): boolean => (stages.kind[stage] as StageKind) === StageKind.join;
  const best = empty();

  for (let span = 0, edge = 0; span < count; span++) {
    const stage = spans.stage[span];
    const rank = ofRank[stages.rank[stage]];
    if (stage > rank.stage) {
      for (
        let passed = stage - 1;
        passed >= Math.max(0, rank.stage) && stages.rank[passed] === stages.rank[stage];
        passed--
      ) {
        const join = isJoin(passed) ? ofJoin.get(stages.call[passed]) : undefined;
        if (join !== undefined) extend(rank.within, join.length, join.last);
      }
      rank.stage = stage;
      Object.assign(rank.before, rank.within);
      if (isJoin(stage) && !ofJoin.has(stages.call[stage])) ofJoin.set(stages.call[stage], empty());
    }

    best.length = rank.before.length;
    best.last = rank.before.last;
    const lane = ofLane[spans.lane[span]];
    const isSequential = (stages.kind[stage] as StageKind) < StageKind.loop;
    if (isSequential) extend(best, lane.length, lane.last);
    for (; edges.to[edge] === span; edge++) {
      const from = edges.from[edge];
      extend(best, lengthBefore[from] + edges.time[edge] - spans.start[from], from);
    }
    lengthBefore[span] = best.length;
    previous[span] = best.last;

    const length = best.length + spans.end[span] - spans.start[span];
    extend(whole, length, span);
    extend(rank.within, length, span);
    if (isSequential) extend(lane, length, span);
    if (isJoin(stage)) extend(ofJoin.get(stages.call[stage]) ?? whole, length, span);
  }

  const path: number[] = [];
  for (let span = whole.last; span !== NONE; span = previous[span]) path.push(span);
  path.reverse();
  const reached = (i: number): number => (i < path.length ? lengthBefore[path[i]] : whole.length);
  return { spans: Int32Array.from(path), shares: Float64Array.from(path, (_, i) => reached(i + 1) - reached(i)) };
}

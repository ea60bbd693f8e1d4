/**
 * Completes a matching by shortest augmenting paths (Duff and Koster, 2001). Searching from one free vertex at a time
 * is quadratic where many cross the same plateau of ties, or fail. So a round gives each only its share of a linear
 * budget, and then searches once from all that are left.
 */
import { IndexedHeap } from "../../../partition/graph/heap.js";
import { FREE, TIE, type Assignment, type Shore } from "./assignment.js";

/** The single searches of a round may read every edge this many times. */
const ROUND_BUDGET = 2;

/** Grows the matching until no larger one exists. The duals stay feasible, and the matched edges tight. */
export function augmentFully({ rows, columns }: Assignment): void {
  const n = rows.mate.length;
  const search = new PathSearch(n);
  for (let [from, to] = [rows, columns]; ; [from, to] = [to, from]) {
    const free = freeVertices(from);
    const budget = (ROUND_BUDGET * from.start[n]) / free.length;
    const left = free.filter((source) => !search.fromOne(from, to, source, budget));
    if (left.length === 0 || !search.fromAll(from, to, left)) return;
  }
}

function freeVertices({ mate }: Shore): number[] {
  const free: number[] = [];
  for (let i = 0; i < mate.length; i++) if (mate[i] === FREE) free.push(i);
  return free;
}

/** Dijkstra's search along alternating paths, with slacks as lengths. Its arrays are indexed by the far shore. */
class PathSearch {
  private readonly heap: IndexedHeap;
  private readonly distance: Float64Array;
  /** The vertex of the near shore from which each was reached. */
  private readonly via: Int32Array;
  private readonly isSettled: Uint8Array;
  /** In the order of their distance. Tight edges bypass the heap, so ties are searched breadth first. */
  private readonly settled: Int32Array;
  private settledCount = 0;
  private readonly reached: Int32Array;
  private reachedCount = 0;
  /** The distance of the nearest free vertex seen. A single search need not look past it. */
  private horizon = Infinity;

  constructor(n: number) {
    this.heap = new IndexedHeap(n);
    this.distance = new Float64Array(n).fill(Infinity);
    this.via = new Int32Array(n);
    this.isSettled = new Uint8Array(n);
    this.settled = new Int32Array(n);
    this.reached = new Int32Array(n);
  }

  /** Matches `source`, unless that is impossible or takes reading more than `budget` edges. */
  fromOne(from: Shore, to: Shore, source: number, budget: number): boolean {
    const { settled, distance } = this;
    let target = FREE;
    let checked = 0;
    this.scan(from, to, source, 0, true);
    for (let head = 0; head < this.settledCount || this.settleNearest(); head++) {
      // The source's own index is the best of equals, since it keeps the pattern of a symmetric matrix in pairs.
      for (; checked < this.settledCount; checked++) {
        const j = settled[checked];
        if (to.mate[j] === FREE && (target === FREE || j === source)) target = j;
      }
      if (target !== FREE) break;
      const i = to.mate[settled[head]];
      budget -= from.start[i + 1] - from.start[i];
      if (budget < 0) break;
      this.scan(from, to, i, distance[settled[head]], true);
    }
    if (target !== FREE) {
      from.dual[source] += distance[target];
      this.tightenPaths(from, to, distance[target]);
      this.flipPath(from, to, target);
    }
    this.clear();
    return target !== FREE;
  }

  /** Grows a forest of shortest paths, and matches each source whose tree holds a free vertex. False if none does. */
  fromAll(from: Shore, to: Shore, sources: readonly number[]): boolean {
    const { settled, distance, via } = this;
    const rootOf = new Int32Array(from.mate.length);
    const targetOf = new Map<number, number>();
    let radius = 0;
    for (const source of sources) {
      rootOf[source] = source;
      this.scan(from, to, source, 0, false);
    }
    // The far shore has as many free vertices. Past the last, the search would cross the whole graph for nothing.
    let unseen = sources.length;
    for (let head = 0; unseen > 0 && (head < this.settledCount || this.settleNearest()); head++) {
      const j = settled[head];
      const i = to.mate[j];
      const root = rootOf[via[j]];
      if (i !== FREE) {
        rootOf[i] = root;
        this.scan(from, to, i, distance[j], false);
        continue;
      }
      unseen--;
      if (targetOf.has(root)) continue;
      targetOf.set(root, j);
      radius = distance[j];
    }
    for (const source of sources) from.dual[source] += radius;
    this.tightenPaths(from, to, radius);
    for (const target of targetOf.values()) this.flipPath(from, to, target);
    this.clear();
    return targetOf.size > 0;
  }

  private scan(from: Shore, to: Shore, i: number, base: number, prune: boolean): void {
    const { start, other, cost } = from;
    const { distance, isSettled, via } = this;
    const own = from.dual[i];
    for (let e = start[i], last = start[i + 1]; e < last; e++) {
      const j = other[e];
      if (isSettled[j] !== 0) continue;
      const slack = cost[e] - own - to.dual[j];
      const length = slack < TIE ? base : base + slack;
      if (length >= distance[j] || length > this.horizon) continue;
      if (distance[j] === Infinity) this.reached[this.reachedCount++] = j;
      distance[j] = length;
      via[j] = i;
      if (prune && to.mate[j] === FREE) this.horizon = length;
      if (slack < TIE) this.settle(j);
      else this.heap.offer(j, length);
    }
  }

  private settle(j: number): void {
    this.isSettled[j] = 1;
    this.settled[this.settledCount++] = j;
  }

  private settleNearest(): boolean {
    while (this.heap.size > 0) {
      const j = this.heap.pop();
      if (this.isSettled[j] !== 0) continue;
      this.settle(j);
      return true;
    }
    return false;
  }

  /** Moves the duals so that the shortest paths up to `radius` become tight. */
  private tightenPaths(from: Shore, to: Shore, radius: number): void {
    for (let k = 0; k < this.settledCount; k++) {
      const j = this.settled[k];
      const shift = radius - this.distance[j];
      if (shift <= 0) break;
      to.dual[j] -= shift;
      if (to.mate[j] !== FREE) from.dual[to.mate[j]] += shift;
    }
  }

  private flipPath(from: Shore, to: Shore, target: number): void {
    for (let j = target; j !== FREE;) {
      const i = this.via[j];
      const previous = from.mate[i];
      from.mate[i] = j;
      to.mate[j] = i;
      j = previous;
    }
  }

  private clear(): void {
    for (let k = 0; k < this.reachedCount; k++) {
      this.distance[this.reached[k]] = Infinity;
      this.isSettled[this.reached[k]] = 0;
    }
    this.reachedCount = this.settledCount = 0;
    this.horizon = Infinity;
    this.heap.clear();
  }
}

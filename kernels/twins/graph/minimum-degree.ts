import type { GraphKernels, Selection, Weighted } from "../../contract/graph.js";
import { NONE, orderByFronts } from "./amalgamate.js";

const BUCKETS = 4096;
const RESOLUTION = 4;
const DENSE = ~0;

/** The fields are those of kernels/c/minimum_degree.h. */
class Quotient {
  private all: number;
  private least = BUCKETS;
  private remaining = 0;
  private steps = 0;
  private firstElement = 0;
  private tail = 0;
  private stamp = 0;
  private readonly count: number;
  private readonly lists: Int32Array;
  private readonly start: Float64Array;
  private readonly mark: Float64Array;
  private readonly length: Int32Array;
  private readonly elements: Int32Array;
  private readonly weight: Int32Array;
  private readonly degree: Int32Array;
  private readonly outside: Int32Array;
  private readonly visited: Int32Array;
  private readonly bucket: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private readonly chain: Int32Array;
  private readonly sequence: Int32Array;
  private readonly parent: Int32Array;
  private readonly pivots: Int32Array;
  private readonly head = new Int32Array(BUCKETS).fill(NONE);

  constructor(graph: Weighted, selection: Selection, local: Int32Array) {
    const count = (this.count = this.all = selection.list.length);
    const edges = selection.list.reduce((sum, v) => sum + graph.start[v + 1] - graph.start[v], 0);
    const several = (length: number, arrays: number, value: number = 0): Int32Array[] =>
      Array.from({ length: arrays }, () => (value ? new Int32Array(length).fill(value) : new Int32Array(length)));
    this.lists = new Int32Array(count + 5 * edges);
    [this.start, this.mark] = [new Float64Array(count + edges), new Float64Array(count + edges)];
    [this.length, this.elements, this.weight] = several(count + edges, 3);
    [this.degree, this.outside, this.bucket, this.sequence, this.pivots] = several(count, 5);
    [this.visited, this.next, this.previous, this.chain, this.parent] = several(count, 5, NONE);
    this.load(graph, selection, local);
  }

  eliminateAll(mostFlops: number): boolean {
    const { lists, head, bucket, chain } = this;
    for (let flops = 0; flops <= mostFlops;) {
      while (this.least < BUCKETS && head[this.least] === NONE) this.least++;
      if (this.least === BUCKETS) return true;
      const p = head[this.least];
      this.dequeue(p);
      this.formElement(p);
      this.measureOutside(p);
      for (let at = this.start[p]; at < this.tail; at++) this.prune(p, lists[at]);
      for (let at = this.start[p]; at < this.tail; at++) {
        const i = lists[at];
        if (i >= this.count || this.weight[i] === 0) continue;
        this.mergeAlike(chain[bucket[i]]);
        chain[bucket[i]] = NONE;
      }
      this.requeue(p);
      const k = this.pivots[p];
      const m = this.degree[p];
      flops += k * (m * (m + k) + (k * k) / 3);
    }
    return false;
  }

  order(list: Int32Array, startsFront: Uint8Array): void {
    const { parent, pivots, degree: border } = this;
    orderByFronts({ sequence: this.sequence.subarray(0, this.steps), parent, pivots, border }, list, startsFront);
  }

  private load({ start, neighbours, weights }: Weighted, { list, slot }: Selection, local: Int32Array): void {
    const { count, lists, length } = this;
    const halo: number[] = [];
    list.forEach((v, i) => (local[v] = i + 1));
    let next = 0;
    list.forEach((v, i) => {
      this.start[i] = next;
      for (let e = start[v]; e < start[v + 1]; e++) {
        const u = neighbours[e];
        if (u === v || (local[u] === 0 && slot[u] === DENSE)) continue;
        local[u] ||= this.all = count + halo.push(u);
        if (local[u] > count) length[local[u] - 1]++;
        lists[next++] = local[u] - 1;
        this.degree[i] += weights ? weights[u] : 1;
      }
      length[i] = next - this.start[i];
    });
    for (let i = 0; i < this.all; i++) {
      const v = i < count ? list[i] : halo[i - count];
      this.remaining += this.weight[i] = weights ? weights[v] : 1;
      local[v] = 0;
      if (i < count) continue;
      this.start[i] = next;
      next += length[i];
      length[i] = 0;
    }
    this.firstElement = this.tail = next;
    for (let i = count - 1; i >= 0; i--) this.enqueue(i, 0);
  }

  private enqueue(i: number, clique: number): void {
    const d = this.degree[i];
    const c = Math.min(clique, d);
    const key = RESOLUTION * Math.sqrt((d * (d - 1) - c * (c - 1)) / Math.sqrt(this.weight[i]));
    const bucket = (this.bucket[i] = Math.min(key, BUCKETS - 1) | 0);
    this.previous[i] = NONE;
    if ((this.next[i] = this.head[bucket]) !== NONE) this.previous[this.next[i]] = i;
    this.head[bucket] = i;
    this.least = Math.min(this.least, bucket);
  }

  private dequeue(i: number): void {
    const { next, previous } = this;
    if (next[i] !== NONE) previous[next[i]] = previous[i];
    if (previous[i] !== NONE) next[previous[i]] = next[i];
    else this.head[this.bucket[i]] = next[i];
  }

  private compact(): void {
    this.tail = this.firstElement;
    for (const e of this.sequence.subarray(0, this.steps)) {
      if (this.outside[e] < 0) continue;
      this.lists.copyWithin(this.tail, this.start[e], this.start[e] + this.length[e]);
      this.start[e] = this.tail;
      this.tail += this.length[e];
    }
  }

  private take(p: number, first: number, end: number): void {
    const { lists, weight } = this;
    for (let at = first; at < end; at++) {
      const i = lists[at];
      if (weight[i] <= 0) continue;
      this.degree[p] += weight[i];
      weight[i] = -weight[i];
      lists[this.tail++] = i;
      if (i < this.count) this.dequeue(i);
    }
  }

  private absorb(e: number, p: number): void {
    this.outside[e] = -1;
    this.parent[e] = p;
  }

  private formElement(p: number): void {
    const { lists, start, length } = this;
    if (this.tail + this.all > lists.length) this.compact();
    const first = start[p];
    start[p] = this.tail;
    this.pivots[p] = this.weight[p];
    this.sequence[this.steps++] = p;
    this.weight[p] = this.degree[p] = this.outside[p] = 0;
    for (let at = first; at < first + this.elements[p]; at++) {
      const e = lists[at];
      if (this.outside[e] < 0) continue;
      this.take(p, start[e], start[e] + length[e]);
      this.absorb(e, p);
    }
    this.take(p, first + this.elements[p], first + length[p]);
    length[p] = this.tail - start[p];
  }

  private measureOutside(p: number): void {
    const { lists, start, outside, visited } = this;
    for (let at = start[p]; at < this.tail; at++) {
      const i = lists[at];
      for (let k = start[i], end = k + this.elements[i]; k < end; k++) {
        const e = lists[k];
        if (outside[e] < 0) continue;
        outside[e] = (visited[e] === p ? outside[e] : this.degree[e]) + this.weight[i];
        visited[e] = p;
      }
    }
  }

  private prune(p: number, i: number): void {
    const { lists, outside, weight } = this;
    const first = this.start[i];
    let kept = first;
    let degree = 0;
    let hash = 0;
    let firstVariable = first;
    for (let at = first; at < first + this.length[i]; at++) {
      const j = lists[at];
      const isElement = at < first + this.elements[i];
      const counted = isElement ? outside[j] : weight[j];
      if (isElement && counted === 0) this.absorb(j, p);
      if (counted <= 0) continue;
      degree += counted;
      hash = (hash + j) | 0;
      lists[kept++] = j;
      if (isElement) firstVariable = kept;
    }
    if (kept === first && i < this.count) {
      this.pivots[p] -= weight[i];
      this.degree[p] += weight[i];
      weight[i] = 0;
      this.parent[i] = p;
      return;
    }
    lists[kept] = lists[firstVariable];
    lists[firstVariable] = p;
    this.elements[i] = firstVariable - first + 1;
    this.length[i] = kept - first + 1;
    if (i >= this.count) return;
    this.degree[i] = Math.min(this.degree[i], degree);
    const slot = (this.bucket[i] = hash & ((-1 >>> Math.clz32(this.count)) >>> 1));
    this.next[i] = this.chain[slot];
    this.chain[slot] = i;
  }

  private mergeAlike(first: number): void {
    const { lists, start, length, mark, next, weight } = this;
    for (let i = first; i !== NONE && next[i] !== NONE; i = next[i]) {
      const stamp = ++this.stamp;
      for (let k = 0; k < length[i]; k++) mark[lists[start[i] + k]] = stamp;
      for (let before = i, j = next[i]; j !== NONE; j = next[j]) {
        let k = 0;
        if (length[j] === length[i]) while (k < length[i] && mark[lists[start[j] + k]] === stamp) k++;
        if (k < length[i]) {
          before = j;
          continue;
        }
        weight[i] += weight[j];
        weight[j] = 0;
        this.parent[j] = i;
        next[before] = next[j];
      }
    }
  }

  private requeue(p: number): void {
    const { lists, weight, degree } = this;
    const end = this.tail;
    this.remaining -= this.pivots[p];
    this.tail = this.start[p];
    for (let at = this.start[p]; at < end; at++) {
      const i = lists[at];
      if (weight[i] === 0) continue;
      weight[i] = -weight[i];
      lists[this.tail++] = i;
      if (i >= this.count) continue;
      const clique = degree[p] - weight[i];
      degree[i] = Math.min(degree[i] + clique, this.remaining - weight[i]);
      this.enqueue(i, clique);
    }
    this.length[p] = this.tail - this.start[p];
  }
}

export const minimumDegree: GraphKernels["minimumDegree"] = (graph, selection, startsFront, local, mostFlops) => {
  const quotient = new Quotient(graph, selection, local);
  if (!quotient.eliminateAll(mostFlops)) return false;
  quotient.order(selection.list, startsFront);
  return true;
};

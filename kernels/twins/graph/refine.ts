import {
  isBalanced,
  LEFT,
  RIGHT,
  SEPARATOR,
  splitCost,
  type ClosedGraph,
  type Excerpt,
  type Sides,
} from "../../contract/graph.js";

const MOST_PASSES = 12;

class Refinement {
  separatorSize: number;
  /** A binary heap. `place` is one more than a vertex's position in it. */
  private size = 0;
  private readonly items: Int32Array;
  private readonly keys: Int32Array;
  private readonly log: Int32Array;

  constructor(
    private readonly graph: ClosedGraph | Excerpt,
    private readonly sides: Sides,
    private readonly place: Int32Array,
    work: Int32Array,
  ) {
    const n = graph.vertices;
    this.separatorSize = sides.separatorSize;
    this.items = work;
    this.keys = work.subarray(n);
    this.log = work.subarray(2 * n);
  }

  push(growing: number, patience: number): boolean {
    const { start, neighbours } = this.graph;
    const { side, weight, separator } = this.sides;
    const { log } = this;
    const shrinking = LEFT + RIGHT - growing;
    const total = weight[LEFT] + weight[RIGHT] + weight[SEPARATOR];
    for (let k = 0; k < this.separatorSize; k++) this.offer(separator[k], this.growthOf(separator[k], shrinking));

    const mostFruitless = Math.floor(patience / 3) > this.separatorSize ? 3 * this.separatorSize : patience;
    let grown = weight[growing];
    let shrunk = weight[shrinking];
    let bestCost = splitCost(grown, shrunk, weight[SEPARATOR]);
    let bestLength = 0;
    let length = 0;
    for (let fruitless = 0; this.size > 0 && fruitless < mostFruitless; fruitless++) {
      const v = this.pop();
      if (!isBalanced(grown + this.weightOf(v), 0, total - grown - this.weightOf(v))) break;
      side[v] = growing;
      grown += this.weightOf(v);
      log[length++] = ~v;
      for (let e = start[v], last = start[v + 1]; e < last; e++) {
        if (side[neighbours[e]] !== shrinking) continue;
        shrunk -= this.weightOf((log[length++] = neighbours[e]));
        this.admit(neighbours[e], shrinking);
      }
      const cost = splitCost(grown, shrunk, total - grown - shrunk);
      if (cost >= bestCost) continue;
      bestCost = cost;
      bestLength = length;
      weight[growing] = grown;
      weight[shrinking] = shrunk;
      fruitless = -1;
    }
    while (this.size > 0) this.place[this.items[--this.size]] = 0;

    while (length > bestLength) {
      const entry = log[--length];
      side[entry < 0 ? ~entry : entry] = entry < 0 ? SEPARATOR : shrinking;
    }
    if (length === 0) return false;
    let size = 0;
    for (let k = 0; k < this.separatorSize; k++) if (side[separator[k]] === SEPARATOR) separator[size++] = separator[k];
    for (let k = 0; k < length; k++) if (log[k] >= 0 && side[log[k]] === SEPARATOR) separator[size++] = log[k];
    this.separatorSize = size;
    weight[SEPARATOR] = total - weight[LEFT] - weight[RIGHT];
    return true;
  }

  private weightOf(v: number): number {
    return this.graph.weights ? this.graph.weights[v] : 1;
  }

  private growthOf(v: number, shrinking: number): number {
    const { start, neighbours } = this.graph;
    const { side } = this.sides;
    let growth = -this.weightOf(v);
    for (let e = start[v], last = start[v + 1]; e < last; e++) {
      if (side[neighbours[e]] === shrinking) growth += this.weightOf(neighbours[e]);
    }
    return growth;
  }

  private admit(u: number, shrinking: number): void {
    const { start, neighbours } = this.graph;
    const { side } = this.sides;
    for (let e = start[u], last = start[u + 1]; e < last; e++) {
      const w = neighbours[e];
      if (side[w] === SEPARATOR) this.offer(w, this.keys[this.place[w] - 1] - this.weightOf(u));
    }
    side[u] = SEPARATOR;
    this.offer(u, this.growthOf(u, shrinking));
  }

  private put(at: number, item: number, key: number): void {
    this.keys[at] = key;
    this.place[(this.items[at] = item)] = at + 1;
  }

  private offer(item: number, key: number): void {
    const { items, keys } = this;
    let at = this.place[item] === 0 ? this.size++ : this.place[item] - 1;
    for (let parent; at > 0 && keys[(parent = (at - 1) >> 1)] >= key; at = parent)
      this.put(at, items[parent], keys[parent]);
    this.put(at, item, key);
  }

  private pop(): number {
    const { items, keys } = this;
    const least = items[0];
    const size = --this.size;
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && keys[child + 1] < keys[child]) child++;
      if (keys[child] > keys[size]) break;
      this.put(at, items[child], keys[child]);
      at = child;
    }
    this.put(at, items[size], keys[size]);
    this.place[least] = 0;
    return least;
  }
}

export function refine(
  graph: ClosedGraph | Excerpt,
  sides: Sides,
  patience: number,
  place: Int32Array,
  work: Int32Array,
): number {
  if (sides.separatorSize === 0) return 0;
  const refinement = new Refinement(graph, sides, place, work);
  let growing = sides.weight[LEFT] < sides.weight[RIGHT] ? LEFT : RIGHT;
  for (let pass = 0; pass < MOST_PASSES; pass++, growing = LEFT + RIGHT - growing) {
    if (!refinement.push(growing, patience) && pass > 0) break;
  }
  return refinement.separatorSize;
}

/** Separators from the levels of a breadth-first search (George and Liu, 1978). O(edges). */
import type { Bisection } from "./bisection.js";
import { isBalanced, LEFT, RIGHT, SEPARATOR, splitCost } from "./sides.js";
import { withSlack, type Subgraph, type WeightedGraph } from "./subgraph.js";

export class Sweeper {
  private queue = new Int32Array(0);
  private seen = new Uint8Array(0);
  private componentEnd = new Int32Array(0);
  /** After `splitComponents`, a vertex on the rim of the heaviest component. */
  farVertex = 0;

  /** Shares the connected components out between the sides. Returns whether that is even enough to need no separator. */
  splitComponents(graph: WeightedGraph, bisection: Bisection): boolean {
    this.clear(graph);
    const { vertices, weights, totalWeight } = graph;
    const { queue, seen, componentEnd } = this;
    let components = 0;
    let heaviest = 0;
    let heaviestWeight = 0;
    for (let seed = 0, tail = 0; tail < vertices; seed++) {
      if (seen[seed] !== 0) continue;
      let head = tail;
      seen[seed] = 1;
      queue[tail++] = seed;
      let weight = 0;
      while (head < tail) {
        const levelEnd = tail;
        tail = this.expand(graph, head, tail);
        while (head < levelEnd) weight += weights[queue[head++]];
      }
      if (weight > heaviestWeight) {
        heaviestWeight = weight;
        heaviest = components;
        this.farVertex = queue[tail - 1];
      }
      componentEnd[++components] = tail;
    }
    if (!isBalanced(heaviestWeight, 0, totalWeight - heaviestWeight)) return false;

    bisection.reset(graph);
    this.takeComponent(graph, heaviest, bisection);
    for (let c = 0; c < components; c++) {
      if (c === heaviest) continue;
      let weight = 0;
      for (let k = componentEnd[c]; k < componentEnd[c + 1]; k++) weight += weights[queue[k]];
      if (bisection.weight[LEFT] + weight < bisection.weight[RIGHT]) this.takeComponent(graph, c, bisection);
    }
    return true;
  }

  fromVertex(graph: WeightedGraph, seed: number, bisection: Bisection): void {
    this.clear(graph);
    this.queue[0] = seed;
    this.seen[seed] = 1;
    this.sweep(graph, 1, bisection);
  }

  /** Sweeps from all vertices along an earlier separator, for a cut parallel to it. False if there are none. */
  fromWall(graph: Subgraph, wall: number, bisection: Bisection): boolean {
    this.clear(graph);
    const { vertices, walls } = graph;
    const { queue, seen } = this;
    let seeds = 0;
    for (let v = 0; v < vertices; v++) {
      if ((walls[v] & (1 << wall)) === 0) continue;
      queue[seeds++] = v;
      seen[v] = 1;
    }
    if (seeds > 0) this.sweep(graph, seeds, bisection);
    return seeds > 0;
  }

  /** Cuts at the best level near the middle, or within a level if none is balanced. */
  private sweep(graph: WeightedGraph, seeds: number, bisection: Bisection): void {
    const { weights, totalWeight } = graph;
    const { queue, seen } = this;
    let head = 0;
    let tail = seeds;
    let unseen = 0;
    let behind = 0;
    let bestCost = Infinity;
    let bestHead = 0;
    let bestTail = 0;
    for (;;) {
      let level = 0;
      for (let k = head; k < tail; k++) level += weights[queue[k]];
      const ahead = totalWeight - behind - level;
      const cost = splitCost(behind, ahead, level);
      if (cost < bestCost && ahead > 0 && isBalanced(behind, ahead, level)) {
        bestCost = cost;
        bestHead = head;
        bestTail = tail;
      }
      behind += level;
      if (behind > 0.58 * totalWeight) break;
      const levelEnd = tail;
      tail = this.expand(graph, head, tail);
      head = levelEnd;
      if (head === tail) {
        while (seen[unseen] !== 0) unseen++;
        seen[unseen] = 1;
        queue[tail++] = unseen;
      }
    }
    if (bestCost === Infinity) {
      for (let weight = 0; 2 * weight < totalWeight; bestTail++) weight += weights[queue[bestTail]];
    }
    this.cut(graph, bestHead, bestTail, bisection);
  }

  /** Takes queue[0, tail) from the right. Only those from `head` on can have neighbours that stay there. */
  private cut(graph: WeightedGraph, head: number, tail: number, bisection: Bisection): void {
    const { start, neighbours, weights, totalWeight } = graph;
    const queue = this.queue;
    bisection.reset(graph);
    const { side, separator, weight } = bisection;
    let taken = 0;
    for (let k = 0; k < tail; k++) {
      side[queue[k]] = LEFT;
      taken += weights[queue[k]];
    }
    for (let k = head; k < tail; k++) {
      const v = queue[k];
      let e = start[v + 1] - 1;
      while (e >= start[v] && side[neighbours[e]] !== RIGHT) e--;
      if (e < start[v]) continue;
      side[v] = SEPARATOR;
      separator[bisection.separatorSize++] = v;
      weight[SEPARATOR] += weights[v];
    }
    weight[LEFT] = taken - weight[SEPARATOR];
    weight[RIGHT] = totalWeight - taken;
  }

  /** Queues the unseen neighbours of queue[head, tail), and returns the new tail. */
  private expand({ start, neighbours }: WeightedGraph, head: number, tail: number): number {
    const { queue, seen } = this;
    let next = tail;
    for (let k = head; k < tail; k++) {
      const v = queue[k];
      for (let e = start[v], last = start[v + 1]; e < last; e++) {
        const u = neighbours[e];
        if (seen[u] !== 0) continue;
        seen[u] = 1;
        queue[next++] = u;
      }
    }
    return next;
  }

  private takeComponent({ weights }: WeightedGraph, component: number, bisection: Bisection): void {
    for (let k = this.componentEnd[component]; k < this.componentEnd[component + 1]; k++) {
      bisection.take(this.queue[k], weights[this.queue[k]], LEFT);
    }
  }

  private clear({ vertices }: WeightedGraph): void {
    if (this.seen.length < vertices) {
      this.seen = new Uint8Array(withSlack(vertices));
      this.queue = new Int32Array(this.seen.length);
      this.componentEnd = new Int32Array(this.seen.length + 1);
    }
    this.seen.fill(0, 0, vertices);
  }
}

/** The graph of a recording, and parts of it. The viewer loads this file too. */
import { Groups } from "../groups.js";
import { Kind, type Recording } from "../model.js";

export class Graph {
  readonly edgesTo: Groups;
  readonly edgesFrom: Groups;

  constructor(
    private readonly recording: Pick<Recording, "spans"> & { edges: Pick<Recording["edges"], "from" | "to"> },
  ) {
    const { spans, edges } = recording;
    this.edgesTo = new Groups(edges.to, spans.kind.length);
    this.edgesFrom = new Groups(edges.from, spans.kind.length);
  }

  /** Tasks and handlers. Plain code only starts a graph, and is no part of it. */
  isNode(span: number): boolean {
    const kind: Kind = this.recording.spans.kind[span];
    return kind <= Kind.handler;
  }

  /** What lies within `depth` edges before or after a span: the nearest, up to `most`. */
  around(centre: number, depth: number, most = Infinity): number[] {
    const { from, to } = this.recording.edges;
    const found = new Set([centre]);
    const step = (frontier: number[], edgesAt: Groups, farEnd: Int32Array): number[] => {
      const next: number[] = [];
      for (const span of frontier) {
        for (const edge of edgesAt.of(span)) {
          if (found.size >= most || found.has(farEnd[edge]) || !this.isNode(farEnd[edge])) continue;
          found.add(farEnd[edge]);
          next.push(farEnd[edge]);
        }
      }
      return next;
    };
    let [earlier, later] = [[centre], [centre]];
    for (let hop = 0; hop < depth && earlier.length + later.length > 0; hop++) {
      [earlier, later] = [step(earlier, this.edgesTo, from), step(later, this.edgesFrom, to)];
    }
    return [...found].sort((a, b) => a - b);
  }
}

import { sharedInt32 } from "../../matrix/shared.js";
import { firstCommon, positionsByKey } from "../graph/sets.js";
import type { Graph } from "../graph/types.js";
import type { Sharing } from "./sharing.js";

/** The edges between boundary vertices, each given to one cell, and there ordered by the place of their earlier end. */
export interface BoundaryEdges {
  readonly start: Int32Array;
  /** The earlier end, and the position in the graph's `neighbours` where it lists the later one. */
  readonly vertex: Int32Array;
  readonly position: Int32Array;
}

/** `shared` lists the boundary vertices, as indices into `sharing`, in the order that they have in every cell. */
export function assignBoundaryEdges(
  graph: Graph,
  sharing: Sharing,
  shared: Int32Array,
  cellCount: number,
): BoundaryEdges {
  const { start, neighbours } = graph;
  const turn = new Int32Array(graph.vertices).fill(-1);
  let most = 0;
  shared.forEach((s, i) => {
    const v = sharing.vertices[s];
    turn[v] = i;
    most += start[v + 1] - start[v];
  });

  const [cellOf, vertexOf, positionOf] = [0, 1, 2].map(() => new Int32Array(most >>> 1));
  let count = 0;
  for (let i = 0; i < shared.length; i++) {
    const v = sharing.vertices[shared[i]];
    for (let e = start[v]; e < start[v + 1]; e++) {
      const later = turn[neighbours[e]];
      if (later <= i) continue;
      cellOf[count] = firstCommon(sharing.cells, shared[i], shared[later]);
      vertexOf[count] = v;
      positionOf[count++] = e;
    }
  }

  const byCell = positionsByKey(cellOf.subarray(0, count), cellCount);
  const edges = { start: sharedInt32(cellCount + 1), vertex: sharedInt32(count), position: sharedInt32(count) };
  edges.start.set(byCell.start);
  for (let i = 0; i < count; i++) {
    edges.vertex[i] = vertexOf[byCell.items[i]];
    edges.position[i] = positionOf[byCell.items[i]];
  }
  return edges;
}

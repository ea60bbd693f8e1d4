/** Where each vertex lies in the cells, found without any rank's knowing of all vertices. */
import { sharedInt32 } from "../../matrix/shared.js";
import type { Job } from "../../runtime/index.js";
import { weightOf } from "../bisect/ordering.js";
import { measureHierarchy, type Hierarchy } from "../cells/hierarchy.js";
import { buildInterfaces, INTERIOR } from "../cells/interfaces.js";
import type { Sharing } from "../cells/sharing.js";
import { reduce } from "../exchange/team.js";
import { distinctShared, SetsBuilder, sharedCopy, toSharedSets, type Sets } from "../graph/sets.js";
import type { Dissection, Graph, Loop } from "../graph/types.js";

/**
 * Two numbers for each vertex. The first is the cell that it is interior to, or ~p for interface p. The second is twice
 * its place in that interior or interface, plus 1 where a group of pivots begins.
 */
export type Spots = Int32Array;

export interface Placement {
  readonly hierarchy: Hierarchy;
  /** For the rank's own vertices and its ghosts. */
  readonly spots: Spots;
}

/** A vertex of weight w takes w consecutive places. */
interface Dissected {
  readonly graph: Pick<Graph, "weights">;
  readonly dissection: Dissection;
}

const LARGEST_STRAY_GROUP = 16;

/** The spots of the cells' own vertices. A separator's vertex has ~node for now. */
export function placeInteriors(loop: Loop, { dissection, graph: { weights } }: Dissected): Spots {
  const { depth, order, begin, end, startsFront } = dissection;
  const cells = 2 ** depth;
  const spots = loop.once(() => sharedInt32(2 * order.length));
  loop.forEach("place vertices", 2 * cells, (node) => {
    for (let k = begin[node], place = 0; k < end[node]; place += weights ? weights[order[k]] : 1, k++) {
      spots[2 * order[k]] = node >= cells ? node - cells : ~node;
      spots[2 * order[k] + 1] = 2 * place + startsFront[k];
    }
  });
  return spots;
}

/** A rank's separator vertices that have the same cells and the same turn. */
interface Groups {
  /** The cells of each group, and then its turn plus the number of cells. */
  readonly sets: Sets;
  readonly sizes: Int32Array;
}

function findGroups(
  { vertices, cells }: Sharing,
  cellCount: number,
  turnOf: (v: number) => number,
  weights: Int32Array | undefined,
): { groups: Groups; groupOf: Int32Array } {
  const marked = new SetsBuilder(vertices.length);
  vertices.forEach((v, s) => {
    for (let i = cells.start[s]; i < cells.start[s + 1]; i++) marked.add(cells.items[i]);
    marked.add(cellCount + turnOf(v));
    marked.close();
  });
  const { distinct, indexOf } = distinctShared(marked);
  const sizes = sharedInt32(distinct.count);
  indexOf.forEach((group, s) => (sizes[group] += weights?.[vertices[s]] ?? 1));
  return { groups: { sets: toSharedSets(distinct), sizes }, groupOf: sharedCopy(indexOf) };
}

/** For each rank's groups: the cell or ~interface, and the first place among its strays or members. */
function numberGroups(all: readonly Groups[], cellSizes: Float64Array): { hierarchy: Hierarchy; firsts: Int32Array[] } {
  const entries = all.flatMap(({ sets }, rank) =>
    Array.from({ length: sets.count }, (_, group) => ({ rank, group, turn: sets.items[sets.start[group + 1] - 1] })),
  );
  entries.sort((a, b) => a.turn - b.turn);
  const cells = new SetsBuilder(entries.length);
  for (const { rank, group } of entries) {
    const { start, items } = all[rank].sets;
    for (let i = start[group]; i < start[group + 1] - 1; i++) cells.add(items[i]);
    cells.close();
  }
  const { levels, interfaceOf } = buildInterfaces(cellSizes.length, cells);
  const [interfaceSize, strays] = [sharedInt32(levels[0].interfaces), sharedInt32(cellSizes.length)];
  const firsts = all.map(({ sets }) => sharedInt32(2 * sets.count));
  entries.forEach(({ rank, group }, k) => {
    const isStray = interfaceOf[k] === INTERIOR;
    const [counts, index] = isStray ? [strays, cells.items[cells.start[k]]] : [interfaceSize, interfaceOf[k]];
    firsts[rank].set([isStray ? index : ~index, counts[index]], 2 * group);
    counts[index] += all[rank].sizes[group];
  });
  const interiorSize = sharedCopy(cellSizes.map((size, cell) => size + strays[cell]));
  return { hierarchy: measureHierarchy(levels, interfaceSize, interiorSize), firsts };
}

/**
 * Fills in the spots of the separators' vertices. They count in the order of their turns, then of the ranks, then of
 * `sharing`, whose own weights they have. One that only a single cell needs is a stray, and is eliminated with that cell. Rank 0 sees only the groups, whose number goes with the cells.
 */
export function placeSeparators(
  job: Job,
  { dissection, graph }: Dissected,
  { weights, ...sharing }: Sharing & Pick<Graph, "weights">,
  turnOf: (v: number) => number,
  spots: Spots,
): Hierarchy {
  const { depth, order, begin, end } = dissection;
  const cellCount = 2 ** depth;
  const cellSizes = reduce(job, "sum", () =>
    Array.from({ length: cellCount }, (_, cell) =>
      weightOf(graph, order, begin[cellCount + cell], end[cellCount + cell]),
    ),
  );
  const { groups, groupOf } = job.once(() => findGroups(sharing, cellCount, turnOf, weights));
  const all = job.gather(groups);
  const numbered = all && job.once(() => numberGroups(all, cellSizes));
  const hierarchy = job.broadcast(numbered?.hierarchy);
  const firsts = job.allToAll(numbered?.firsts)[0];
  job.once(() => {
    const next = firsts.slice();
    sharing.vertices.forEach((v, s) => {
      const where = next[2 * groupOf[s]];
      const place = next[2 * groupOf[s] + 1];
      const weight = weights?.[v] ?? 1;
      next[2 * groupOf[s] + 1] += weight;
      spots[2 * v] = where;
      spots[2 * v + 1] =
        where < 0 ? 2 * place : 2 * (cellSizes[where] + place) + Number(place % LARGEST_STRAY_GROUP < weight);
    });
  });
  return hierarchy;
}

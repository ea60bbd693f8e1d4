/** Where each vertex lies in the cells, found without any rank's knowing of all vertices. */
import { concatenate, largestOf, lengthsOf, startsOf } from "../../matrix/arrays.js";
import { sharedInt32 } from "../../matrix/shared.js";
import type { Job } from "../../runtime/index.js";
import { weightOf } from "../bisect/ordering.js";
import { measureHierarchy, type Hierarchy } from "../cells/hierarchy.js";
import { buildInterfaces, INTERIOR } from "../cells/interfaces.js";
import { pick } from "../cells/restrict.js";
import type { Sharing } from "../cells/sharing.js";
import { reduce } from "../exchange/team.js";
import { numberSets, pickSets, positionsByKey, sharedCopy, type Sets } from "../graph/sets.js";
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
  readonly cells: Sets;
  readonly turns: Int32Array;
  readonly sizes: Int32Array;
}

function findGroups(
  { vertices, cells }: Sharing,
  turnOf: (v: number) => number,
  weights: Int32Array | undefined,
): { groups: Groups; groupOf: Int32Array } {
  const turns = vertices.map(turnOf);
  const { numberOf: groupOf, first } = numberSets(cells, turns);
  const sizes = sharedInt32(first.length);
  for (let s = 0; s < groupOf.length; s++) sizes[groupOf[s]] += weights ? weights[vertices[s]] : 1;
  return { groups: { cells: pickSets(cells, first), turns: pick(turns, first), sizes }, groupOf };
}

/** For each rank's groups: the cell or ~interface, and the first place among its strays or members. */
function numberGroups(all: readonly Groups[], cellSizes: Float64Array): { hierarchy: Hierarchy; firsts: Int32Array[] } {
  const [turns, sizes] = [concatenate(all.map(({ turns }) => turns)), concatenate(all.map(({ sizes }) => sizes))];
  const start = startsOf(concatenate(all.map(({ cells }) => lengthsOf(cells.start, 0, cells.count))));
  const inTurn = positionsByKey(turns, largestOf(turns) + 1).items;
  const cells = pickSets(
    { count: turns.length, start, items: concatenate(all.map(({ cells }) => cells.items)) },
    inTurn,
  );
  const { levels, interfaceOf } = buildInterfaces(cellSizes.length, cells);
  const [interfaceSize, strays] = [sharedInt32(levels[0].interfaces), sharedInt32(cellSizes.length)];
  const joined = sharedInt32(2 * turns.length);
  for (let k = 0; k < inTurn.length; k++) {
    const isStray = interfaceOf[k] === INTERIOR;
    const counts = isStray ? strays : interfaceSize;
    const index = isStray ? cells.items[cells.start[k]] : interfaceOf[k];
    joined[2 * inTurn[k]] = isStray ? index : ~index;
    joined[2 * inTurn[k] + 1] = counts[index];
    counts[index] += sizes[inTurn[k]];
  }
  let at = 0;
  const firsts = all.map(({ sizes }) => joined.subarray(at, (at += 2 * sizes.length)));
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
  const { groups, groupOf } = job.once(() => findGroups(sharing, turnOf, weights));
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

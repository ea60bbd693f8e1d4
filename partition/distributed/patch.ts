/**
 * Nested dissection of a graph that no rank has whole. The top is cut where the vertices lie (top.ts). Each subtree
 * below it, and each separator of it, then goes to one rank, which dissects its patch of the graph on its own.
 */
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import { measureSpans } from "../bisect/spans.js";
import { shareSeparators, type Sharing } from "../cells/sharing.js";
import { dissect, dissectPieces, setDenseAside, type DissectOptions } from "../dissect/dissect.js";
import { cutTop, SMALLEST_BANDED, type Piece } from "../dissect/top.js";
import { totalOf, updateGhosts, type Halo } from "../exchange/halo.js";
import { moveVector } from "../exchange/runs.js";
import { alone, consult, type Team } from "../exchange/team.js";
import { fetch, request, reversed, transfer } from "../exchange/transfer.js";
import { lowerBound } from "../graph/sets.js";
import type { Dissection, Graph } from "../graph/types.js";
import { gatherGraph, isScattered, moveGraph, renumberAlongCurve, type DistributedGraph } from "./graph.js";

/** A rank's part of a graph whose vertices are numbered by their positions in the order of the top. */
export interface Patch {
  readonly graph: Graph;
  readonly halo: Halo;
  /** The nodes of other ranks are empty. */
  readonly dissection: Dissection;
  /** Nodes from this level down have no ghosts in the nodes below them. The root has level 1. */
  readonly firstInnerLevel: number;
  /** The size of the largest subtree that one rank had to take. */
  readonly largestSubtree: number;
  /** Takes two numbers for each vertex from the patches to the vertices' owners. */
  readonly toOwners: (pairs: Int32Array) => Int32Array;
  /** Where it was found while the cells were ordered. */
  readonly sharing?: Sharing;
}

/** Subtrees go to their leaders, and any other piece with the one before it, so that a rank gets a run of the order. */
function shareOut(pieces: readonly Piece[], ranks: number, total: number): { homes: number[]; starts: Int32Array } {
  let home = 0;
  const homes = pieces.map(({ isOpen, leader }) => (home = isOpen ? leader : home));
  const firstOf = (rank: number): number => pieces[homes.findIndex((home) => home >= rank)]?.first ?? total;
  return { homes, starts: Int32Array.from({ length: ranks + 1 }, (_, rank) => firstOf(rank)) };
}

/** Each vertex's position in the order of all ranks, in which a piece keeps its vertices as they were numbered. */
function findPositions(team: Team, halo: Halo, order: Int32Array, pieces: readonly Piece[]): Int32Array {
  const held = pieces.filter(({ begin, end }) => begin < end);
  const questions = held.map(({ node, leader, begin, end }) => ({ topic: node, leader, body: end - begin }));
  const before = consult(team, questions, (counts) => {
    let sum = 0;
    return counts.map((count) => (sum += count) - count);
  });
  const position = team.once(() => sharedInt32(halo.own + halo.ghosts.length));
  team.forEach("number", held.length, (index) => {
    const { node, first, begin, end } = held[index];
    for (let k = begin, next = first + before.get(node)!; k < end; k++) position[order[k]] = next++;
  });
  updateGhosts(team, halo, position);
  return position;
}

/** A patch's vertices are in order already, and those of the top's separators have their marks. */
function startOrder(halo: Halo, pieces: readonly Piece[]): { order: Int32Array; slot: Int32Array } {
  const { first, own, ghosts } = halo;
  const [order, slot] = [sharedInt32(own), sharedInt32(own + ghosts.length)];
  for (let v = 0; v < own; v++) order[v] = v;
  const withinOwn = (position: number): number => Math.min(own, Math.max(0, position - first));
  const withinGhosts = (position: number): number => own + lowerBound(ghosts, 0, ghosts.length, position);
  for (const piece of pieces.filter(({ isOpen }) => !isOpen)) {
    for (const within of [withinOwn, withinGhosts])
      slot.fill(~piece.level, within(piece.first), within(piece.first + piece.size));
  }
  return { order, slot };
}

/** Only planes are found by many ranks together. */
export function needsOneRank({ coordinates, parts }: DistributedGraph): boolean {
  return coordinates === undefined || parts !== undefined;
}

export interface PatchOptions extends Pick<DissectOptions, "depth" | "alongAxes"> {
  /** Whether the separators will be shared among the cells, which can start early. */
  readonly shares?: boolean;
}

/** Rank 0's patch is the whole graph. */
export function dissectOnRoot(team: Team, spread: DistributedGraph, { shares, ...options }: PatchOptions): Patch {
  const { graph, halo, coordinates, parts } = gatherGraph(team, spread);
  let sharing: Sharing | undefined;
  const meanwhile = shares
    ? (outline: Dissection): void => void (sharing = shareSeparators(graph, outline))
    : undefined;
  const dissection =
    team.rank === 0
      ? dissect(alone(team), graph, { ...options, coordinates, parts, meanwhile })
      : team.once(() => emptyDissection(options.depth));
  const [from, to] = [halo, spread.halo].map(({ starts }) => Float64Array.from(starts, (start) => 2 * start));
  return {
    graph,
    halo,
    dissection,
    firstInnerLevel: 1,
    largestSubtree: totalOf(halo),
    toOwners: (pairs) => moveVector(team, from, to, pairs),
    sharing: team.once(() => sharing),
  };
}

function emptyDissection(depth: number): Dissection {
  const nodes = sharedInt32(2 ** (depth + 1));
  return { depth, order: sharedInt32(0), begin: nodes, end: nodes, startsFront: sharedUint8(0) };
}

/** The result does not depend on the ranks. */
export function dissectDistributed(team: Team, spread: DistributedGraph, options: PatchOptions): Patch {
  if (needsOneRank(spread)) return dissectOnRoot(team, spread, options);
  const dissectAsNumbered = team.ranks === 1 ? dissectOnRoot : dissectByPlanes;
  if (totalOf(spread.halo) < SMALLEST_BANDED || !isScattered(team, spread))
    return dissectAsNumbered(team, spread, options);
  const { back, ...compact } = renumberAlongCurve(team, spread);
  const patch = dissectAsNumbered(team, compact, options);
  const { toOwners } = patch;
  return { ...patch, toOwners: (pairs) => fetch(team, back, toOwners(pairs), spread.halo.own, 2) };
}

function dissectByPlanes(
  team: Team,
  { graph, halo, coordinates }: DistributedGraph,
  { depth, alongAxes }: PatchOptions,
): Patch {
  const { order, slot, sparse } = setDenseAside(team, halo, graph);
  const ordering = { graph, weights: undefined, order, slot };
  const spans = measureSpans(team, halo, ordering, coordinates!, alongAxes);
  const top = cutTop(team, halo, ordering, spans, sparse, depth);
  const root = top[top.length - 1];
  const [total, first] = [totalOf(halo), root.first + root.size];
  const dense = { ...root, node: 0, level: 0, begin: sparse, end: halo.own, first, size: total - first, isOpen: false };
  const pieces = [...top, dense];

  const { homes, starts } = shareOut(pieces, team.ranks, total);
  const position = findPositions(team, halo, order, pieces);
  const back = request(team, starts, position.subarray(0, halo.own));
  const patch = moveGraph(team, reversed(back), starts, graph, position);
  const patchOrdering = { graph: patch.graph, weights: undefined, ...team.once(() => startOrder(patch.halo, pieces)) };
  const values = team.once(() => sharedInt32(spans.stride * patchOrdering.slot.length));
  transfer(team, reversed(back), spans.values, values, spans.stride);

  const own = top
    .filter((_, index) => homes[index] === team.rank)
    .map(({ first, size, ...piece }) => ({
      ...piece,
      begin: first - patch.halo.first,
      end: first + size - patch.halo.first,
    }));
  const dissection = dissectPieces(team, patchOrdering, { spans: { ...spans, values }, parts: undefined }, own, {
    depth,
  });
  const most = (of: (piece: Piece) => number): number =>
    top.reduce((largest, piece) => Math.max(largest, of(piece)), 0);
  return {
    ...patch,
    dissection,
    toOwners: (pairs) => fetch(team, back, pairs, halo.own, 2),
    firstInnerLevel: most(({ level }) => level),
    largestSubtree: most(({ isOpen, size }) => (isOpen ? size : 0)),
  };
}

/**
 * Nested dissection of a graph that no rank has whole. The top is cut where the vertices lie (top.ts). Each subtree
 * below it, and each separator of it, then goes to one rank, which dissects its patch of the graph on its own.
 */
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import type { Ordering } from "../bisect/ordering.js";
import { liesOnGrid, measureSpans, type Spans } from "../bisect/spans.js";
import { shareSeparators, type Sharing } from "../cells/sharing.js";
import { countsBefore } from "../dissect/band.js";
import { setDenseAside } from "../dissect/dense.js";
import { dissectPieces, type LocalPiece } from "../dissect/dissect.js";
import { spansOfParts } from "../dissect/top-parts.js";
import { cutTop, type Piece } from "../dissect/top.js";
import { orderAsOneCell } from "../dissect/undissected.js";
import { isScattered, totalOf, updateGhosts, type Halo } from "../exchange/halo.js";
import { consult, holdsEverywhere, type Team } from "../exchange/team.js";
import { fetch, request, reversed, transfer } from "../exchange/transfer.js";
import { lowerBound } from "../graph/sets.js";
import type { Dissection } from "../graph/types.js";
import type { LocalGraph } from "../quotient/contract.js";
import { moveGraph, renumberAlongCurve, type DistributedGraph } from "./graph.js";
import { graphOfNodes } from "./nodes.js";

/** A rank's part of the graph of the mesh nodes, in which each subtree and separator of the top is whole. */
export interface Patch extends LocalGraph {
  /** The nodes of other ranks are empty. */
  readonly dissection: Dissection;
  /** Nodes from this level down have no ghosts in the nodes below them. The root has level 1. */
  readonly firstInnerLevel: number;
  /** From the spots of the patch's vertices to those of the rank's own unknowns. */
  readonly toOwners: (spots: Int32Array) => Int32Array;
  /** Where it was found while the cells were ordered. */
  readonly sharing?: Sharing;
}

export interface PatchOptions {
  /** The number of levels of separators above the cells. */
  readonly depth: number;
  /** Whether planes must cross the axes, even on a grid whose diagonals hold fewer points. */
  readonly alongAxes?: boolean;
  /** Whether the separators will be shared among the cells, which can start early. */
  readonly shares?: boolean;
  /** Whether the depth may be 0 instead, where minimum degree alone gives a cheap factor. */
  readonly mayBeOneCell?: boolean;
  readonly gatheredEdges?: number;
}

/** Such a graph takes 8 MB, and one thread dissects it in a few tenths of a second. */
const GATHERED_EDGES = 2 ** 21;
/** A smaller grid fits in the cache however it is numbered. */
const SMALLEST_RENUMBERED = 2 ** 15;

/** The result does not depend on the ranks or the threads. */
export function dissectDistributed(team: Team, unknowns: DistributedGraph, options: PatchOptions): Patch {
  const isGrid = unknowns.coordinates && liesOnGrid(team, unknowns.halo, unknowns.graph, unknowns.coordinates);
  const { toUnknowns, ...nodes } = graphOfNodes(team, isGrid ? unknowns : { ...unknowns, coordinates: undefined });
  const { graph, halo, parts } = nodes;
  const isRenumbered = isGrid && !parts && totalOf(halo) >= SMALLEST_RENUMBERED && isScattered(team, graph, halo);
  if (!isRenumbered) return via(dissectAsNumbered(team, nodes, options), toUnknowns);
  const { back, ...compact } = renumberAlongCurve(team, nodes);
  return via(dissectAsNumbered(team, compact, options), (spots) => toUnknowns(fetch(team, back, spots, halo.own, 2)));
}

function via(patch: Patch, further: Patch["toOwners"]): Patch {
  const { toOwners } = patch;
  return { ...patch, toOwners: (spots) => further(toOwners(spots)) };
}

/** The pieces of the top that a rank is to finish. */
interface Share extends Pick<Patch, "halo" | "toOwners"> {
  readonly ordering: Ordering;
  readonly spans: Spans | undefined;
  readonly pieces: readonly LocalPiece[];
}

function dissectAsNumbered(
  team: Team,
  { graph, halo, coordinates, parts }: DistributedGraph,
  options: PatchOptions,
): Patch {
  const { order, slot, sparse } = setDenseAside(team, halo, graph);
  const ordering = { graph, order, slot };
  const spans = coordinates && measureSpans(team, halo, ordering, coordinates, options.alongAxes);
  const top = cutTop(team, halo, ordering, sparse, {
    gatheredEdges: GATHERED_EDGES,
    ...options,
    spans,
    parts: parts && spansOfParts(team, halo, ordering, parts),
  });
  const here: Share = { halo, ordering, spans, pieces: top, toOwners: (spots) => spots };
  const share = team.ranks === 1 ? here : handOut(team, here, top);
  const patch = { graph: share.ordering.graph, halo: share.halo, toOwners: share.toOwners };

  const isTried = options.mayBeOneCell === true && top.length === 1 && !spans && !parts;
  const oneCell = isTried && tryOneCell(team, share);
  if (oneCell) return { ...patch, dissection: oneCell, firstInnerLevel: 1 };

  let sharing: Sharing | undefined;
  const meanwhile = (outline: Dissection): void => void (sharing = shareSeparators(patch.graph, outline));
  const dissection = dissectPieces(team, share.ordering, share.pieces, {
    depth: options.depth,
    spans: share.spans,
    isArranged: isTried,
    meanwhile: options.shares && team.ranks === 1 && team.threads > 1 ? meanwhile : undefined,
  });
  const firstInnerLevel = top.reduce((deepest, { level }) => Math.max(deepest, level), 0);
  return { ...patch, dissection, firstInnerLevel, sharing: team.once(() => sharing) };
}

/** One rank has the whole graph. */
function tryOneCell(team: Team, { ordering, pieces: [root] }: Share): Dissection | undefined {
  const dissection = team.once(() => {
    if (root) return orderAsOneCell(ordering, root.end);
    return { depth: 0, order: ordering.order, begin: sharedInt32(2), end: sharedInt32(2), startsFront: sharedUint8(0) };
  });
  return holdsEverywhere(team, () => dissection !== undefined) ? dissection : undefined;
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
  const before = consult(team, questions, countsBefore);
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

/** Moves each piece to its rank. The vertices are then numbered by their positions in the order of the top. */
function handOut(team: Team, { halo, ordering, spans }: Share, top: readonly Piece[]): Share {
  const root = top[top.length - 1];
  const [total, first] = [totalOf(halo), root.first + root.size];
  const dense = {
    ...root,
    node: 0,
    level: 0,
    begin: root.end,
    end: halo.own,
    first,
    size: total - first,
    isOpen: false,
  };
  const pieces = [...top, dense];

  const { homes, starts } = shareOut(pieces, team.ranks, total);
  const position = findPositions(team, halo, ordering.order, pieces);
  const back = request(team, starts, position.subarray(0, halo.own));
  const patch = moveGraph(team, reversed(back), starts, ordering.graph, position);
  const lists = team.once(() => startOrder(patch.halo, pieces));
  const values = spans && team.once(() => sharedInt32(spans.stride * lists.slot.length));
  if (spans) transfer(team, reversed(back), spans.values, values!, spans.stride);
  const offset = patch.halo.first;
  return {
    halo: patch.halo,
    ordering: { graph: patch.graph, ...lists },
    spans: spans && { ...spans, values: values! },
    pieces: top
      .filter((_, index) => homes[index] === team.rank)
      .map(({ node, isOpen, first, size }) => ({ node, isOpen, begin: first - offset, end: first + size - offset })),
    toOwners: (spots) => fetch(team, back, spots, halo.own, 2),
  };
}

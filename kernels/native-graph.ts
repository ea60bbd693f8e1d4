/** The C kernels behind the `GraphKernels` interface. kernels/c/graph.c takes the arguments apart. */
import type { GraphKernels } from "./contract/graph.js";

export type NativeGraphCalls = Record<
  keyof GraphKernels,
  (...parts: (Int32Array | Uint8Array | Float64Array | number | undefined)[]) => number
>;

// prettier-ignore
export function bindNativeGraph(c: NativeGraphCalls): GraphKernels {
  return {
    match: (graph, heaviest, pairs) => c.match(
      graph.vertices, graph.start, graph.neighbours, graph.weights, graph.edgeWeights,
      heaviest,
      pairs.start, pairs.items, pairs.holder,
    ),
    contract: (fine, groups, run, coarse, edgeTo) => c.contract(
      fine.start, fine.neighbours, fine.weights, fine.edgeWeights,
      groups.start, groups.items, groups.holder,
      run.begin, run.end, run.at,
      coarse.start, coarse.neighbours, coarse.weights, coarse.edgeWeights,
      edgeTo,
    ),
    extract: (graph, { list, slot, level }, into, walls) => c.extract(
      graph.start, graph.neighbours, graph.weights,
      list.length, list, slot, level,
      into.start, into.neighbours, into.weights,
      walls,
    ),
    restrict: (coarse, fine, slot, into, holder) => c.restrict(
      coarse.start, coarse.neighbours, coarse.holder,
      fine.vertices, fine.list, slot, fine.weights,
      into.start, into.neighbours, into.weights, into.list, holder,
    ),
    search: (graph, seeds, reach, found) => c.search(
      graph.vertices, graph.start, graph.neighbours, graph.weights,
      seeds, reach,
      found.queue, found.seen, found.levelEnd, found.levelWeight,
    ),
    refine: (graph, sides, patience, work) => c.refine(
      graph.vertices, graph.start, graph.neighbours, graph.weights,
      sides.side, sides.weight, sides.separator, sides.separatorSize,
      patience, work,
    ),
    minimumDegree: (graph, { list, slot }, startsFront, local, mostFlops) => c.minimumDegree(
      graph.start, graph.neighbours, graph.weights,
      list.length, list, slot,
      startsFront, local, mostFlops,
    ) === 1,
    sweep: (graph, seed, found, sides) => c.sweep(
      graph.vertices, graph.start, graph.neighbours, graph.weights, graph.walls,
      seed,
      found.queue, found.seen, found.levelEnd, found.levelWeight,
      sides.side, sides.weight, sides.separator,
    ),
    project: (coarseSide, holder, vertices, sides) => c.project(coarseSide, holder, vertices, sides.side, sides.separator),
    split: ({ order, slot }, { begin, end, level }, side, spare) => c.split(order, slot, begin, end, level, side, spare),
    surveyRows: (rows, origin, { begin, end }, totals) => c.surveyRows(
      rows.start, rows.neighbours, rows.values,
      origin, begin, end, totals,
    ),
    hashRows: (graph, keys, { begin, end }, hashes) => c.hashRows(graph.start, graph.neighbours, keys, begin, end, hashes),
    labelTwins: (graph, most, { begin, end }, labels) => c.labelTwins(
      graph.start, graph.neighbours, graph.numbers, graph.hashes,
      most, begin, end, labels,
    ),
    listCellEntries: (rows, where, batch, start, into) => c.listCellEntries(
      rows.start, rows.neighbours, rows.values, rows.mirrored,
      where.spots, where.firstSide, where.sideInterface, where.sideStart, where.cellsOf.start, where.cellsOf.items,
      batch.begin, batch.end, batch.sources, batch.tags, batch.targets,
      start, into?.later, into?.lower, into?.upper, into?.diagonal,
    ),
    factorSymbolically: (pattern, cell, record, work) => c.factorSymbolically(
      pattern.entryStart, pattern.later, pattern.startsFront,
      cell.base, cell.interior, cell.places,
      record, record.length, work,
    ),
  };
}

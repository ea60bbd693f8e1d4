/** Replaces a strip of an element by its coarse part: block (r, c) becomes V_r' A_rc W_c. */
import { subBlock, type Block } from "../../../kernels/index.js";
import { allocateBlock } from "../../blocks/operations.js";
import type { Context } from "../levels/context.js";
import type { Level } from "../levels/level.js";
import type { CoarseBases } from "../levels/method.js";
import { region, within } from "../levels/region.js";

/** `columns` gives W. */
export interface Projection extends CoarseBases {
  /** Likewise V. */
  readonly rows: (side: number) => Block | undefined;
  /** Whether a side's diagonal block stays as it is. If not, `writeDiagonal` knows its sum over all sides. */
  readonly keepsDiagonal: (side: number) => boolean;
  readonly writeDiagonal: (side: number, to: Block) => void;
}

/** The delayed unknowns stay as they are, so their couplings change on one side only. */
function projectDelayed({ heap, kernels, symmetric }: Context, level: Level, bases: Projection, domain: number): void {
  const { elements, topology } = level;
  const [first, end, count] = [topology.firstSide[domain], topology.firstSide[domain + 1], elements.delayed[domain]];
  let order = 0;
  for (let side = first; side < end; side++) order += bases.kept(side);
  const at = heap.allocate(elements.delayedWords(domain, order));
  const [columns, rows] = elements.delayedBlocks(domain, at, order);
  kernels.copy(
    "N",
    subBlock(elements.delayedBlocks(domain)[0], 0, 0, count, count),
    subBlock(columns, 0, 0, count, count),
  );
  for (let side = first, start = 0; side < end; start += bases.kept(side++)) {
    const [below, beside] = elements.delayedCoupling(side);
    const [v, w, kept] = [bases.rows(side), bases.columns(side), bases.kept(side)];
    if (v) kernels.gemm("TN", 1, v, below, 0, subBlock(columns, count + start, 0, kept, count));
    else kernels.copy("N", below, subBlock(columns, count + start, 0, kept, count));
    if (symmetric || kept === 0) continue;
    if (w) kernels.gemm("NN", 1, beside, w, 0, subBlock(rows, 0, start, count, kept));
    else kernels.copy("N", beside, subBlock(rows, 0, start, count, kept));
  }
  heap.free(elements.delayedAt[domain]);
  elements.delayedAt[domain] = at;
}

export function projectStrip(context: Context, level: Level, bases: Projection, s: number): void {
  const { kernels, symmetric } = context;
  const { elements, topology } = level;
  const strip = elements.strip(s);
  const domain = elements.domainOf(s);
  const first = elements.firstSide(s);
  const end = elements.endSide(s);
  const firstRowSide = symmetric ? first : topology.firstSide[domain];
  const endRowSide = topology.firstSide[domain + 1];
  const { kept } = bases;
  const keptIn = (from: number, to: number): number => {
    let sum = 0;
    for (let side = from; side < to; side++) sum += kept(side);
    return sum;
  };

  if (elements.carriesDelayed(s)) projectDelayed(context, level, bases, domain);

  const width = keptIn(first, end);
  const half = region(allocateBlock(context, strip.rows, width), strip.row, 0);
  for (let side = first, column = 0; side < end; column += kept(side++)) {
    const start = elements.offset[side];
    const size = elements.sideSize(side);
    const q = bases.columns(side);
    const firstRow = symmetric ? start + size : 0;
    const from = within(strip, firstRow, start, elements.order[domain] - firstRow, size);
    const to = within(half, firstRow, column, from.rows, kept(side));
    if (q) kernels.gemm("NN", 1, from, q, 0, to);
    else kernels.copy("N", from, to);
  }

  const height = keptIn(firstRowSide, endRowSide);
  const coarse = allocateBlock(context, height, width);
  for (let side = firstRowSide, row = 0, column = 0; side < endRowSide; row += kept(side++)) {
    const start = elements.offset[side];
    const size = elements.sideSize(side);
    const q = bases.rows(side);
    const from = within(half, start, 0, size, symmetric ? column : width);
    const to = subBlock(coarse, row, 0, kept(side), from.columns);
    if (q) kernels.gemm("TN", 1, q, from, 0, to);
    else kernels.copy("N", from, to);
    if (side < first || side >= end) continue;

    const diagonal = subBlock(coarse, row, column, kept(side), kept(side));
    if (bases.keepsDiagonal(side)) kernels.copy("N", within(strip, start, start, size, size), diagonal);
    else if (level.isFirstSide(side)) bases.writeDiagonal(side, diagonal);
    else kernels.fill(diagonal, 0);
    column += kept(side);
  }
  context.heap.free(half.at);
  context.heap.free(strip.at);
  elements.at[s] = coarse.at;
}

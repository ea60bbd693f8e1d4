/** Replaces a strip of a scaled element by its coarse part: block (r, c) becomes Q_r' A_rc Q_c. */
import { block, subBlock, type Block } from "../../kernels/index.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";
import { region, within } from "./region.js";
import { setIdentity } from "./scaler.js";

/** What this rank knows of the interfaces that it shares. */
export interface CoarseBases {
  /** The number of columns of Q that each keeps. */
  readonly kept: Float64Array;
  /** Those columns, unless they are all, and Q is the identity. */
  readonly at: Float64Array;
  readonly refused: Float64Array;
}

export function projectStrip(context: Context, level: Level, bases: CoarseBases, s: number): void {
  const { job, kernels, definite } = context;
  const { elements, topology } = level;
  const { sideInterface } = topology;
  const strip = elements.strip(s);
  const domain = elements.domainOf(s);
  const [first, end] = [elements.firstSide(s), elements.endSide(s)];
  const [firstRowSide, endRowSide] = [definite ? first : topology.firstSide[domain], topology.firstSide[domain + 1]];
  const kept = (side: number): number => bases.kept[sideInterface[side]];
  const keptIn = (from: number, to: number): number => {
    let sum = 0;
    for (let side = from; side < to; side++) sum += kept(side);
    return sum;
  };
  const basis = (side: number): Block | undefined =>
    kept(side) < elements.sideSize(side)
      ? block(bases.at[sideInterface[side]], elements.sideSize(side), kept(side))
      : undefined;

  const width = keptIn(first, end);
  const half = region(block(job.heap.allocate(strip.rows * width), strip.rows, width), strip.row, 0);
  for (let side = first, column = 0; side < end; column += kept(side++)) {
    const [start, size, q] = [elements.offset[side], elements.sideSize(side), basis(side)];
    const firstRow = definite ? start + size : 0;
    const from = within(strip, firstRow, start, elements.order[domain] - firstRow, size);
    const to = within(half, firstRow, column, from.rows, kept(side));
    if (q) kernels.gemm("NN", 1, from, q, 0, to);
    else kernels.copy("N", from, to);
  }

  const height = keptIn(firstRowSide, endRowSide);
  const coarse = block(job.heap.allocate(height * width), height, width);
  for (let side = firstRowSide, row = 0, column = 0; side < endRowSide; row += kept(side++)) {
    const [start, size, q] = [elements.offset[side], elements.sideSize(side), basis(side)];
    const from = within(half, start, 0, size, definite ? column : width);
    const to = subBlock(coarse, row, 0, kept(side), from.columns);
    if (q) kernels.gemm("TN", 1, q, from, 0, to);
    else kernels.copy("N", from, to);
    if (side < first || side >= end) continue;

    // The diagonal blocks of all sides sum to the identity, so the first can have all of it.
    const p = sideInterface[side];
    const diagonal = subBlock(coarse, row, column, kept(side), kept(side));
    if (bases.refused[p]) kernels.copy("N", within(strip, start, start, size, size), diagonal);
    else if (side === level.sideOf(p, 0)) setIdentity(context, diagonal);
    else kernels.fill(diagonal, 0);
    column += kept(side);
  }
  job.heap.free(half.at);
  job.heap.free(strip.at);
  elements.at[s] = coarse.at;
}

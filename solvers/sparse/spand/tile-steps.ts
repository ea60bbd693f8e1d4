/** The steps of a right-looking factorization of a front's interior, on panel j and a later tile i. */
import { block, type Block } from "../../../kernels/index.js";
import type { Context } from "../levels/context.js";
import { within, type Region } from "../levels/region.js";
import { Count, type Tally } from "../levels/tally.js";
import type { Fronts } from "./fronts.js";

export interface TileSteps {
  factorPanel(domain: number, j: number): void;
  solve(domain: number, j: number, i: number): void;
  update(domain: number, j: number, i: number): void;
  /** After the last panel. */
  finish(domain: number): void;
}

/** The rows of the tiles from `firstTile` up to `endTile`, in the columns of one tile. */
type Cutter = (part: Region, firstTile: number, endTile: number, columnTile: number) => Block;

function cutter(fronts: Fronts, domain: number): Cutter {
  return (part, firstTile, endTile, columnTile) => {
    const row = fronts.start(domain, firstTile);
    const column = fronts.start(domain, columnTile);
    return within(
      part,
      row,
      column,
      fronts.start(domain, endTile) - row,
      fronts.start(domain, columnTile + 1) - column,
    );
  };
}

export function choleskySteps({ kernels, smallestPivot }: Context, fronts: Fronts, tally: Tally): TileSteps {
  return {
    factorPanel(domain, j) {
      const pivot = cutter(fronts, domain)(fronts.left(domain), j, j + 1, j);
      if (!tally.broken && !kernels.potrf(pivot, pivot.rows, smallestPivot)) tally.addBreakdown(domain);
      tally.addPivots(domain, pivot, 0);
    },
    solve(domain, j, i) {
      const cut = cutter(fronts, domain);
      const left = fronts.left(domain);
      if (!tally.broken) kernels.trsm("RLTN", cut(left, j, j + 1, j), cut(left, i, i + 1, j));
    },
    update(domain, j, i) {
      if (tally.broken) return;
      const cut = cutter(fronts, domain);
      const left = fronts.left(domain);
      const end = fronts.tiles(domain);
      const target = i < fronts.panels(domain) ? left : fronts.strip(domain, i);
      const own = cut(left, i, i + 1, j);
      kernels.syrk("N", -1, own, 1, cut(target, i, i + 1, i));
      kernels.gemm("NT", -1, cut(left, i + 1, end, j), own, 1, cut(target, i + 1, end, i));
    },
    finish() {},
  };
}

/** Pivots are sought in all of the interior's remaining rows, not only in the diagonal tile. */
export function luSteps({ job, kernels, smallestPivot }: Context, fronts: Fronts, tally: Tally): TileSteps {
  const swapsOf = (domain: number, j: number): number => fronts.pivotsAt(domain) + fronts.start(domain, j);
  const upperPart = (domain: number, i: number): Region =>
    i < fronts.panels(domain) ? fronts.left(domain) : fronts.top(domain);
  return {
    factorPanel(domain, j) {
      const panel = cutter(fronts, domain)(fronts.left(domain), j, fronts.panels(domain), j);
      const perturbed = kernels.getrf(panel, panel.columns, panel.rows, swapsOf(domain, j), smallestPivot);
      tally.add(domain, Count.perturbed, perturbed);
      tally.addPivots(domain, panel, swapsOf(domain, j));
    },
    solve(domain, j, i) {
      const cut = cutter(fronts, domain);
      const left = fronts.left(domain);
      const panels = fronts.panels(domain);
      const pivot = cut(left, j, j + 1, j);
      kernels.laswp(cut(upperPart(domain, i), j, panels, i), swapsOf(domain, j), pivot.rows);
      kernels.trsm("LLNU", pivot, cut(upperPart(domain, i), j, j + 1, i));
      if (i >= panels) kernels.trsm("RUNN", pivot, cut(left, i, i + 1, j));
    },
    update(domain, j, i) {
      const cut = cutter(fronts, domain);
      const left = fronts.left(domain);
      const panels = fronts.panels(domain);
      const upper = upperPart(domain, i);
      const end = fronts.tiles(domain);
      const u = cut(upper, j, j + 1, i);
      const endOfUpper = i < panels ? end : panels;
      kernels.gemm("NN", -1, cut(left, j + 1, endOfUpper, j), u, 1, cut(upper, j + 1, endOfUpper, i));
      if (i < panels) return;
      kernels.gemm("NN", -1, cut(left, panels, end, j), u, 1, cut(fronts.strip(domain, i), panels, end, i));
    },
    // The columns to the left of a panel were still being read when it swapped its rows.
    finish(domain) {
      const left = fronts.left(domain);
      for (let j = 1; j < fronts.panels(domain); j++) {
        const start = fronts.start(domain, j);
        const swaps = swapsOf(domain, j);
        const width = fronts.start(domain, j + 1) - start;
        kernels.laswp(block(left.at + start, left.columns - start, start, left.stride), swaps, width);
        for (let i = 0; i < width; i++) job.heap.words[swaps + i] += start;
      }
    },
  };
}

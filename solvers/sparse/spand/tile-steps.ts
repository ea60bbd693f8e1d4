/**
 * The steps of a right-looking factorization of a front's interior, on panel j and a later tile i. A panel also has the
 * columns that earlier ones found no pivot for.
 */
import { block, subBlock, type Block } from "../../../kernels/index.js";
import { consecutive } from "../../../matrix/arrays.js";
import { allocateBlock } from "../../blocks/operations.js";
import type { Context } from "../levels/context.js";
import type { Level } from "../levels/level.js";
import { within, type Region } from "../levels/region.js";
import { StepWriter } from "../levels/step-writer.js";
import type { Fronts } from "./fronts.js";
import { choleskyFloor, triesCholesky } from "./pivoting.js";

export interface TileSteps {
  factorPanel(domain: number, j: number): void;
  solve(domain: number, j: number, i: number): void;
  update(domain: number, j: number, i: number): void;
  /** After the last panel: writes the front's step. */
  finish(domain: number): void;
}

/** The rows from `row` up to `endRow`, in the columns of one tile. */
function inTile(fronts: Fronts, domain: number, part: Region, [row, endRow]: [number, number], tile: number): Block {
  const column = fronts.start(domain, tile);
  return within(part, row, column, endRow - row, fronts.start(domain, tile + 1) - column);
}

/** The rows from `row` up to `endRow`, in the columns of a panel's pivots. */
function inPanel(fronts: Fronts, domain: number, [row, endRow]: [number, number], j: number): Block {
  const { first, end } = fronts.taken(domain, j);
  return within(fronts.left(domain), row, first, endRow - row, end - first);
}

function pivotPanel(level: Level, fronts: Fronts, domain: number, j: number): void {
  const { first } = fronts.taken(domain, j);
  fronts.record(domain, j, fronts.pivots(domain).factorPanel(level, domain, first, fronts.start(domain, j + 1)));
}

function writeListed(context: Context, level: Level, fronts: Fronts, domain: number): void {
  const pivots = fronts.pivots(domain);
  const moved = context.symmetric ? 0 : level.interior[domain];
  const [unknowns, rows] = [consecutive(0, level.frontOrder(domain)), consecutive(0, moved)];
  for (let j = 0; j < fronts.panels(domain); j++) pivots.reorder(fronts.taken(domain, j), unknowns, rows);
  const factored = fronts.factored(domain, context.symmetric ? pivots.diagonalAt(0) : 0);
  StepWriter.writeFront(context, level, domain, factored, { unknowns, rows, moved });
}

/** Cholesky as far as it goes, and L D L' from there. */
export function symmetricSteps(context: Context, level: Level, fronts: Fronts): TileSteps {
  const { kernels, heap } = context;
  const { tally } = level;
  const rowsOf = (domain: number, i: number): [number, number] => [
    fronts.start(domain, i),
    fronts.start(domain, i + 1),
  ];

  /** False where the panel is as it was, and is to be pivoted. */
  function tryCholesky(domain: number, j: number): boolean {
    const pivot = inTile(fronts, domain, fronts.left(domain), rowsOf(domain, j), j);
    const factored = allocateBlock(context, pivot.rows, pivot.rows);
    kernels.copy("N", pivot, factored);
    const fails = !tally.broken && !kernels.potrf(factored, pivot.rows, choleskyFloor(context));
    const isTaken = !fails || context.nullPivot === undefined;
    if (isTaken) {
      if (fails) tally.addBreakdown(domain);
      kernels.copy("N", factored, pivot);
      tally.addPivots(domain, pivot, 0);
      fronts.record(domain, j, fronts.start(domain, j + 1), true);
      fronts.pivots(domain).noteCholesky(fronts.taken(domain, j));
    }
    heap.free(factored.at);
    return isTaken;
  }

  return {
    factorPanel(domain, j) {
      const isDefinite = j === 0 ? triesCholesky(context, level) : fronts.isCholesky(domain, j - 1);
      if (!isDefinite || !tryCholesky(domain, j)) pivotPanel(level, fronts, domain, j);
    },
    // A pivoted panel has solved for all its rows already, to test its pivots against them.
    solve(domain, j, i) {
      if (tally.broken || !fronts.isCholesky(domain, j)) return;
      kernels.trsm(
        "RLTN",
        inPanel(fronts, domain, rowsOf(domain, j), j),
        inPanel(fronts, domain, rowsOf(domain, i), j),
      );
    },
    update(domain, j, i) {
      if (tally.broken) return;
      const rows: [number, number] = [fronts.start(domain, i), level.frontOrder(domain)];
      const l = inPanel(fronts, domain, rows, j);
      const c = inTile(
        fronts,
        domain,
        i < fronts.panels(domain) ? fronts.left(domain) : fronts.strip(domain, i),
        rows,
        i,
      );
      if (!fronts.isCholesky(domain, j))
        return kernels.syrkd(l, fronts.pivots(domain).diagonalAt(fronts.taken(domain, j).first), c);
      const [width, rest] = [c.columns, c.rows - c.columns];
      const own = subBlock(l, 0, 0, width, l.columns);
      kernels.syrk("N", -1, own, 1, subBlock(c, 0, 0, width, width));
      kernels.gemm("NT", -1, subBlock(l, width, 0, rest, l.columns), own, 1, subBlock(c, width, 0, rest, width));
    },
    finish(domain) {
      if (!fronts.isCholesky(domain, fronts.panels(domain) - 1)) writeListed(context, level, fronts, domain);
      else StepWriter.writeFront(context, level, domain, fronts.factored(domain, 0));
    },
  };
}

/** Pivots are sought in all of the interior's remaining rows, not only in the diagonal tile. */
export function luSteps(context: Context, level: Level, fronts: Fronts): TileSteps {
  const { kernels } = context;
  const upperPart = (domain: number, i: number): Region =>
    i < fronts.panels(domain) ? fronts.left(domain) : fronts.top(domain);
  return {
    factorPanel: (domain, j) => pivotPanel(level, fronts, domain, j),
    solve(domain, j, i) {
      const { first, end } = fronts.taken(domain, j);
      const rows = inTile(fronts, domain, upperPart(domain, i), [first, level.interior[domain]], i);
      kernels.laswp(rows, fronts.pivots(domain).rowSwapsAt(first), end - first);
      kernels.trsm("LLNU", inPanel(fronts, domain, [first, end], j), subBlock(rows, 0, 0, end - first, rows.columns));
    },
    update(domain, j, i) {
      const { first, end } = fronts.taken(domain, j);
      const u = inTile(fronts, domain, upperPart(domain, i), [first, end], i);
      const subtractFrom = (part: Region, rows: [number, number]): void =>
        kernels.gemm("NN", -1, inPanel(fronts, domain, rows, j), u, 1, inTile(fronts, domain, part, rows, i));
      const [interior, order] = [level.interior[domain], level.frontOrder(domain)];
      if (i < fronts.panels(domain)) return subtractFrom(fronts.left(domain), [end, order]);
      subtractFrom(fronts.top(domain), [end, interior]);
      subtractFrom(fronts.strip(domain, i), [interior, order]);
    },
    // The columns to the left of a panel were still being read when it swapped its rows.
    finish(domain) {
      const left = fronts.left(domain);
      for (let j = 1; j < fronts.panels(domain); j++) {
        const { first, end } = fronts.taken(domain, j);
        const earlier = block(left.at + first, left.columns - first, first, left.stride);
        kernels.laswp(earlier, fronts.pivots(domain).rowSwapsAt(first), end - first);
      }
      writeListed(context, level, fronts, domain);
    },
  };
}

/** Where the two parts of a factored front go: the pivots' rows to the factor, the rest to the domain's element. */
import { subBlock, type Block } from "../../../kernels/index.js";
import { allocateBlock } from "../../blocks/operations.js";
import type { Context } from "../levels/context.js";
import type { Level } from "../levels/level.js";
import type { FactoredFront } from "../levels/step-writer.js";
import { Count } from "../levels/tally.js";
import type { Staircase } from "./staircase.js";

export function storePivotRows(
  { heap }: Context,
  { tally }: Level,
  { domain, front }: { domain: number; front: Staircase },
  write: (factored: FactoredFront) => void,
): void {
  const factored = front.transposedPivotRows();
  tally.add(domain, Count.perturbed, front.deadPivots);
  tally.addPivots(domain, factored.pivotBlock, 0);
  write(factored);
  heap.free(factored.pivotBlock.at);
}

/** Copies `rows` into fresh strips, of the planned widths unless `widthOf` gives others. */
export function storeElement(
  context: Context,
  { elements }: Level,
  { domain, rows }: { domain: number; rows: Block },
  widthOf: (strip: number) => number = (s) => elements.strip(s).columns,
): void {
  elements.height[domain] = rows.rows;
  for (let s = elements.firstStrip(domain), column = 0; s < elements.endStrip(domain); column += widthOf(s++)) {
    const strip = allocateBlock(context, rows.rows, widthOf(s));
    context.kernels.copy("N", subBlock(rows, 0, column, strip.rows, strip.columns), strip);
    elements.at[s] = strip.at;
  }
}

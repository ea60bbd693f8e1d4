/**
 * Orders the diagonal blocks of a block triangular form into the steps of a substitution. An even step is a sweep: it
 * solves small blocks, one after the other. An odd step is a stage: it solves large blocks that do not depend on each
 * other, by one application of the hierarchical factor. The large blocks together are the core.
 */
import { largestOf, sumOf } from "../../../matrix/arrays.js";
import { sharedInt32 } from "../../../matrix/shared.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import { strongComponents, type Components } from "./components.js";

/** The sizes above which a block may count as large. */
const LIMITS = [32, 64, 128, 256, 512, 1024, 2048, 4096];
/** Each stage applies the whole factor, so with more the fill between the blocks may be the lesser cost. */
const FEW_STAGES = 32;
/** Factoring does this many flops in the time that an iteration's stages take for one. */
const FACTORING_RATE = 20;
/** In operations: of a stage, for each unknown of the matrix; and of a swept block, for each entry if it were dense. */
const COST = { stage: 500, swept: 4 } as const;
/** Fill that is not worth avoiding, for each entry of the matrix. */
const HARMLESS_FILL = 16;

export function isStage(step: number): boolean {
  return (step & 1) === 1;
}

/** So many entries between blocks fill about their square, at the worst. */
export function isHarmless(couplings: number, entries: number): boolean {
  return couplings * couplings <= HARMLESS_FILL * entries;
}

class BlockGraph {
  readonly size: Float64Array;
  /** The entries outside the diagonal blocks. */
  readonly couplings: number = 0;

  constructor(
    private readonly groups: SparseMatrix,
    readonly blocks: Components,
  ) {
    const { rows, rowStart, columnIndex, values } = groups;
    const { componentOf } = blocks;
    this.size = new Float64Array(blocks.count);
    for (let i = 0; i < rows; i++) {
      for (let e = rowStart[i]; e < rowStart[i + 1]; e++) {
        if (columnIndex[e] === i) this.size[componentOf[i]] += values[e];
        else if (componentOf[columnIndex[e]] !== componentOf[i]) this.couplings += values[e];
      }
    }
  }

  /** The earliest step for each block. */
  steps(limit: number): Int32Array {
    const step = new Int32Array(this.blocks.count);
    for (let block = 0; block < step.length; block++) {
      let sweep = 0;
      this.forEachNeeded(block, (needed) => (sweep = Math.max(sweep, step[needed] + (step[needed] & 1))));
      step[block] = sweep + Number(this.size[block] > limit);
    }
    return step;
  }

  /** Merges the stages of `steps`, and the small blocks between them. */
  inOneStage(steps: Int32Array): Int32Array {
    const step = steps.slice();
    const feedsCore = new Uint8Array(step.length);
    for (let block = step.length - 1; block >= 0; block--) {
      const isInCore = isStage(step[block]) || (step[block] > 0 && feedsCore[block] === 1);
      if (isInCore) this.forEachNeeded(block, (needed) => (feedsCore[needed] = 1));
      step[block] = isInCore ? 1 : Math.min(step[block], 2);
    }
    return step;
  }

  private forEachNeeded(block: number, visit: (needed: number) => unknown): void {
    const { rowStart, columnIndex } = this.groups;
    const { start, items, componentOf } = this.blocks;
    for (let k = start[block]; k < start[block + 1]; k++) {
      for (let e = rowStart[items[k]]; e < rowStart[items[k] + 1]; e++) {
        if (componentOf[columnIndex[e]] !== block) visit(componentOf[columnIndex[e]]);
      }
    }
  }
}

function stagesOf(step: Int32Array): number {
  return (largestOf(step) + 1) >> 1;
}

/** Merged stages have a separator between any two, as large as their couplings or else as a stage. */
function mergedCost({ couplings }: BlockGraph, unknowns: number, stages: number): number {
  return (stages * (Math.min(couplings, unknowns) / stages) ** 3) / FACTORING_RATE;
}

/** The cheapest of the limits, unless merging its stages would be cheaper still. */
function cheapestSteps(graph: BlockGraph, finest: Int32Array): Int32Array | undefined {
  const { size } = graph;
  const unknowns = sumOf(size);
  let best: { step: Int32Array; cost: number } | undefined;
  for (const limit of LIMITS) {
    if (limit > LIMITS[0] && !size.some((own) => own <= limit && 2 * own > limit)) continue;
    const step = limit === LIMITS[0] ? finest : graph.steps(limit);
    const stages = stagesOf(step);
    const swept = size.reduce((sum, own) => (own <= limit ? sum + own * own : sum), 0);
    const cost = COST.stage * stages * unknowns + COST.swept * swept;
    const isWorthwhile = stages <= FEW_STAGES || cost < mergedCost(graph, unknowns, stages);
    if (isWorthwhile && cost < (best?.cost ?? Infinity)) best = { step, cost };
  }
  return best?.step;
}

/**
 * The step of each group of unknowns, unless the matrix is better factored whole. A group lies within one block.
 * `groups` has its size on the diagonal, and elsewhere counts its entries in other groups. How the blocks are cut into
 * groups makes no difference.
 */
export function schedule(groups: SparseMatrix, entries: number): Int32Array | undefined {
  const graph = new BlockGraph(groups, strongComponents(groups));
  const finest = graph.steps(LIMITS[0]);
  const stages = Math.min(stagesOf(finest), FEW_STAGES);
  if (isHarmless(graph.couplings, entries * Math.max(1, stages))) return undefined;
  const step = cheapestSteps(graph, finest) ?? graph.inOneStage(finest);
  if (step.every((own) => own === 1)) return undefined;
  const ofGroups = sharedInt32(groups.rows);
  for (let i = 0; i < groups.rows; i++) ofGroups[i] = step[graph.blocks.componentOf[i]];
  return ofGroups;
}

/** Gathers all that couples a cluster s to others: from the level's blocks, and on the first level from the matrix. */
import { block, subBlock, type Block } from "../../../kernels/index.js";
import { Distance } from "./clusters/reach.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";

/** Which rows a panel has. Those of the neighbours come first, but only where they are not all zero. */
export interface PanelRows {
  readonly near: number;
  readonly far: number;
  /** How many for each cluster in the reach of s. Of a far one it is all or none. */
  readonly count: Int32Array;
  /** For each near row, which of its cluster's it is. */
  readonly index: Int32Array;
}

/** A_ss, and the sides [A_ns; A_ws] and for LU [A_sn, A_sw]'. They take one block of the heap, at `at`. */
export interface Panel extends PanelRows {
  readonly at: number;
  readonly diagonal: Block;
  readonly sides: readonly Block[];
}

/** One thread's own. A panel's lists of rows are valid until the next is gathered. */
export class PanelGatherer {
  private readonly count: Int32Array;
  private readonly index: Int32Array;
  /** For each row of each neighbour: first whether it is needed, then its row in the panel. */
  private readonly rowOf: Int32Array;
  /** By cluster: where a neighbour's rows start in `rowOf`. */
  private readonly firstOf: Int32Array;

  constructor(
    private readonly context: Context,
    private readonly level: Level,
  ) {
    ({ count: this.count, index: this.index } = roomForRows(level));
    this.rowOf = new Int32Array(this.index.length);
    this.firstOf = new Int32Array(level.clusters);
  }

  gather(s: number): Panel {
    const { context, level } = this;
    const { heap, kernels, sides } = context;
    const size = level.size[s];
    const { near, far } = this.chooseRows(s);
    const rows = near + far;
    const at = heap.allocate((size + sides * rows) * size);
    const diagonal = block(at, size, size);
    const first = block(at + size * size, rows, size);
    const second = block(first.at + rows * size, rows, size);
    const { count, index } = this;
    const panel = { at, diagonal, sides: sides === 1 ? [first] : [first, second], near, far, count, index };
    if (level.index === 0) for (const side of panel.sides) kernels.fill(subBlock(side, 0, 0, near, size), 0);
    this.copyBlocks(s, panel);
    if (level.index === 0) this.addEntries(s, panel);
    return panel;
  }

  private chooseRows(s: number): { near: number; far: number } {
    const { level, count, index, rowOf, firstOf } = this;
    const { start, items, distance, pair } = level.reach;
    let listed = 0;
    let near = 0;
    let far = 0;
    for (let e = start[s]; e < start[s + 1]; e++) {
      if (distance[e] !== Distance.near) continue;
      const rows = level.sizeAt(items[e], s);
      firstOf[items[e]] = listed;
      for (let i = 0; i < rows; i++) rowOf[listed + i] = 0;
      if (level.blockAt[pair[e]] !== 0) this.markNonzeroRows(s, e, listed);
      listed += rows;
    }
    if (level.index === 0) this.markEntries(s);

    for (let e = start[s]; e < start[s + 1]; e++) {
      const rows = level.sizeAt(items[e], s);
      const before = near;
      if (distance[e] === Distance.near) {
        for (let i = 0, at = firstOf[items[e]]; i < rows; i++, at++) {
          if (rowOf[at] === 0) continue;
          index[near] = i;
          rowOf[at] = near++;
        }
      }
      const isFar = distance[e] === Distance.far && level.blockAt[pair[e]] !== 0;
      count[e - start[s]] = isFar ? rows : near - before;
      if (isFar) far += rows;
    }
    return { near, far };
  }

  private markNonzeroRows(s: number, e: number, first: number): void {
    const { level, rowOf } = this;
    const { heap } = this.context;
    const c = level.reach.items[e];
    const rows = level.sizeAt(c, s);
    const size = level.size[s];
    const down = c > s ? 1 : size;
    const across = c > s ? rows : 1;
    for (let side = 0; side < this.context.sides; side++) {
      const at = level.blockAt[level.reach.pair[e]] + side * rows * size;
      for (let i = 0; i < rows; i++) {
        let j = 0;
        while (j < size && heap.modulus(at + i * down + j * across) === 0) j++;
        if (j < size) rowOf[first + i] = 1;
      }
    }
  }

  /** Of two leaves, the one that goes first takes the entries between them. */
  private markEntries(s: number): void {
    const { level, rowOf, firstOf } = this;
    const { rows, tree } = this.context;
    const { entryStart, column, leaf, offsetInLeaf, base } = rows;
    for (let e = entryStart[tree.start[s] - base], end = entryStart[tree.start[s + 1] - base]; e < end; e++) {
      const c = leaf[column[e]];
      if (c !== s && level.goesBefore(s, c)) rowOf[firstOf[c] + offsetInLeaf[column[e]]] = 1;
    }
  }

  private addEntries(s: number, { diagonal, sides }: Panel): void {
    const { level, rowOf, firstOf } = this;
    const { heap, rows, tree } = this.context;
    const { entryStart, column, values, mirrored = values, imaginary, scaling, leaf, offsetInLeaf, base } = rows;
    const [below, beside] = sides;
    for (let j = 0, own = tree.start[s] - base; j < diagonal.rows; j++, own++) {
      for (let e = entryStart[own], end = entryStart[own + 1]; e < end; e++) {
        const other = column[e];
        const c = leaf[other];
        const entry = scaling.row[other] * mirrored[e] * scaling.column[own];
        const turning = imaginary ? scaling.row[other] * imaginary.mirrored[e] * scaling.column[own] : 0;
        if (c === s) {
          heap.add(diagonal.at + offsetInLeaf[other] + j * diagonal.stride, entry, turning);
        } else if (level.goesBefore(s, c)) {
          const at = rowOf[firstOf[c] + offsetInLeaf[other]] + j * below.stride;
          heap.add(below.at + at, entry, turning);
          if (!beside) continue;
          const conjugated = imaginary ? -scaling.row[own] * imaginary.values[e] * scaling.column[other] : 0;
          heap.add(beside.at + at, scaling.row[own] * values[e] * scaling.column[other], conjugated);
        }
      }
    }
  }

  private copyBlocks(s: number, { diagonal, sides, near, count, index }: Panel): void {
    const { level } = this;
    const { heap, kernels } = this.context;
    const { start, items, distance, pair } = level.reach;
    const size = diagonal.rows;
    for (let e = start[s], nextNear = 0, nextFar = near; e < start[s + 1]; e++) {
      const c = items[e];
      const taken = count[e - start[s]];
      const isZero = level.blockAt[pair[e]] === 0;
      if (c === s) {
        if (isZero) kernels.fill(diagonal, 0);
        else kernels.copy("N", level.side(e, 0, size, size), diagonal);
        continue;
      }
      const rows = level.sizeAt(c, s);
      const form = c > s ? "N" : "T";
      const row = distance[e] === Distance.near ? nextNear : nextFar;
      if (distance[e] === Distance.near) nextNear += taken;
      else nextFar += taken;
      for (let side = 0; !isZero && taken > 0 && side < sides.length; side++) {
        const from =
          c > s ? level.side(pair[e], side, rows, size) : level.side(pair[e], sides.length - 1 - side, size, rows);
        const to = subBlock(sides[side], row, 0, taken, size);
        if (taken === rows) {
          kernels.copy(form, from, to);
          continue;
        }
        const down = c > s ? 1 : size;
        const across = c > s ? rows : 1;
        for (let j = 0; j < size; j++) {
          for (let i = 0; i < taken; i++)
            heap.copy(form, from.at + index[row + i] * down + j * across, to.at + i + j * to.stride);
        }
      }
    }
  }
}

/** Lists that are long enough for any panel of the level. */
export function roomForRows({ reach, size }: Level): Pick<PanelRows, "count" | "index"> {
  const { count, start, items, distance } = reach;
  let [entries, nearRows] = [0, 0];
  for (let s = 0; s < count; s++) {
    let rows = 0;
    for (let e = start[s]; e < start[s + 1]; e++) if (distance[e] === Distance.near) rows += size[items[e]];
    [entries, nearRows] = [Math.max(entries, start[s + 1] - start[s]), Math.max(nearRows, rows)];
  }
  return { count: new Int32Array(entries), index: new Int32Array(nearRows) };
}

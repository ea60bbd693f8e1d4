/** A matrix given as a sum of small dense ones, each on its own list of variables. */
import { MIRROR_SIGNS } from "../assemble.js";
import type { Symmetry } from "../types.js";
import type { Entries } from "./entries.js";
import type { Values } from "./stores.js";

export class Elements {
  /** The lists of all elements, end to end, and the element to which each place in them belongs. */
  readonly variables: Int32Array;
  readonly owners: Int32Array;

  constructor(
    listed: number,
    private readonly symmetry: Symmetry,
  ) {
    this.variables = new Int32Array(listed);
    this.owners = new Int32Array(listed);
  }

  private *lists(): Generator<Int32Array> {
    const { owners } = this;
    for (let start = 0, end = 0; start < owners.length; start = end) {
      while (end < owners.length && owners[end] === owners[start]) end++;
      yield this.variables.subarray(start, end);
    }
  }

  /** How many values the file stores, and how many entries they stand for. */
  count(): { stored: number; entries: number } {
    let squares = 0;
    for (const { length } of this.lists()) squares += length * length;
    if (this.symmetry === "general") return { stored: squares, entries: squares };
    const diagonal = this.symmetry === "skew-symmetric" ? 0 : this.variables.length;
    const triangle = (squares - this.variables.length) / 2;
    return { stored: triangle + diagonal, entries: 2 * triangle + diagonal };
  }

  /** Each element is stored by columns, from the diagonal down if there is a symmetry. */
  spread(stored: Values, entries: Entries): void {
    const { symmetry } = this;
    const general = symmetry === "general";
    const [realSign, imaginarySign] = MIRROR_SIGNS[general ? "symmetric" : symmetry];
    let from = 0;
    let to = 0;
    const add = (row: number, column: number, mirrored: boolean): void => {
      entries.rowIndex.put(to, row);
      entries.columnIndex.put(to, column);
      entries.values.put(to, (mirrored ? realSign : 1) * stored.values[from]);
      entries.imaginary?.put(to, (mirrored ? imaginarySign : 1) * stored.imaginary![from]);
      to++;
    };
    for (const list of this.lists()) {
      for (let j = 0; j < list.length; j++) {
        for (let i = general ? 0 : j + Number(symmetry === "skew-symmetric"); i < list.length; i++, from++) {
          add(list[i], list[j], false);
          if (!general && i !== j) add(list[j], list[i], true);
        }
      }
    }
  }
}

/** Strongly connected components (Tarjan, 1972), in one pass over the entries. */
import { sharedInt32 } from "../../../matrix/shared.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import type { Sets } from "../../../partition/graph/sets.js";

/** Each component comes after all that its rows depend on. */
export interface Components extends Sets {
  readonly componentOf: Int32Array;
}

/** Row i depends on row j where a_ij is not zero. Columns past the last row, such as a rank's ghosts, are passed over. */
export function strongComponents(a: Omit<SparseMatrix, "columns">): Components {
  const { rows, rowStart, columnIndex, values } = a;
  const [start, items, componentOf] = [sharedInt32(rows + 1), sharedInt32(rows), sharedInt32(rows)];
  const finished = rows + 1;
  // 0 before a row's visit. Then the earliest place on `open`, from 1, that it is known to reach.
  const low = new Int32Array(rows);
  const open = new Int32Array(rows);
  const path = new Int32Array(rows);
  const nextEntry = rowStart.slice(0, rows);
  let count = 0;
  for (let root = 0, opened = 0; root < rows; root++) {
    if (low[root] !== 0) continue;
    open[opened++] = path[0] = root;
    low[root] = opened;
    for (let depth = 0; depth >= 0;) {
      const i = path[depth];
      const end = rowStart[i + 1];
      let e = nextEntry[i];
      let least = low[i];
      for (; e < end; e++) {
        const j = columnIndex[e];
        if (j >= rows || low[j] >= least || values[e] === 0) continue;
        if (low[j] === 0) break;
        least = low[j];
      }
      low[i] = least;
      if (e < end) {
        // The entry is read again on the way back, for what its row has reached.
        nextEntry[i] = e;
        open[opened++] = path[++depth] = columnIndex[e];
        low[columnIndex[e]] = opened;
        continue;
      }
      depth--;
      if (open[least - 1] !== i) continue;
      let next = start[count];
      while (opened >= least) {
        const member = (items[next++] = open[--opened]);
        low[member] = finished;
        componentOf[member] = count;
      }
      start[++count] = next;
    }
  }
  return { count, start: start.subarray(0, count + 1), items, componentOf };
}

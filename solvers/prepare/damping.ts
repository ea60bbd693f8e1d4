import { sharedRoom, trimmed } from "../../matrix/assemble.js";
import { sharedInt32 } from "../../matrix/shared.js";
import { moveRows } from "../../partition/exchange/runs.js";
import type { Team } from "../../partition/exchange/team.js";
import { DistributedMatrix } from "./distributed-matrix.js";
import { evenStarts } from "./row-blocks.js";

/**
 * Tikhonov regularization, min |b - Ax|^2 + damp^2 |x|^2, as a plain problem: least squares with [A; damp I], or where A
 * is wide the least solution of [A, damp I], which is no worse conditioned than A.
 */
export function damped(team: Team, matrix: DistributedMatrix, damp: number): DistributedMatrix {
  if (damp === 0) return matrix;
  const [m, n] = [matrix.rows, matrix.columns];
  const isWide = m < n;
  const [rows, columns] = isWide ? [m, n + m] : [m + n, n];
  const starts = evenStarts(rows, team.ranks);
  const a = moveRows(team, matrix.rowStarts, starts, matrix.own);
  const first = starts[team.rank];
  const own = team.once(() => {
    const rowStart = sharedInt32(a.rows + 1);
    const room = sharedRoom(a.rowStart[a.rows] + a.rows, matrix.shape.complex);
    const { columnIndex, values, imaginary } = room;
    for (let i = 0, k = 0; i < a.rows; rowStart[++i] = k) {
      for (let e = a.rowStart[i]; e < a.rowStart[i + 1]; e++, k++) {
        columnIndex[k] = a.columnIndex[e];
        values[k] = a.values[e];
        if (imaginary) imaginary[k] = a.imaginary![e];
      }
      if (!isWide && first + i < m) continue;
      columnIndex[k] = first + i + (isWide ? n : -m);
      values[k++] = damp;
    }
    return trimmed({ rows: a.rows, columns, rowStart, ...room });
  });
  return new DistributedMatrix(team, own, rows);
}

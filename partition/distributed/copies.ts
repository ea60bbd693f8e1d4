/** From the vertices' owners to the vertices' places in the cells, on the ranks that have those cells. */
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import type { Job } from "../../runtime/index.js";
import { inChunksOfLists } from "../exchange/team.js";
import type { Plan } from "../exchange/transfer.js";
import type { LocalPlacement } from "./local-placement.js";

export interface Copies {
  readonly plan: Plan;
  /** The local number of the cell that each entry of `plan.send` goes to. */
  readonly cells: Plan["send"];
  /** By place. */
  readonly startsFront: Uint8Array;
}

function countCopies({ spots, cellsOf, rankOf }: LocalPlacement, own: number, counts: Int32Array): void {
  const { start, items } = cellsOf;
  for (let v = 0; v < own; v++) {
    const where = spots[2 * v];
    if (where >= 0) counts[rankOf[where]]++;
    else for (let i = start[~where]; i < start[~where + 1]; i++) counts[rankOf[items[i]]]++;
  }
}

/** For each rank: vertices, their cells, and their places there. A place where a front starts travels as ~place. */
function listCopies(placement: LocalPlacement, own: number, counts: Int32Array): Plan["send"][] {
  const { spots, sideStart, cellsOf, sides, rankOf, firstPlace } = placement;
  const lists = [0, 1, 2].map(() => Array.from(counts, (count) => (count > 0 ? sharedInt32(count) : undefined)));
  const [vertices, cells, places] = lists;
  const next = new Int32Array(counts.length);
  for (let v = 0; v < own; v++) {
    const p = ~spots[2 * v];
    for (let i = p < 0 ? 0 : cellsOf.start[p], end = p < 0 ? 1 : cellsOf.start[p + 1]; i < end; i++) {
      const cell = p < 0 ? ~p : cellsOf.items[i];
      const rank = rankOf[cell];
      const k = next[rank]++;
      vertices[rank]![k] = v;
      cells[rank]![k] = cell;
      places[rank]![k] =
        (firstPlace[cell] + (p < 0 ? 0 : sideStart[sides[i]]) + (spots[2 * v + 1] >> 1)) ^ -(spots[2 * v + 1] & 1);
    }
  }
  return lists;
}

/** The rank's own cells have `length` places. */
export function planCopies(job: Job, placement: LocalPlacement, own: number, length: number): Copies {
  const startsFront = job.once(() => sharedUint8(length));
  const [send, cells, targets] = job.once(() => {
    const counts = new Int32Array(job.ranks);
    if (job.ranks > 1) countCopies(placement, own, counts);
    else counts[0] = length;
    return listCopies(placement, own, counts);
  });
  const receive = job.allToAll(targets);
  inChunksOfLists(job, "mark fronts", receive, (rank, first, end) => {
    const places = receive[rank]!;
    for (let k = first; k < end; k++) if (places[k] < 0) startsFront[(places[k] = ~places[k])] = 1;
  });
  return { plan: { send, receive }, cells, startsFront };
}

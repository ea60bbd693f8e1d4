/** From the vertices' owners to the vertices' places in the cells, on the ranks that have those cells. */
import { graphKernels } from "../../kernels/index.js";
import { startsOf } from "../../matrix/arrays.js";
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import type { Job } from "../../runtime/index.js";
import { inChunksOfLists } from "../exchange/team.js";
import { cutByRank, type Plan } from "../exchange/transfer.js";
import type { LocalPlacement } from "./local-placement.js";

export interface Copies {
  readonly plan: Plan;
  /** The local number of the cell that each entry of `plan.send` goes to. */
  readonly cells: Plan["send"];
  /** By place. */
  readonly startsFront: Uint8Array;
}

/** The rank's own cells have `length` places. */
export function planCopies(job: Job, placement: LocalPlacement, own: number, length: number): Copies {
  const startsFront = job.once(() => sharedUint8(length));
  const [send, cells, targets] = job.once(() => {
    const [kernels, counts] = [graphKernels(), new Int32Array(job.ranks)];
    kernels.listCopies(placement, own, counts);
    const start = startsOf(counts);
    const [vertices, cells, places] = [0, 1, 2].map(() => sharedInt32(start[job.ranks]));
    kernels.listCopies(placement, own, start.slice(), { vertices, cells, places });
    return [vertices, cells, places].map((list) => cutByRank(list, start));
  });
  const receive = job.allToAll(targets);
  inChunksOfLists(job, "mark fronts", receive, (rank, first, end) => {
    const places = receive[rank]!;
    for (let k = first; k < end; k++) if (places[k] < 0) startsFront[(places[k] = ~places[k])] = 1;
  });
  return { plan: { send, receive }, cells, startsFront };
}

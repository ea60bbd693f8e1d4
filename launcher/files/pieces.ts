/** Parses a Matrix Market file on all ranks and threads, each rank its own byte range. */
import { sumOf } from "../../matrix/arrays.js";
import { glanceAtMarket, pieceCount, PieceParser, type MarketFile } from "../../matrix/formats/market-pieces.js";
import { sharedUint32, sharedUint8 } from "../../matrix/shared.js";
import { holdsEverywhere, reduce } from "../../partition/exchange/team.js";
import type { Job } from "../../runtime/index.js";
import { fileIdentity } from "../system/file-identity.js";
import { withFiles } from "./on-root.js";

/** What was made of some lines, in the job's heap, whose pages the factor will use again. */
export interface Piece {
  readonly at: number;
  readonly count: number;
}

/** Undefined unless it is such a file, and every rank sees the very same. */
export async function openEverywhere(job: Job, path: string): Promise<MarketFile | undefined> {
  const file = job.broadcast(await withFiles(job, () => glanceAtMarket(path)));
  if (!file) return undefined;
  const own = job.once(() => fileIdentity(path));
  const first = job.broadcast(own);
  return holdsEverywhere(job, () => own !== undefined && own === first) ? file : undefined;
}

export function freePieces(job: Job, pieces: readonly Piece[]): void {
  job.once(() => pieces.forEach(({ at, count }) => count > 0 && job.heap.free(at)));
}

/**
 * `keep` copies the numbers of `count` lines to a block of `words` for each, and says whether they are right. Returns this
 * rank's pieces in the file's order, or undefined on all ranks if the file needs the serial reader.
 */
export function parsePieces(
  job: Job,
  file: MarketFile,
  words: number,
  keep: (numbers: Float64Array, piece: Piece) => boolean,
): Piece[] | undefined {
  const [first, end] = [job.rank, job.rank + 1].map((rank) => Math.floor((rank * pieceCount(file)) / job.ranks));
  const { table, hasFailed } = job.once(() => ({ table: sharedUint32(2 * (end - first)), hasFailed: sharedUint8(1) }));
  let parser: PieceParser | undefined;
  job.forEach("parse", end - first, (k) => {
    if (hasFailed[0]) return;
    const numbers = (parser ??= new PieceParser(file)).parse(first + k);
    if (!numbers) hasFailed[0] = 1;
    if (!numbers?.length) return;
    const count = numbers.length / parser.width;
    const at = job.heap.allocate(words * count);
    table.set([at, count], 2 * k);
    if (!keep(numbers, { at, count })) hasFailed[0] = 1;
  });
  parser?.close();

  const pieces = Array.from({ length: end - first }, (_, k) => ({ at: table[2 * k], count: table[2 * k + 1] }));
  const [failures, lines] = reduce(job, "sum", () => [hasFailed[0], sumOf(pieces.map(({ count }) => count))]);
  if (failures === 0 && lines === file.header.entries) return pieces.filter(({ count }) => count > 0);
  freePieces(job, pieces);
  return undefined;
}

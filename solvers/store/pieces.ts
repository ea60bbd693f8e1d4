/** Arrays that are stored in a piece for each cell, or each run of rows, and joined again on a rank. */
import type { Job } from "../../runtime/index.js";
import type { Part, Reader } from "./types.js";

export function* range(first: number, end: number): Generator<number> {
  for (let i = first; i < end; i++) yield i;
}

function sharedLike<P extends Part>(model: P, length: number): P {
  const Kind = model.constructor as new (buffer: SharedArrayBuffer) => P;
  return new Kind(new SharedArrayBuffer(length * model.BYTES_PER_ELEMENT));
}

type PartKinds<P extends Part[]> = { [K in keyof P]: new (length: number) => P[K] };

/** Each part of the wanted pieces, one piece after the other, in shared memory. */
export function getJoined<P extends Part[]>(
  job: Job,
  reader: Reader,
  { name, wanted }: { name: string; wanted: Iterable<number> },
  kinds: [...PartKinds<P>],
): P {
  const pieces: Part[][] = [];
  reader.getPieces(name, wanted, (_, parts) => pieces.push(parts.map((part) => part.slice())));
  return job.once(() =>
    kinds.map((Kind, k) => {
      const length = pieces.reduce((sum, parts) => sum + parts[k].length, 0);
      const joined = sharedLike(new Kind(0), length);
      for (let i = 0, at = 0; i < pieces.length; at += pieces[i++][k].length) joined.set(pieces[i][k], at);
      return joined;
    }),
  ) as P;
}

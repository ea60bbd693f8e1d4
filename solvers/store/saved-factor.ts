/** A factor in one file, with all that a later solve needs. */
import { InputError } from "../../matrix/errors.js";
import type { Job } from "../../runtime/index.js";
import { FileReader } from "./reader.js";
import type { StoredAbout } from "./records/systems.js";
import type { Reader, Writer } from "./types.js";
import { writeStored } from "./writer.js";

export type SolverKind = StoredAbout["solver"];

export function writeFactor(job: Job, path: string, solver: SolverKind, write: (writer: Writer) => void): void {
  writeStored(job, path, (writer) => {
    writer.put<StoredAbout>("about", { kind: "factor", solver });
    write(writer);
  });
}

export async function readFactor<T>(
  job: Job,
  path: string,
  read: (solver: SolverKind, reader: Reader) => Promise<T>,
): Promise<T> {
  const reader = FileReader.open(job, path, "Factor the matrix, and save it again");
  try {
    const { kind, solver } = reader.get<StoredAbout>("about");
    if (kind !== "factor") throw new InputError(`${path} is part of a ${kind}, not a saved factor`);
    return await read(solver, reader);
  } finally {
    reader.close();
  }
}

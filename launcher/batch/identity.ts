/** A name that all tasks of a job agree on, and no other job has. */
import { createHash } from "node:crypto";
import { readSync, writeSync } from "node:fs";
import { InputError } from "../../matrix/errors.js";
import type { Task } from "./environment.js";

/** One exchange of the PMI-1 wire protocol: a line each way. */
function ask(descriptor: number, command: string): string {
  writeSync(descriptor, `cmd=${command}\n`);
  const chunk = Buffer.alloc(1024);
  let line = "";
  while (!line.endsWith("\n")) {
    const bytes = readSync(descriptor, chunk);
    if (bytes === 0) throw new Error("it hung up");
    line += chunk.toString("latin1", 0, bytes);
  }
  return line;
}

/** MPICH's launcher takes a task that has not said `finalize` for crashed, and hangs up on one that has. */
function askMpich(descriptor: number): string {
  try {
    ask(descriptor, "init pmi_version=1 pmi_subversion=1");
    const name = /kvsname=(\S+)/.exec(ask(descriptor, "get_my_kvsname"))?.[1];
    ask(descriptor, "finalize");
    if (name === undefined) throw new Error("it has none");
    return name;
  } catch (error) {
    throw new InputError(
      `cannot ask mpirun for the job's name (${(error as Error).message}). MPICH answers each task once: ` +
        "give each spandrel command its own mpirun, or add --rendezvous none to run it alone",
    );
  }
}

export function jobName({ identity }: Task): string {
  const text = "text" in identity ? identity.text : askMpich(identity.pmiDescriptor);
  return createHash("sha256").update(text).digest("hex").slice(0, 20);
}

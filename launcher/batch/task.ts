/** This process's place among those that mpirun or srun has started. */
import { createHash } from "node:crypto";
import { InputError } from "../../matrix/errors.js";
import { currentStart, placeOf, strangeStarter, type Start } from "../starters/environment.js";

export interface Task extends Pick<Start, "starter" | "tasksOnThisHost"> {
  readonly rank: number;
  readonly tasks: number;
  /** All tasks of the job agree on it, and no other job has it. */
  readonly jobName: string;
}

async function identify({ place, identity }: Start): Promise<{ place?: Start["place"]; name: string }> {
  if (typeof identity === "string") return { place, name: identity };
  const { name, rank, size } = await (await import("../starters/hydra.js")).askHydra(identity);
  return { place: place ?? placeOf(rank, size), name };
}

/** Undefined for a process that has no fellow tasks. */
export async function currentTask(): Promise<Task | undefined> {
  const start = currentStart(process.env);
  if (start === undefined) {
    const variable = strangeStarter(process.env);
    if (variable === undefined) return undefined;
    console.error(
      `warning: ${variable} shows a starter that spandrel does not know, so this process runs the whole job alone. ` +
        "Use --workers to join the processes, or add --rendezvous none if each has a job of its own",
    );
    return undefined;
  }
  if (start.place?.tasks === 1) return undefined;
  const { place, name } = await identify(start);
  if (place === undefined) throw new InputError("mpirun did not tell this task its rank; start it without -pmi-port");
  if (place.tasks === 1) return undefined;
  const jobName = createHash("sha256").update(name).digest("hex").slice(0, 20);
  return { starter: start.starter, tasksOnThisHost: start.tasksOnThisHost, ...place, jobName };
}

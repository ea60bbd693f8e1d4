/** What a member tells its launcher about itself. */
import { homedir } from "node:os";
import { InputError } from "../../matrix/errors.js";
import { type CoreClaim, coreClaim } from "../system/cores.js";
import { ALONE } from "./options.js";

export interface Introduction {
  readonly cores: CoreClaim;
  /** A worker has none, and takes the rank that it is given. */
  readonly rank?: number;
  readonly args: readonly string[];
  readonly folder: string;
  /** On a host that lacks the job's folder, mpirun starts a task in the home folder, and srun in /tmp. */
  readonly mayLackFolder: boolean;
}

export function introduction(rank?: number): Introduction {
  const folder = process.cwd();
  const mayLackFolder = folder === homedir() || folder === "/tmp";
  return { cores: coreClaim(), rank, args: process.argv.slice(2), folder, mayLackFolder };
}

/** Tasks that were given different work would otherwise do that of the first, and all report success. */
export function checkSameWork([first, ...others]: readonly Introduction[]): void {
  const refuse = (difference: string): never => {
    throw new InputError(`${difference}. To run each task as a job of its own, add --rendezvous ${ALONE}`);
  };
  for (const { rank, args, folder, mayLackFolder } of others) {
    if (args.join("\0") !== first.args.join("\0")) {
      refuse(`task ${rank} was given '${args.join(" ")}', and task 0 '${first.args.join(" ")}'`);
    }
    if (folder !== first.folder && !mayLackFolder) {
      refuse(`task ${rank} was started in ${folder}, and task 0 in ${first.folder}`);
    }
  }
}

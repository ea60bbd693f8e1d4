/** Asks Hydra, MPICH's launcher, what it keeps out of the environment. They speak the PMI-1 wire protocol, in lines. */
import { fstatSync } from "node:fs";
import { connect, Socket } from "node:net";
import { createInterface } from "node:readline";
import { InputError } from "../../matrix/errors.js";

const PATIENCE_SECONDS = 60;

/** An open descriptor, or under `-pmi-port` a port on which the task gives its `id`. */
export type HydraLine =
  { readonly descriptor: number } | { readonly host: string; readonly port: number; readonly id: number };

export interface HydraAnswer {
  /** What tells this job from all others. */
  readonly name: string;
  /** These two only on a port. */
  readonly rank?: string;
  readonly size?: string;
}

function open(line: HydraLine): Socket {
  if ("port" in line) return connect(line.port, line.host);
  // If a program in between has closed it, the number now belongs to Node itself.
  if (!fstatSync(line.descriptor).isSocket()) throw new Error("PMI_FD has been closed");
  return new Socket({ fd: line.descriptor });
}

/** Hydra takes a task that has not said `finalize` for crashed, and hangs up on one that has. */
async function converse(socket: Socket, line: HydraLine): Promise<HydraAnswer> {
  const replies = createInterface({ input: socket })[Symbol.asyncIterator]();
  const fields: Record<string, string | undefined> = {};
  const ask = async (command: string, lines = 1): Promise<void> => {
    socket.write(`cmd=${command}\n`);
    for (let heard = 0; heard < lines; heard++) {
      const reply = await replies.next();
      if (reply.done) throw new Error("it hung up");
      for (const [, key, value] of reply.value.matchAll(/(\w+)=(\S+)/g)) fields[key] = value;
    }
  };
  // It is acknowledged, and then come the size, the rank and a flag for debugging.
  if ("id" in line) await ask(`initack pmiid=${line.id}`, 4);
  await ask("init pmi_version=1 pmi_subversion=1");
  await ask("get_my_kvsname");
  await ask("finalize");
  const { kvsname: name, rank, size } = fields;
  if (name === undefined) throw new Error("it has none");
  return { name, rank, size };
}

export async function askHydra(line: HydraLine): Promise<HydraAnswer> {
  let socket: Socket | undefined;
  try {
    const opened = (socket = open(line));
    return await new Promise((resolve, reject) => {
      opened.setTimeout(1000 * PATIENCE_SECONDS, () => reject(new Error(`no answer in ${PATIENCE_SECONDS} s`)));
      opened.on("error", reject);
      converse(opened, line).then(resolve, reject);
    });
  } catch (error) {
    const advice = "descriptor" in line ? "MPICH answers each task once" : `PMI_PORT names ${line.host}:${line.port}`;
    throw new InputError(
      `cannot ask mpirun for the job's name (${(error as Error).message}). ${advice}: ` +
        "give each spandrel command its own mpirun, or add --rendezvous none to run it alone",
    );
  } finally {
    socket?.destroy();
  }
}

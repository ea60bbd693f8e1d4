/** A ticket is a file, for its owner's eyes alone, that says where a launcher waits and what its secret is. */
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { dirname } from "node:path";
import { InputError } from "../../matrix/errors.js";
import type { Leftovers } from "../system/leftovers.js";

const VERSION = 1;

export interface Ticket {
  readonly secret: string;
  /** A port on any of the launcher's addresses, or the endpoint of a socket on this host. */
  readonly at: { readonly addresses: readonly string[]; readonly port: number } | string;
}

function isPrivate({ uid, mode }: fs.Stats): boolean {
  return uid === process.getuid!() && (mode & 0o077) === 0;
}

export function writeTicket(path: string, ticket: Ticket, leftovers: Leftovers): void {
  const draft = `${path}.${randomBytes(6).toString("hex")}`;
  try {
    if (fs.lstatSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error(`${path} is a folder`);
    leftovers.add(draft);
    fs.writeFileSync(draft, "", { flag: "wx", mode: 0o600 });
    if (!isPrivate(fs.statSync(draft))) throw new Error("its file system keeps no file private");
    fs.writeFileSync(draft, JSON.stringify({ version: VERSION, ...ticket }));
    leftovers.add(path);
    fs.renameSync(draft, path);
  } catch (error) {
    throw new InputError(
      `the ranks cannot meet in ${dirname(path)} (${(error as Error).message}); name another folder with --rendezvous`,
    );
  }
}

/** Undefined while there is none. Whoever wrote a ticket can run code in its reader, so it must be the user's own. */
export function readTicket(path: string): Ticket | undefined {
  let descriptor: number | undefined;
  try {
    // NFS remembers that a file was missing, for up to a minute, unless its folder is opened anew.
    fs.opendirSync(dirname(path)).closeSync();
    descriptor = fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW | fs.constants.O_NONBLOCK);
    if (!isPrivate(fs.fstatSync(descriptor))) throw new Error("it is not a private file of this user");
    const { version, ...ticket } = parse(fs.readFileSync(descriptor, "utf8"));
    if (version !== VERSION) throw new Error("it is damaged, or from another version of spandrel");
    return ticket as Ticket;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ESTALE") return undefined;
    throw new InputError(`cannot use the rendezvous file ${path}: ${message}`);
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** The parser's own message would quote the text, and with it the secret. */
function parse(text: string): { version?: unknown } {
  try {
    return { ...(JSON.parse(text) as object) };
  } catch {
    return {};
  }
}

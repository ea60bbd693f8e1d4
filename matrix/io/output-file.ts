import { randomUUID } from "node:crypto";
import { channel } from "node:diagnostics_channel";
import { constants, fstat, rmSync, write } from "node:fs";
import { access, open, readlink, realpath, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { promisify } from "node:util";
import { InputError } from "../errors.js";
import { descriptorOf, errorCode, explained, whenReady } from "./system.js";

/** A chunk may be overwritten once the next is asked for. */
export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

type Target =
  | { readonly kind: "descriptor"; readonly descriptor: number }
  | { readonly kind: "special"; readonly path: string }
  | { readonly kind: "regular"; readonly path: string; readonly mode?: number };

const writeDescriptor = promisify(write);
const drafts = new Set<string>();

function unless(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (!codes.includes(errorCode(error) ?? "")) throw error;
    return undefined;
  };
}

/** Follows symbolic links, also one that points at no file yet. */
async function findTarget(path: string): Promise<Target> {
  const descriptor = descriptorOf(path);
  if (descriptor !== undefined) return { kind: "descriptor", descriptor };
  if (path === "") throw new InputError("cannot write a file with an empty name");
  const status = await stat(path).catch(unless("ENOENT"));
  if (status?.isDirectory() || path.endsWith(sep)) throw new InputError(`cannot write ${path}: it is a folder`);
  if (status) await access(path, constants.W_OK);
  if (status && !status.isFile()) return { kind: "special", path };
  const folder = await realpath(dirname(path));
  const link = await readlink(path).catch(unless("ENOENT", "EINVAL"));
  if (link !== undefined) return findTarget(isAbsolute(link) ? link : folder + sep + link);
  return { kind: "regular", path: join(folder, basename(path)), mode: status && status.mode & 0o777 };
}

/** It is announced before it exists, so that a job's other processes can remove it if this one is killed. */
export function draftBeside(path: string): string {
  const draft = join(dirname(path), `.spandrel-${randomUUID()}.part`);
  channel("spandrel:draft").publish(draft);
  return draft;
}

async function pour(descriptor: number, chunks: Chunks): Promise<void> {
  for await (const chunk of chunks) {
    for (let done = 0; done < chunk.length;) {
      const { bytesWritten } = await whenReady(() => writeDescriptor(descriptor, chunk, done, chunk.length - done));
      done += bytesWritten;
    }
  }
}

async function pourInto(path: string, flags: string, chunks: Chunks, mode?: number): Promise<void> {
  const file = await open(path, flags, mode);
  try {
    if (mode !== undefined) await file.chmod(mode);
    await pour(file.fd, chunks);
  } finally {
    await file.close();
  }
}

async function replace(path: string, chunks: Chunks, mode?: number): Promise<void> {
  const draft = draftBeside(path);
  drafts.add(draft);
  try {
    await pourInto(draft, "wx", chunks, mode);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  } finally {
    drafts.delete(draft);
  }
}

/** Removes the unfinished files of this thread, for a process that a signal is about to end. */
export function discardDrafts(): void {
  for (const draft of drafts) rmSync(draft, { force: true });
}

/** A regular file appears whole or not at all. Devices and pipes are written in place. */
export async function writeChunks(path: string, chunks: Chunks): Promise<void> {
  try {
    const target = await findTarget(path);
    // A reader of our output that has seen enough, such as `head`, is no failure.
    if (target.kind === "descriptor") await pour(target.descriptor, chunks).catch(unless("EPIPE"));
    else if (target.kind === "special") await pourInto(target.path, "w", chunks);
    else await replace(target.path, chunks, target.mode);
  } catch (error) {
    throw explained(error, `write ${path}`);
  }
}

/** Throws what `writeChunks` would, as far as that can be known beforehand. It leaves nothing behind. */
export async function checkWritable(path: string): Promise<void> {
  try {
    const target = await findTarget(path);
    if (target.kind === "descriptor") await promisify(fstat)(target.descriptor);
    if (target.kind !== "regular") return;
    const draft = draftBeside(target.path);
    await pourInto(draft, "wx", []);
    await rm(draft);
  } catch (error) {
    throw explained(error, `write ${path}`);
  }
}

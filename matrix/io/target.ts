/** Where a file that is to be written goes, and the draft that it starts as. */
import { randomUUID } from "node:crypto";
import { channel } from "node:diagnostics_channel";
import { accessSync, constants, lstatSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { InputError } from "../errors.js";
import { descriptorOf } from "./system.js";

/** A file that is replaced keeps its `mode`. */
type Target =
  | { readonly kind: "descriptor"; readonly descriptor: number }
  | { readonly kind: "special"; readonly path: string }
  | { readonly kind: "regular"; readonly path: string; readonly mode?: number };

/** Follows symbolic links, also one that points at no file yet. */
export function findTarget(path: string): Target {
  const descriptor = descriptorOf(path);
  if (descriptor !== undefined) return { kind: "descriptor", descriptor };
  if (path === "") throw new InputError("cannot write a file with an empty name");
  const status = statSync(path, { throwIfNoEntry: false });
  if (status?.isDirectory() || path.endsWith(sep)) throw new InputError(`cannot write ${path}: it is a folder`);
  if (status) accessSync(path, constants.W_OK);
  if (status && !status.isFile()) return { kind: "special", path };
  const folder = realpathSync.native(dirname(path));
  if (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) {
    const link = readlinkSync(path);
    return findTarget(isAbsolute(link) ? link : folder + sep + link);
  }
  return { kind: "regular", path: join(folder, basename(path)), mode: status && status.mode & 0o777 };
}

/** It is announced before it exists, so that a job's other processes can remove it if this one is killed. */
export function draftBeside(path: string): string {
  const draft = join(dirname(path), `.spandrel-${randomUUID()}.part`);
  channel("spandrel:draft").publish(draft);
  return draft;
}

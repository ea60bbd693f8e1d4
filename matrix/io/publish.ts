/** Gives finished drafts their names: each at once, or all outputs of a command together. */
import { AsyncLocalStorage } from "node:async_hooks";
import { linkSync, renameSync, rmSync, statSync } from "node:fs";
import { InputError } from "../errors.js";
import { explained } from "./system.js";
import { draftBeside } from "./target.js";

interface Finished {
  readonly draft: string;
  readonly target: string;
  /** The target as the user named it. */
  readonly path: string;
}

const held = new AsyncLocalStorage<Finished[]>();

/** Once this has returned, the draft is no longer the caller's to remove. */
export function publish(file: Finished): void {
  const files = held.getStore();
  if (!files) return renameSync(file.draft, file.target);
  const twin = files.find(({ target }) => target === file.target);
  if (twin) throw new InputError(`${twin.path} and ${file.path} are one file. Give each output its own`);
  files.push(file);
}

/** The regular files that `write` makes appear once it has ended. If it fails, none does, and the old ones stay. */
export async function together(write: () => Promise<void>): Promise<void> {
  const files: Finished[] = [];
  try {
    await held.run(files, write);
    renameAll(files);
  } finally {
    for (const { draft } of files) rmSync(draft, { force: true });
  }
}

function renameAll(files: readonly Finished[]): void {
  const backups: string[] = [];
  const undoes: (() => void)[] = [];
  // What cannot be undone comes last, where nothing can fail after it.
  const steps = files
    .map((file) => ({ ...file, undo: files.length > 1 ? prepareUndo(file.target, backups) : undefined }))
    .sort((a, b) => Number(!a.undo) - Number(!b.undo));
  try {
    for (const { draft, target, path, undo } of steps) {
      try {
        renameSync(draft, target);
      } catch (error) {
        for (const earlier of undoes) earlier();
        throw explained(error, `write ${path}`);
      }
      if (undo) undoes.push(undo);
    }
  } finally {
    for (const backup of backups) rmSync(backup, { force: true });
  }
}

/** Keeps an old file under a second name, where the file system has hard links. */
function prepareUndo(target: string, backups: string[]): (() => void) | undefined {
  try {
    const old = statSync(target, { throwIfNoEntry: false });
    if (!old) return () => rmSync(target, { force: true });
    // In a folder such as /tmp, a link to another user's file could not be removed again.
    if (old.uid !== process.geteuid?.()) return undefined;
    const backup = draftBeside(target);
    linkSync(target, backup);
    backups.push(backup);
    return () => renameSync(backup, target);
  } catch {
    return undefined;
  }
}

/** Reads a YAML config, and names each mistake in it with its line. */
import { readFileSync, statSync } from "node:fs";
import { type Document, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, visit } from "yaml";
import type { z } from "zod";
import { InputError } from "../../matrix/errors.js";
import { explained } from "../../matrix/io/system.js";
import { mistakesOf, type Path } from "./mistakes.js";
import type { Config } from "./schema.js";

const MAX_BYTES = 2 ** 20;
const MISTAKES_SHOWN = 10;

/** Where the key or item at `path` starts, or else the nearest one around it. */
function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = (node as Node | null)?.range?.[0] ?? 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    node = isSeq(node) ? node.items[step as number] : pair?.value;
    offset = ((pair?.key ?? node) as Node | undefined)?.range?.[0] ?? offset;
  }
  return offset;
}

/** An argument such as 1.10 or 007 must reach a program as it was written, not as the number that YAML makes of it. */
function keepWordsAsWritten(document: Document): void {
  visit(document, {
    Pair(_, { key, value }) {
      if (!isScalar(key) || !["args", "ssh", "env"].includes(key.value as string)) return;
      const words = isMap(value) ? value.items.map((pair) => pair.value) : isSeq(value) ? value.items : [];
      for (const word of words) if (isScalar(word)) word.value = word.source;
    },
  });
}

function readText(path: string): string {
  try {
    if (statSync(path).size > MAX_BYTES) throw new InputError(`${path}: a config passes the limit of 1 MiB`);
    return readFileSync(path, "utf8");
  } catch (error) {
    throw explained(error, `read ${path}`);
  }
}

export function readConfig(path: string, schema: z.ZodType<Config>): Config {
  const lineCounter = new LineCounter();
  const document = parseDocument(readText(path), { lineCounter, prettyErrors: false, merge: true });
  const at = (offset: number, message: string): string =>
    `${path}, line ${lineCounter.linePos(offset).line}: ${message}`;
  const [syntax] = document.errors;
  if (syntax !== undefined) throw new InputError(at(syntax.pos[0], syntax.message));
  if (document.contents === null) throw new InputError(`${path}: the config is empty`);

  keepWordsAsWritten(document);
  let value: unknown;
  try {
    value = document.toJS();
  } catch (error) {
    throw new InputError(`${path}: ${(error as Error).message}`);
  }
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const lines = result.error.issues
    .flatMap((issue) => mistakesOf(issue, schema))
    .map(({ path, message }) => ({ offset: offsetOf(document, path), message }))
    .sort((a, b) => a.offset - b.offset)
    .map(({ offset, message }) => at(offset, message));
  throw new InputError(lines.slice(0, MISTAKES_SHOWN).join("\n       "));
}

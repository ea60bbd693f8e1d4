/**
 * The file of a saved factor or a checkpoint. All numbers are little-endian, and all lengths multiples of 8 bytes.
 *
 *     "SPANDREL", then the version as a double
 *     records, the last of which is the directory
 *     the directory's position in words, as a double
 *     the SHA-256 digest of all the above
 *
 * A record is a list of typed arrays: their count, the kind and length of each, as doubles, and then their bytes.
 */
import { open, stat } from "node:fs/promises";
import { createRequire } from "node:module";
import type { Packr } from "msgpackr";
import type { Part } from "./types.js";

export const MAGIC = "SPANDREL";
export const VERSION = 2;
export const HEADER_WORDS = 2;
export const DIGEST = { algorithm: "sha256", words: 4 } as const;

/** For each name, three numbers for each of its pieces: its index, its position and its length in words. */
export type Directory = Record<string, Float64Array>;

const KINDS = [Float64Array, Int32Array, Uint32Array, Uint8Array] as const;
/** Node reads, writes and hashes less than 2 GiB at a time. */
const SLICE_WORDS = 2 ** 24;

/** A pipe is never looked into, since that would use up its start. */
export async function isStoredFile(path: string): Promise<boolean> {
  const status = await stat(path).catch(() => undefined);
  const file = status?.isFile() ? await open(path).catch(() => undefined) : undefined;
  if (!file) return false;
  const { buffer } = await file.read(Buffer.alloc(MAGIC.length)).finally(() => file.close());
  return buffer.toString("latin1") === MAGIC;
}

export function* byteSlices(words: Float64Array): Generator<Uint8Array> {
  for (let at = 0; at < words.length; at += SLICE_WORDS) {
    yield new Uint8Array(words.buffer, words.byteOffset + 8 * at, 8 * Math.min(SLICE_WORDS, words.length - at));
  }
}

function view(kind: number, words: Float64Array, at: number, length: number): Part {
  return new KINDS[kind](words.buffer as ArrayBuffer, words.byteOffset + 8 * at, length);
}

function kindOf(value: unknown): number {
  return KINDS.findIndex((Kind) => value instanceof Kind);
}

function wordsOf(part: Part): number {
  return Math.ceil(part.byteLength / 8);
}

export function recordWords(parts: readonly Part[]): number {
  return parts.reduce((sum, part) => sum + 2 + wordsOf(part), 1);
}

/** Fills `words`, which has the length that `recordWords` gives. */
export function encodeRecord(parts: readonly Part[], words: Float64Array): void {
  words[0] = parts.length;
  let at = 1 + 2 * parts.length;
  parts.forEach((part, i) => {
    words.set([kindOf(part), part.length], 1 + 2 * i);
    // Padding is zero, so that equal contents give equal files.
    if (part.length > 0) words[at + wordsOf(part) - 1] = 0;
    view(kindOf(part), words, at, part.length).set(part);
    at += wordsOf(part);
  });
}

/** The parts are views of `words`. */
export function decodeRecord(words: Float64Array): Part[] {
  let at = 1 + 2 * words[0];
  return Array.from({ length: words[0] }, (_, i) => {
    const part = view(words[1 + 2 * i], words, at, words[2 + 2 * i]);
    at += wordsOf(part);
    return part;
  });
}

function packr(): Packr {
  const msgpackr = createRequire(import.meta.url)("msgpackr") as { Packr: typeof Packr };
  return new msgpackr.Packr({ useRecords: false });
}

function mapChildren(value: unknown, map: (child: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map(map);
  if (typeof value !== "object" || value === null) return value;
  const defined = Object.entries(value).filter(([, child]) => child !== undefined);
  return Object.fromEntries(defined.map(([key, child]) => [key, map(child)]));
}

/** A value's first part is its outline in MessagePack, where `{ $part: i }` stands for part i. */
export function partsOfValue(value: unknown): Part[] {
  const parts: Part[] = [new Uint8Array(0)];
  const outline = (node: unknown): unknown =>
    kindOf(node) >= 0 ? { $part: parts.push(node as Part) - 1 } : mapChildren(node, outline);
  parts[0] = Uint8Array.from(packr().pack(outline(value)));
  return parts;
}

export function valueOfParts(parts: readonly Part[]): unknown {
  const fill = (node: unknown): unknown => {
    const index = (node as { $part?: number } | null | undefined)?.$part;
    return index === undefined ? mapChildren(node, fill) : parts[index];
  };
  return fill(packr().unpack(Buffer.from(parts[0] as Uint8Array)));
}

/**
 * Plain data as the body of an envelope: an outline in MessagePack, then the raw bytes of its typed arrays.
 * In the outline, every array is a tagged list, so that no value of the program's can be mistaken for a tag.
 */
import { createRequire } from "node:module";
import type { Packr } from "msgpackr";
import { Fault } from "../fault.js";
import type { Arena } from "../memory/arena.js";
import { bytesOf, bytesPerEntry, kindOf, type TypedArray, viewOf } from "../memory/arrays.js";
import { BODY, cellsFor, OUTLINE_BYTES } from "./envelope.js";

enum Tag {
  array,
  object,
  typedArray,
  negativeZero,
  utf16,
}

const MAX_DEPTH = 1000;
const MAX_OUTLINE_BYTES = 2 ** 30;
/** UTF-8 has no lone surrogates, and msgpackr without its optional addon drops a leading byte order mark. */
const LOST_IN_UTF8 = /^\ufeff|\p{Surrogate}/u;

let loaded: Packr | undefined;

/** Loaded on first use: a single rank seldom needs it. */
function packr(): Packr {
  if (loaded === undefined) {
    const msgpackr = createRequire(import.meta.url)("msgpackr") as { Packr: typeof Packr };
    loaded = new msgpackr.Packr({ useRecords: false, useBigIntExtension: true });
  }
  return loaded;
}

function outlineOf(value: unknown, arrays: TypedArray[], depth: number): unknown {
  if (typeof value === "function" || typeof value === "symbol") throw new Fault(`cannot send a ${typeof value}`);
  if (typeof value === "string" && LOST_IN_UTF8.test(value)) return [Tag.utf16, Buffer.from(value, "utf16le")];
  if (typeof value !== "object" || value === null) return Object.is(value, -0) ? [Tag.negativeZero] : value;
  if (depth > MAX_DEPTH) throw new Fault(`cannot send data that is cyclic, or nested past the limit of ${MAX_DEPTH}`);

  if (Array.isArray(value)) {
    const list: unknown[] = [Tag.array];
    for (const item of value) list.push(outlineOf(item, arrays, depth + 1));
    return list;
  }
  const kind = kindOf(value);
  if (kind >= 0) {
    arrays.push(value as TypedArray);
    return [Tag.typedArray, kind, (value as TypedArray).length];
  }
  const type = Object.prototype.toString.call(value).slice("[object ".length, -1);
  if (type !== "Object") throw new Fault(`cannot send a ${type}: only plain data and typed arrays cross ranks`);
  const list: unknown[] = [Tag.object];
  for (const entry of Object.entries(value)) list.push(entry.map((part) => outlineOf(part, arrays, depth + 1)));
  return list;
}

type ArraySource = (kind: number, length: number) => TypedArray;

function valueOf(outline: unknown, nextArray: ArraySource): unknown {
  if (!Array.isArray(outline)) return outline;
  const items: unknown[] = outline.slice(1);
  switch (outline[0] as Tag) {
    case Tag.array:
      return items.map((item) => valueOf(item, nextArray));
    case Tag.object:
      return Object.fromEntries((items as unknown[][]).map((entry) => entry.map((part) => valueOf(part, nextArray))));
    case Tag.typedArray:
      return nextArray(items[0] as number, items[1] as number);
    case Tag.negativeZero:
      return -0;
    case Tag.utf16:
      return (items[0] as Buffer).toString("utf16le");
  }
}

/** A value that is ready to be written, any number of times. It refers to the value's arrays, and copies none. */
export class Parcel {
  readonly bodyCells: number;
  /** The arrays of more than `inlineBytes`, in order. They are left out of the body, for the caller to send. */
  readonly bulk: TypedArray[] = [];
  private readonly inline: TypedArray[] = [];
  private readonly outline: Uint8Array;

  constructor(value: unknown, inlineBytes = Infinity) {
    const arrays: TypedArray[] = [];
    this.outline = packr().pack(outlineOf(value, arrays, 0));
    if (this.outline.length > MAX_OUTLINE_BYTES)
      throw new Fault("cannot send data past the limit of 1 GiB outside typed arrays");
    this.bodyCells = cellsFor(this.outline.length);
    for (const array of arrays) {
      if (array.byteLength > inlineBytes) {
        this.bulk.push(array);
      } else {
        this.inline.push(array);
        this.bodyCells += cellsFor(array.byteLength);
      }
    }
  }

  write(arena: Arena, envelope: number): void {
    arena.cells[envelope + OUTLINE_BYTES] = this.outline.length;
    arena.bytes.set(this.outline, 4 * (envelope + BODY));
    let at = envelope + BODY + cellsFor(this.outline.length);
    for (const array of this.inline) {
      if (array instanceof Float64Array) arena.words.set(array, at >> 1);
      else arena.bytes.set(bytesOf(array), 4 * at);
      at += cellsFor(array.byteLength);
    }
  }
}

/** How to read a parcel that is to outlive its envelope. */
export interface Unpacking {
  inlineBytes: number;
  keep: (view: TypedArray) => TypedArray;
  receiveBulk: ArraySource;
}

/** The value in an envelope. Without `unpacking`, its typed arrays are views of the envelope. */
export function readParcel(arena: Arena, envelope: number, unpacking?: Unpacking): unknown {
  const outlineBytes = arena.cells[envelope + OUTLINE_BYTES];
  const outline: unknown = packr().unpack(Buffer.from(arena.buffer, 4 * (envelope + BODY), outlineBytes));
  let at = envelope + BODY + cellsFor(outlineBytes);
  return valueOf(outline, (kind, length) => {
    const bytes = length * bytesPerEntry(kind);
    if (unpacking !== undefined && bytes > unpacking.inlineBytes) return unpacking.receiveBulk(kind, length);
    const view = viewOf(kind, arena.buffer, 4 * at, length);
    at += cellsFor(bytes);
    return unpacking === undefined ? view : unpacking.keep(view);
  });
}

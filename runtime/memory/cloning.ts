/**
 * Values on their way between threads. V8's structured clone keeps only 32 bits of a view's offset, of its length and
 * of its buffer's length. So a view of a buffer of 4 GiB or more arrives cut short, or elsewhere, or not at all. The
 * shared buffer itself crosses whole, and such a view crosses as a description of its place in it.
 */
import { copyBytes, replaceWithin } from "./arrays.js";

/** Of the largest buffer whose views survive a clone. */
export const CLONABLE_BYTES = 2 ** 32 - 1;

interface StandIn {
  /** The name of the view's class. */
  type: string;
  /** Undefined for the heap. */
  buffer: SharedArrayBuffer | undefined;
  byteOffset: number;
  byteLength: number;
  /** Whether the buffer only carries a copy of private memory, of which each receiver makes its own. */
  isPrivate: boolean;
}

/** It survives a structured clone, which keeps the identity by which the stand-ins in `contents` are known. */
export interface Packed<T> {
  contents: T;
  standIns: Set<object>;
}

interface ViewClass {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): ArrayBufferView;
  BYTES_PER_ELEMENT?: number;
}

function standInFor(view: ArrayBufferView, heap: SharedArrayBuffer | undefined): StandIn {
  const { buffer, byteOffset, byteLength } = view;
  const type = (view as Uint8Array)[Symbol.toStringTag];
  if (buffer instanceof SharedArrayBuffer) {
    return { type, buffer: buffer === heap ? undefined : buffer, byteOffset, byteLength, isPrivate: false };
  }
  const copy = new SharedArrayBuffer(byteLength);
  copyBytes(view, copy);
  return { type, buffer: copy, byteOffset: 0, byteLength, isPrivate: true };
}

function viewFor(standIn: StandIn, heap: SharedArrayBuffer | undefined): ArrayBufferView {
  const { type, byteOffset, byteLength, isPrivate } = standIn;
  const View = (globalThis as unknown as Record<string, ViewClass>)[type];
  const length = byteLength / (View.BYTES_PER_ELEMENT ?? 1);
  const view = new View(standIn.buffer ?? heap!, byteOffset, length);
  if (!isPrivate) return view;
  const own = new ArrayBuffer(byteLength);
  copyBytes(view, own);
  return new View(own, 0, length);
}

/** @param heap A buffer that the receiver has too, and gives to `unpack`. Views of it arrive as views of that object. */
export function pack<T>(value: T, heap?: SharedArrayBuffer): Packed<T> {
  const standIns = new Set<object>();
  const contents = replaceWithin(value, (part) => {
    if (!ArrayBuffer.isView(part) || (part.buffer !== heap && part.buffer.byteLength <= CLONABLE_BYTES)) return part;
    const standIn = standInFor(part, heap);
    standIns.add(standIn);
    return standIn;
  });
  return { contents: contents as T, standIns };
}

export function unpack<T>({ contents, standIns }: Packed<T>, heap?: SharedArrayBuffer): T {
  if (standIns.size === 0) return contents;
  return replaceWithin(contents, (part) => (standIns.has(part) ? viewFor(part as StandIn, heap) : part)) as T;
}

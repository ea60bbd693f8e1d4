/** Typed arrays inside plain data: finding them, and moving them between kinds of memory. */

const KINDS = [
  Float64Array,
  Int32Array,
  Uint8Array,
  Float32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8ClampedArray,
  BigInt64Array,
  BigUint64Array,
];

export type TypedArray = NodeJS.TypedArray;

/** The number of a value's kind of typed array, or -1. */
export function kindOf(value: unknown): number {
  return ArrayBuffer.isView(value) ? KINDS.findIndex((kind) => value instanceof kind) : -1;
}

export function bytesPerEntry(kind: number): number {
  return KINDS[kind].BYTES_PER_ELEMENT;
}

export function viewOf(kind: number, buffer: ArrayBufferLike, byteOffset: number, length: number): TypedArray {
  return new KINDS[kind](buffer as ArrayBuffer, byteOffset, length);
}

export function bytesOf(array: TypedArray, from = 0, count = array.byteLength): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset + from, count);
}

export function sharedArray(kind: number, length: number): TypedArray {
  return viewOf(kind, new SharedArrayBuffer(length * bytesPerEntry(kind)), 0, length);
}

export function sharedCopy(array: TypedArray): TypedArray {
  const copy = sharedArray(kindOf(array), array.length);
  (copy as Float64Array).set(array as Float64Array); // Between arrays of one kind, `set` copies the bits.
  return copy;
}

/** `value` with each object in it passed through `replace`. Only the containers on the way to a change are copied. */
export function replaceWithin(value: unknown, replace: (part: object) => unknown): unknown {
  const visited = new Map<object, unknown>();

  function visit(part: unknown): unknown {
    if (typeof part !== "object" || part === null) return part;
    if (!visited.has(part)) {
      const replacement = replace(part);
      visited.set(part, replacement); // Before descending, so that a cycle ends here.
      if (replacement === part && !ArrayBuffer.isView(part)) visited.set(part, rebuild(part));
    }
    return visited.get(part);
  }

  function rebuild(container: object): unknown {
    const isCollection = container instanceof Map || container instanceof Set;
    const parts: unknown[] = Array.isArray(container)
      ? container
      : isCollection
        ? [...container]
        : Object.values(container);
    const replaced = parts.map(visit);
    if (replaced.every((part, i) => Object.is(part, parts[i]))) return container;
    if (Array.isArray(container)) return replaced;
    if (container instanceof Map) return new Map(replaced as [unknown, unknown][]);
    if (container instanceof Set) return new Set(replaced);
    return Object.fromEntries(Object.keys(container).map((key, i) => [key, replaced[i]]));
  }

  return visit(value);
}

function copyArraysWhere<T>(value: T, test: (array: TypedArray) => boolean): T {
  const copy = (part: object): unknown =>
    kindOf(part) >= 0 && test(part as TypedArray) ? sharedCopy(part as TypedArray) : part;
  return replaceWithin(value, copy) as T;
}

/** `value` with all its typed arrays in shared memory, so that handing it to other threads copies none of them. */
export function withSharedArrays<T>(value: T): T {
  return copyArraysWhere(value, (array) => !(array.buffer instanceof SharedArrayBuffer));
}

/** `value` with copies in place of its views of `buffer`. */
export function withoutViewsOf<T>(buffer: ArrayBufferLike, value: T): T {
  return copyArraysWhere(value, (array) => array.buffer === buffer);
}

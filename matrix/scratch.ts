/// <reference lib="es2024.arraybuffer" />

/** Large temporary arrays, whose memory goes back to the system on `release` and not at some later collection. */

function scratchBuffer(bytes: number): ArrayBuffer {
  return new ArrayBuffer(bytes, { maxByteLength: bytes });
}

export function scratchFloat64(length: number): Float64Array<ArrayBuffer> {
  return new Float64Array(scratchBuffer(8 * length), 0, length);
}

export function scratchInt32(length: number): Int32Array<ArrayBuffer> {
  return new Int32Array(scratchBuffer(4 * length), 0, length);
}

export function release(...arrays: (ArrayBufferView<ArrayBuffer> | undefined)[]): void {
  for (const array of arrays) array?.buffer.resize(0);
}

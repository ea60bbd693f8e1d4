/// <reference lib="es2024.arraybuffer" />
import { MessageChannel } from "node:worker_threads";

/** Large temporary arrays, whose memory goes back to the system on `release` and not at some later collection. */

/** On Node 20. */
const MAX_RESIZABLE_BYTES = 2 ** 32;

function scratchBuffer(bytes: number): ArrayBuffer {
  return bytes <= MAX_RESIZABLE_BYTES ? new ArrayBuffer(bytes, { maxByteLength: bytes }) : new ArrayBuffer(bytes);
}

/** A buffer that is transferred to a closed port is freed there and then. */
function discard(buffer: ArrayBuffer): void {
  const { port1 } = new MessageChannel();
  port1.close();
  port1.postMessage(undefined, [buffer]);
}

export function scratchFloat64(length: number): Float64Array<ArrayBuffer> {
  return new Float64Array(scratchBuffer(8 * length), 0, length);
}

export function scratchInt32(length: number): Int32Array<ArrayBuffer> {
  return new Int32Array(scratchBuffer(4 * length), 0, length);
}

export function release(...arrays: (ArrayBufferView<ArrayBuffer> | undefined)[]): void {
  for (const array of arrays) {
    if (array?.buffer.resizable) array.buffer.resize(0);
    else if (array !== undefined) discard(array.buffer);
  }
}

/**
 * V8 does not count shared buffers towards its next collection, and a buffer is freed only when every thread that
 * saw it has collected. Threads that make little other garbage would hold dead buffers by the gigabyte.
 */
import { replaceWithin } from "./arrays.js";

/** Twice the growth in outside memory at which V8 starts a collection. */
const BYTES_PER_COLLECTION = 2 ** 27;

const known = new WeakSet<SharedArrayBuffer>();
let uncollectedBytes = 0;

/** The size of the shared buffers in `value` that this thread has not been asked about before. */
export function newSharedBytes(value: unknown, except?: SharedArrayBuffer): number {
  let bytes = 0;
  replaceWithin(value, (part) => {
    const buffer = ArrayBuffer.isView(part) ? part.buffer : part;
    if (buffer instanceof SharedArrayBuffer && buffer !== except && !known.has(buffer)) {
      known.add(buffer);
      bytes += buffer.byteLength;
    }
    return part;
  });
  return bytes;
}

/** Makes V8 feel that many bytes, by way of an ordinary buffer that is never touched and so takes no memory. */
export function addPressure(bytes: number): void {
  uncollectedBytes += bytes;
  if (uncollectedBytes < BYTES_PER_COLLECTION) return;
  uncollectedBytes = 0;
  Buffer.allocUnsafeSlow(BYTES_PER_COLLECTION);
}

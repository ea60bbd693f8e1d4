import { read } from "node:fs";
import { open, type FileHandle } from "node:fs/promises";
import { promisify } from "node:util";
import { ByteSource } from "./source.js";
import { descriptorOf, errorCode, explained, whenReady } from "./system.js";

const CHUNK_BYTES = 1 << 19;
const readDescriptor = promisify(read);

/** The file is opened by the first read. */
export function fileSource(path: string): ByteSource {
  return new ByteSource(path, fileChunks(path));
}

async function* fileChunks(path: string): AsyncGenerator<Buffer> {
  let file: FileHandle | undefined;
  try {
    file = await open(path, "r").catch((error: unknown) => {
      if (errorCode(error) === "ENXIO" && descriptorOf(path) !== undefined) return undefined;
      throw error;
    });
    if (file && (await file.stat()).isFile()) yield* readAhead(file.fd);
    else yield* readOnDemand(file?.fd ?? descriptorOf(path)!);
  } catch (error) {
    throw explained(error, `read ${path}`);
  } finally {
    await file?.close();
  }
}

async function fill(descriptor: number, buffer: Buffer): Promise<Buffer> {
  const { bytesRead } = await whenReady(() => readDescriptor(descriptor, buffer, 0, buffer.length, null));
  return buffer.subarray(0, bytesRead);
}

/** One buffer fills while the other is parsed. */
async function* readAhead(descriptor: number): AsyncGenerator<Buffer> {
  const buffers = [Buffer.allocUnsafe(CHUNK_BYTES), Buffer.allocUnsafe(CHUNK_BYTES)];
  let chunk = await fill(descriptor, buffers[0]);
  for (let turn = 1; chunk.length > 0; turn ^= 1) {
    const coming = fill(descriptor, buffers[turn]);
    const settled = Promise.allSettled([coming]);
    try {
      yield chunk;
    } finally {
      await settled;
    }
    chunk = await coming;
  }
}

/** A read of a pipe cannot be called off, so none is left pending that could hold up an error. */
async function* readOnDemand(descriptor: number): AsyncGenerator<Buffer> {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let chunk = await fill(descriptor, buffer); chunk.length > 0; chunk = await fill(descriptor, buffer)) {
    yield chunk;
  }
}

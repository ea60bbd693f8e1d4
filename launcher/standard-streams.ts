/** What becomes of a command whose standard output or standard error cannot be written. */
import { fstatSync, writeFileSync } from "node:fs";
import type { Writable } from "node:stream";
import { errorCode, explained } from "../matrix/io/system.js";

/** Node takes a write to a file for done even if the disk had room for only a part of it. */
function writeInFull(stream: Writable, descriptor: number): void {
  stream._write = (chunk: Buffer, _encoding, done) => {
    try {
      writeFileSync(descriptor, chunk);
    } catch (error) {
      return done(error as Error);
    }
    done();
  };
}

/** Says so once, if it can, and has the process end with `exitCode` where it would have ended with 0. */
export function watchStandardStreams(exitCode: number): void {
  let hasFailed = false;
  for (const stream of [process.stdout, process.stderr]) {
    if (fstatSync(stream.fd).isFile()) writeInFull(stream, stream.fd);
    stream.on("error", (error) => {
      // A reader that has seen enough, such as `head`, is no failure.
      if (errorCode(error) === "EPIPE" || hasFailed) return;
      hasFailed = true;
      process.once("exit", (code) => (process.exitCode = code || exitCode));
      if (stream === process.stderr) return;
      console.error(`error: ${(explained(error, "write to standard output") as Error).message}`);
    });
  }
}

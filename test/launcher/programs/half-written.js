import { setTimeout as sleep } from "node:timers/promises";
import { writeChunks } from "../../../dist/matrix/io/output-file.js";

/** Writes half of a file, prints its pid, and never finishes. */
export default async function halfWritten(job, [path]) {
  await writeChunks(
    path,
    (async function* () {
      yield Buffer.from("the first half");
      console.log(process.pid);
      await sleep(1e9);
    })(),
  );
}

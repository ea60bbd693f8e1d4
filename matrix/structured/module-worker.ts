/** The worker that makes a module's products. Whatever becomes of it, the thread that waits for it gets an answer. */
import { parentPort, workerData } from "node:worker_threads";
import { copyNumbers, factsOf, failureOf, loadDefinition, type MatrixDefinition } from "./module-definition.js";
import type { Answer, Request, WorkerSetup } from "./module.js";

const setup = workerData as WorkerSetup;
const { port, answered } = setup;
const [ANSWERED, ENDED] = [1, 2];
let isStarted = false;
let lastWords = failureOf(setup, "running it", "it ended its thread, or waited for something that never came").message;

function answer(reply: Answer, state: number = ANSWERED): void {
  if (!isStarted) parentPort!.postMessage(reply);
  else {
    port.postMessage(reply);
    Atomics.store(answered, 0, state);
    Atomics.notify(answered, 0);
  }
  isStarted = true;
}

async function serve(definition: MatrixDefinition, request: Request): Promise<void> {
  if (!request) {
    await definition.close?.();
    process.exit();
  }
  const action = request.form === "N" ? "multiply" : "multiplyTransposed";
  // With nothing else to keep the thread alive, a promise that is never settled ends it.
  port.unref();
  try {
    const { rows, columns, buffer } = request;
    const values = new Float64Array(buffer, 0, rows * columns);
    copyNumbers(await definition[action]!({ rows, columns, values: new Float64Array(values) }), values);
    answer({});
  } catch (error) {
    answer({ complaint: failureOf(setup, action, error).message });
  }
  port.ref();
}

process.on("exit", () => answer({ complaint: lastWords }, ENDED));
process.on("uncaughtException", (error) => {
  lastWords = failureOf(setup, "running it", error).message;
  process.exit();
});

try {
  const definition = await loadDefinition(setup);
  answer({ facts: factsOf(setup, definition) });
  port.on("message", (request: Request) => void serve(definition, request));
} catch (error) {
  answer({ complaint: (error as Error).message });
}

/** `npm run test:asan`: the kernels' tests, on C that is built with every warning as an error, and with sanitizers. */
import { readdirSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { fileURLToPath } from "node:url";
import { spawnSync } from "../launcher/waits.js";

const KERNELS = new URL("../../dist/kernels/index.js", import.meta.url);
const FOLDER = fileURLToPath(new URL(".", import.meta.url));

/** For all the builds together, and for all the tests. Sanitizers make both several times slower. */
const timeout = 30 * 60 * 1000;

function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

const runtime = spawnSync("gcc", ["-print-file-name=libasan.so"], { encoding: "utf8" }).stdout?.trim() ?? "";
if (!isAbsolute(runtime)) fail("this needs Linux, and gcc with libasan");

const env = {
  ...process.env,
  CC: "gcc",
  SPANDREL_CFLAGS: "-O1 -g1 -Wall -Wextra -Werror -fsanitize=address,undefined -fno-sanitize-recover=all",
  SPANDREL_KERNELS: undefined,
  // Node itself is not instrumented, so the sanitizer's runtime has to be loaded ahead of it.
  LD_PRELOAD: runtime,
  // Fresh pages are slow, so freed memory is kept and reused early.
  ASAN_OPTIONS: "quarantine_size_mb=16:malloc_context_size=5:allocator_release_to_os_interval_ms=-1",
};

function evaluate(program) {
  return spawnSync(process.execPath, ["--expose-gc", "--input-type=module", "-e", program], {
    env,
    timeout,
    encoding: "utf8",
  });
}

const build = evaluate(`
  import { prepareAllKernels } from "${KERNELS}";
  delete process.env.LD_PRELOAD;
  console.log((await prepareAllKernels()).warning ?? "");`);
if (build.status !== 0 || build.stdout.trim() !== "")
  fail(`the build failed\n${build.error ?? ""}${build.stdout}${build.stderr}`);

// A clean run proves nothing unless a real fault is caught: here, a write to a heap that has been freed.
const canary = evaluate(`
  import { bindKernels, block } from "${KERNELS}";
  const words = new Float64Array(1000);
  const kernels = bindKernels(words);
  structuredClone(words.buffer, { transfer: [words.buffer] });
  for (let round = 0; round < 5; round++) await new Promise((resolve) => setTimeout(() => resolve(gc()), 10));
  kernels.fill(block(0, 1000, 1), 1);`);
if (!canary.stderr.includes("heap-use-after-free")) fail(`the sanitizer missed a planted fault\n${canary.stderr}`);

// The tests of installing run compilers, not kernels.
const files = readdirSync(FOLDER).filter((file) => file.endsWith(".test.js") && file !== "install.test.js");
const tests = spawnSync(process.execPath, ["--test", ...files.map((file) => join(FOLDER, file))], {
  env,
  timeout,
  stdio: "inherit",
});
process.exitCode = tests.status ?? 1;

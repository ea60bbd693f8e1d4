import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import {
  chmodSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { prepared, SETS } from "./harness.js";
import { BOUNDED } from "../launcher/waits.js";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const NO_COMPILER = { CC: "spandrel-no-such-compiler", PATH: "/spandrel-no-such-folder" };
const NOBODY = 65534;
// Permissions do not bind root.
const USER = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
const needsCompiler = { skip: prepared.warning?.includes('"cc" was not found') };

const PROGRAM = `
  import { bindKernels, block, prepareKernels } from "./dist/kernels/index.js";
  const { name, warning } = await prepareKernels();
  const words = Float64Array.of(1, 2, 3, 4, 0, 0, 0, 0);
  const kernels = bindKernels(words);
  kernels.gemm("NN", 1, block(0, 2, 2), block(0, 2, 2), 0, block(4, 2, 2));
  console.log(JSON.stringify({ name, warning, bound: kernels.name, square: [...words.subarray(4)] }));`;

/** The kernels as npm installs them without running scripts, beside a home and a temporary folder. */
function install(t) {
  const base = mkdtempSync(join(tmpdir(), "spandrel install "));
  t.after(() => {
    execFileSync("chmod", ["-R", "u+w", base]);
    rmSync(base, { recursive: true });
  });
  const [root, home, temporary] = ["package", "home", "tmp"].map((name) => join(base, name));
  for (const part of ["package.json", "dist/kernels", "dist/machine", "kernels/c", "node_modules/node-api-headers"]) {
    cpSync(join(ROOT, part), join(root, part), { recursive: true });
  }
  for (const folder of [home, temporary]) mkdirSync(folder);
  execFileSync("chmod", ["-R", "a+rwX", base]);

  // Without optimization, a build takes a third of the time.
  const env = { PATH: process.env.PATH, CC: process.env.CC, HOME: home, TMPDIR: temporary, SPANDREL_CFLAGS: "-O0" };
  const node = (words, variables) =>
    promisify(execFile)(process.execPath, words, { ...BOUNDED, cwd: root, env: { ...env, ...variables }, ...USER });
  async function run(variables = {}) {
    const { stdout, stderr } = await node(["--input-type=module", "-e", PROGRAM], variables);
    const outcome = JSON.parse(stdout);
    assert.deepEqual([outcome.square, outcome.bound, stderr], [[7, 10, 15, 22], outcome.name, ""]);
    return outcome;
  }
  return { root, home, temporary, node, run };
}

const makeReadOnly = (folder) => execFileSync("chmod", ["-R", "a-w", folder]);

test("where there is a compiler, the native kernels are in use", needsCompiler, () => {
  assert.ok(SETS.includes("generic"), prepared.warning);
});

test("without a working compiler the twins are used, with a warning that says why", async (t) => {
  const { root, node, run } = install(t);
  const missing = await run(NO_COMPILER);
  assert.equal(missing.name, "typescript");
  assert.match(missing.warning, /"spandrel-no-such-compiler" was not found.*Install gcc or clang/);
  assert.match((await run({ ...NO_COMPILER, CC: "/bin/false" })).warning, /false" failed.*"cc" was not found/);
  assert.match((await node(["dist/kernels/prebuild.js"], NO_COMPILER)).stderr, /was not found/);
  assert.deepEqual(readdirSync(join(root, "build")), []);
  await assert.rejects(
    run({ ...NO_COMPILER, SPANDREL_KERNELS: "generic" }),
    /generic kernels cannot be used.*not found/,
  );
});

test("a CC that is gone gives way to cc, with a warning", needsCompiler, async (t) => {
  const { name, warning } = await install(t).run({ CC: NO_COMPILER.CC });
  assert.equal(name, SETS[0]);
  assert.match(warning, /built with cc.*"spandrel-no-such-compiler" was not found.*Unset CC/);
});

test("the C uses no built-in function that gcc 8 lacks", () => {
  // Each of these is in the manual of gcc 8, but for shufflevector, which only clang is given.
  const known = "clz constant_p cpu_supports ctz expect fma fmaf popcount prefetch shuffle shufflevector sqrt".split(
    " ",
  );
  const folder = join(ROOT, "kernels/c");
  const sources = readdirSync(folder).map((file) => readFileSync(join(folder, file), "utf8"));
  const used = [...sources.join().matchAll(/__builtin_(\w+)\(/g)].map(([, name]) => name);
  assert.deepEqual(
    used.filter((name) => !known.includes(name)),
    [],
  );
});

test("the first use builds into the package, once for each version of the sources", needsCompiler, async (t) => {
  const { root, run } = install(t);
  assert.deepEqual([(await run()).name, (await run(NO_COMPILER)).name], [SETS[0], SETS[0]]);
  assert.match(readdirSync(join(root, "build")).join(), new RegExp(`^kernels-[\\w-]+-${SETS[0]}-\\w+\\.node$`));

  for (const name of SETS) assert.equal((await run({ SPANDREL_KERNELS: name })).name, name);
  const foreign = process.arch === "arm64" ? "avx2" : "neon";
  await assert.rejects(run({ SPANDREL_KERNELS: foreign }), /this processor does not run them/);
  await assert.rejects(run({ SPANDREL_KERNELS: "fast" }), /SPANDREL_KERNELS is "fast". Use one of avx512/);

  writeFileSync(join(root, "kernels/c/scratch.c"), "\n", { flag: "a" });
  assert.equal((await run(NO_COMPILER)).name, "typescript");
});

test("a slower set that was built first serves only until the best can be built", needsCompiler, async (t) => {
  if (SETS[0] === "generic") return t.skip("this processor runs no faster set");
  const { run } = install(t);
  await run({ SPANDREL_KERNELS: "generic" });
  assert.match((await run(NO_COMPILER)).warning, /^Using the generic kernels, since faster ones .* was not found/);
  assert.equal((await run()).name, SETS[0]);
});

test("a read-only install builds into the user's cache, also twice at once", needsCompiler, async (t) => {
  const { root, home, run } = install(t);
  makeReadOnly(root);
  const cache = { XDG_CACHE_HOME: join(home, "cache") };
  for (const { name } of await Promise.all([run(cache), run(cache)])) assert.equal(name, SETS[0]);
  assert.match(readdirSync(join(home, "cache/spandrel")).join(), /^kernels-[\w-]+\.node$/);
  assert.equal((await run({ ...cache, ...NO_COMPILER })).name, SETS[0]);
});

test("without a home it uses a temporary folder, as long as that is private", needsCompiler, async (t) => {
  const { root, home, temporary, run } = install(t);
  [root, home].forEach(makeReadOnly);
  assert.equal((await run()).name, SETS[0]);
  const folder = join(temporary, readdirSync(temporary)[0]);
  assert.equal(statSync(folder).mode & 0o777, 0o700);

  chmodSync(folder, 0o777);
  assert.match((await run()).warning, /no folder would hold.*is not private/);
  chmodSync(folder, 0o700);

  writeFileSync(join(folder, readdirSync(folder)[0]), "damaged");
  assert.equal((await run()).name, SETS[0]);
});

/** `npm run bench -- NAME...` runs the default export of each bench/NAME.ts. Without a name, it lists them. */
import { readdirSync } from "node:fs";

interface Benchmark {
  default?: () => Promise<void>;
}

// A name with a further dot, such as runtime.program.ts, is a part of a benchmark and not one itself.
const available = readdirSync(new URL(".", import.meta.url))
  .filter((file) => /^[^.]+\.js$/.test(file) && file !== "main.js")
  .map((file) => file.slice(0, -".js".length));
const names = process.argv.slice(2);
const unknown = names.find((name) => !available.includes(name));

if (names.length === 0 || unknown !== undefined) {
  if (unknown !== undefined) {
    console.error(`error: there is no benchmark named '${unknown}'`);
    process.exitCode = 2;
  }
  console.log(`usage: npm run bench -- NAME...\nbenchmarks: ${available.join(", ")}`);
} else {
  for (const name of names) {
    const benchmark = (await import(`./${name}.js`)) as Benchmark;
    if (benchmark.default === undefined) throw new Error(`bench/${name}.ts has no default export`);
    await benchmark.default();
  }
}

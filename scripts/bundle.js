// Joins the modules of the solvers' two programs into a few files in dist/bundle/. Every compute thread loads one of the
// programs, and Node takes most of a millisecond for each module. Plain JavaScript, as it is a step of the build.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { rollup } from "@rollup/wasm-node";

const FOLDER = "dist/bundle";

const bundle = await rollup({
  input: { command: "dist/launcher/solve/program.js", library: "dist/library/program.js" },
  external: (id, importer) => importer !== undefined && !/^[./]/.test(id),
  treeshake: false,
  onwarn(warning) {
    throw new Error(warning.message);
  },
  plugins: [
    {
      name: "original-urls", // A module finds other files from where it was compiled to.
      resolveImportMeta: (property, { moduleId }) =>
        property === "url" ? `new URL(${JSON.stringify(relative(FOLDER, moduleId))}, import.meta.url).href` : null,
    },
  ],
});
const { output } = await bundle.generate({ format: "es" });

// What is up to date is left alone, since a running job may be about to load it.
mkdirSync(FOLDER, { recursive: true });
for (const { fileName, code } of output) {
  const path = join(FOLDER, fileName);
  if (!existsSync(path) || readFileSync(path, "utf8") !== code) writeFileSync(path, code);
}
for (const name of readdirSync(FOLDER)) {
  if (!output.some(({ fileName }) => fileName === name)) rmSync(join(FOLDER, name));
}

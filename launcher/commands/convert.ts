import type { Command } from "commander";
import { resolve } from "node:path";
import { InputError } from "../../matrix/errors.js";
import { isStream } from "../system/descriptors.js";

interface ConvertOptions {
  readonly rhsOut?: string;
  readonly coordsOut?: string;
}

export function register(program: Command): void {
  program
    .command("convert")
    .description("write a matrix in another format, at full precision")
    .argument("<in>", "a file, or a model problem such as gallery:poisson3d,n=32")
    .argument("<out>", "a name that ends in .mtx, .rb, .hb, .npz, .npy, .csv or .txt, with or without .gz")
    .option("--rhs-out <file>", "where to write the input's own right-hand sides")
    .option("--coords-out <file>", "where to write the input's own coordinates")
    .action(convert);
}

async function convert(input: string, output: string, { rhsOut, coordsOut }: ConvertOptions): Promise<void> {
  const [{ readContents }, { outputFormat, save, saveColumns }, { checkWritable }, { together }, { guardingDrafts }] =
    await Promise.all([
      import("../../matrix/files/read.js"),
      import("../../matrix/files/save.js"),
      import("../../matrix/io/output-file.js"),
      import("../../matrix/io/publish.js"),
      import("../system/leftovers.js"),
    ]);
  const outputs = [output, rhsOut, coordsOut].filter((path) => path !== undefined);
  if (new Set(outputs.map((path) => resolve(path))).size < outputs.length) {
    throw new InputError("the matrix, --rhs-out and --coords-out each need a file of their own");
  }
  for (const path of outputs) {
    outputFormat(path);
    await checkWritable(path);
  }

  const { matrix, rhs, coordinates, skipped = [] } = await readContents(input, { purpose: "matrix" });
  if (rhsOut && !rhs) throw new InputError(`--rhs-out: ${input} has no right-hand side`);
  if (coordsOut && !coordinates) throw new InputError(`--coords-out: ${input} has no coordinates`);
  const leftOut = [
    ...(rhs && !rhsOut && !outputFormat(output).holdsRhs ? ["the right-hand side (--rhs-out FILE keeps it)"] : []),
    ...(coordinates && !coordsOut ? ["the coordinates (--coords-out FILE keeps them)"] : []),
    ...skipped,
  ];
  if (leftOut.length > 0 && resolve(input) === resolve(output)) {
    throw new InputError(`writing over ${input} would lose ${leftOut.join(", ")}`);
  }

  const parts = [
    { path: output, write: () => save(output, matrix, rhs) },
    ...(rhs && rhsOut ? [{ path: rhsOut, write: () => saveColumns(rhsOut, rhs) }] : []),
    ...(coordinates && coordsOut ? [{ path: coordsOut, write: () => saveColumns(coordsOut, coordinates) }] : []),
  ];
  // What has gone down a pipe cannot be taken back, so that comes last.
  parts.sort((a, b) => Number(isStream(a.path)) - Number(isStream(b.path)));
  await guardingDrafts(() =>
    together(async () => {
      for (const { write } of parts) await write();
    }),
  );
  for (const part of leftOut) console.error(`warning: ${output} does not hold ${part}`);
}

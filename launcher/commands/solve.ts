import { type Command, Option } from "commander";
import { InputError } from "../../matrix/errors.js";
import { DEFAULT_MAX_ITERATIONS, DEFAULT_RTOL, DEFAULT_TOL, METHODS, NUMERIC_OPTIONS } from "../../solvers/options.js";
import { describeFailure, isSolved, type Progress } from "../../solvers/report.js";
import { openDescriptorOf, STANDARD_OUTPUT } from "../descriptors.js";
import type { SolveRequest, SolveResult } from "../solve-program.js";
import { addLayoutOptions, type LayoutOptions } from "./layout-options.js";

const NOT_SOLVED = 3;

type SolveOptions = Omit<SolveRequest, "matrix"> & LayoutOptions & { json?: boolean };

function numberParser(flag: string, option: keyof typeof NUMERIC_OPTIONS): (text: string) => number {
  return (text) => {
    const { holds, expected } = NUMERIC_OPTIONS[option];
    if (text.trim() === "" || !holds(Number(text))) throw new InputError(`${flag} must be ${expected}, not '${text}'`);
    return Number(text);
  };
}

async function solve(matrix: string, options: SolveOptions): Promise<void> {
  const [{ Cluster }, { readyKernels }, { showProgress }, { summarize }] = await Promise.all([
    import("../cluster.js"),
    import("../kernels.js"),
    import("../progress.js"),
    import("../summary.js"),
  ]);
  const kernelWarnings = await readyKernels();
  for (const warning of kernelWarnings) console.error(`warning: ${warning}`);

  const paths = [matrix, options.rhs, options.guess, options.coords, options.out];
  const descriptors = paths.flatMap((path) => openDescriptorOf(path) ?? []);
  const cluster = await Cluster.start({ ...options, hostFirstRank: false, descriptors });
  const progress = await showProgress(process.stderr);
  const request: SolveRequest = { ...options, matrix };
  const { value, ranks } = await cluster
    .run<SolveResult>({
      module: new URL("../solve-program.js", import.meta.url).href,
      input: request,
      onEvent: (event) => progress.update(event as Progress),
    })
    .finally(() => {
      progress.stop();
      return cluster.close();
    });
  if ("refusal" in value) throw new InputError(value.refusal);

  for (const warning of value.report.warnings) console.error(`warning: ${warning}`);
  const warnings = [...kernelWarnings, ...value.report.warnings];
  const report = { ...value.report, warnings, ranks };
  // The report gives way where the solution has standard output.
  const print = openDescriptorOf(options.out) === STANDARD_OUTPUT ? console.error : console.log;
  print(options.json ? JSON.stringify(report) : summarize(request, report));
  if (isSolved(report.status)) return;
  console.error(
    `error: ${describeFailure(report)}.${options.out === undefined ? "" : ` ${options.out} was not written.`}`,
  );
  process.exitCode = NOT_SOLVED;
}

export function register(program: Command): void {
  const command = program
    .command("solve")
    .description("solve a sparse linear system, or a least-squares problem")
    .argument("<matrix>", "a file, or a model problem such as gallery:poisson3d,n=64")
    .option("--rhs <file>", "right-hand sides, one a column (default: the matrix file's own, else a seeded random one)")
    .option("--out <file>", "write the solution, as a Matrix Market array")
    .option("--coords <file>", "coordinates, a row per unknown, for a faster and better partition")
    .option("--guess <file>", "a starting guess")
    .addOption(new Option("--method <name>", "the solver").choices(METHODS).default("auto"))
    .option(
      "--tol <number>",
      `compression tolerance; 0 is exact (default: ${DEFAULT_TOL}, tightened as needed)`,
      numberParser("--tol", "tol"),
    )
    .option(
      "--skip <levels>",
      "lowest levels to leave unsparsified (default: those with small interfaces)",
      numberParser("--skip", "skip"),
    )
    .option("--damp <number>", "minimize |b - Ax|^2 + damp^2 |x|^2", numberParser("--damp", "damp"))
    .option("--rtol <number>", "relative residual to reach", numberParser("--rtol", "rtol"), DEFAULT_RTOL)
    .option(
      "--max-iterations <count>",
      "over all restarts and steps",
      numberParser("--max-iterations", "maxIterations"),
      DEFAULT_MAX_ITERATIONS,
    );
  addLayoutOptions(command).option("--json", "print the report as one JSON object").action(solve);
}

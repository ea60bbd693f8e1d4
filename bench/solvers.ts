/**
 * `spandrel solve` with its defaults against the strongest rivals that are installed, on one core. The tables go to
 * standard output as Markdown, and each run to standard error. docs/performance.md has the method and the variables.
 */
import { cpus } from "node:os";
import type { Cost } from "./command.support.js";
import { markdownTable } from "./figures.support.js";
import { withFolder } from "./folder.support.js";
import { plotBars, plotCurves, type Panel } from "./plot.support.js";
import { finished, Racer, type Case, type Finish, type Outcome, type Race } from "./race.support.js";
import {
  BOOMERAMG,
  CHOLMOD,
  GAMG,
  MUMPS,
  MUMPS_BLR,
  MUMPS_SINGLE,
  PARDISO,
  SPQR,
  SPQR_METIS,
} from "./rivals.support.js";

/** With large fronts, a factor in double precision has twice the bytes and half the speed, and would fill the run. */
const SOLID = { kind: "definite", factorizations: [MUMPS_BLR, MUMPS_SINGLE] } as const;
const DEFINITE = { kind: "definite", factorizations: [MUMPS_SINGLE, MUMPS_BLR, CHOLMOD, PARDISO] } as const;
const INDEFINITE = { kind: "symmetric", factorizations: [MUMPS_SINGLE, MUMPS_BLR, PARDISO, MUMPS] } as const;
const UNSYMMETRIC = { ...INDEFINITE, kind: "general" } as const;

const CASES: Readonly<Record<string, Case>> = {
  bracket: { ...DEFINITE, problem: "bracket", sizes: [26], multigrid: GAMG, alsoWithoutCoordinates: true },
  shell: { ...DEFINITE, problem: "shell", sizes: [28], multigrid: GAMG },
  eddy: {
    ...DEFINITE,
    problem: "cavity,k=0,sigma=1000",
    sizes: [30],
    factorizations: [PARDISO, MUMPS_SINGLE, MUMPS_BLR, CHOLMOD],
  },
  maxwell: { ...INDEFINITE, problem: "cavity", sizes: [30] },
  stokes: { ...INDEFINITE, problem: "channel", sizes: [13] },
  oseen: { ...UNSYMMETRIC, problem: "channel,reynolds=100", sizes: [13] },
  helmholtz: { ...INDEFINITE, problem: "scatterer", sizes: [25] },
  poisson2d: { ...DEFINITE, problem: "poisson2d", sizes: [1024], multigrid: BOOMERAMG, alsoWithoutCoordinates: true },
  contrast2d: { ...DEFINITE, problem: "contrast2d", sizes: [1024], multigrid: BOOMERAMG },
  poisson3d: {
    ...SOLID,
    problem: "poisson3d",
    sizes: [32, 48, 64],
    multigrid: BOOMERAMG,
    alsoWithoutCoordinates: true,
  },
  slab: { ...SOLID, problem: "slab", sizes: [160], multigrid: BOOMERAMG },
  beam: { ...SOLID, problem: "beam", sizes: [24], multigrid: GAMG },
  biharmonic2d: { ...DEFINITE, problem: "biharmonic2d", sizes: [512], multigrid: BOOMERAMG },
  advection2d: { ...UNSYMMETRIC, problem: "advection2d", sizes: [512] },
  helmholtz2d: { ...INDEFINITE, problem: "helmholtz2d", sizes: [512] },
  invpoisson2d: { kind: "general", problem: "invpoisson2d", sizes: [512], factorizations: [SPQR, SPQR_METIS] },
  small: { ...DEFINITE, problem: "poisson2d", sizes: [128] },
  "bracket-growth": {
    ...SOLID,
    problem: "bracket",
    sizes: [22, 29, 39],
    factorizations: [MUMPS_BLR, MUMPS_SINGLE, CHOLMOD],
    multigrid: GAMG,
  },
  hundred: {
    ...DEFINITE,
    problem: "bracket",
    sizes: [22],
    rightSides: 100,
    factorizations: [CHOLMOD, PARDISO, MUMPS, MUMPS_SINGLE],
  },
};

interface Result extends Race {
  readonly name: string;
  readonly entry: Case;
  readonly n: number;
  /** For many right-hand sides: the race with one. */
  readonly single?: Race;
}

/** From words such as "shell" and "bracket=20,30", which also sets n. */
function chosenCases(words: string): [string, Case][] {
  if (words.trim() === "") return Object.entries(CASES);
  return words
    .trim()
    .split(/\s+/)
    .map((word) => {
      const [, name = "", sizes] = /^([\w-]+)(?:=(\d+(?:,\d+)*))?$/.exec(word) ?? [];
      if (!Object.hasOwn(CASES, name))
        throw new Error(`CASES has '${word}'. Give NAME or NAME=N,N... of: ${Object.keys(CASES).join(" ")}`);
      return [name, { ...CASES[name], sizes: sizes?.split(",").map(Number) ?? CASES[name].sizes }];
    });
}

const NONE = "–";
const labelOf = ({ entry, n }: Result): string => `${entry.problem},n=${n}`.replaceAll(",", ", ");
const count = (value: number): string => value.toLocaleString("en-US");
const figure = (value: number): string => value.toFixed(value < 10 ? 2 : 1);
const seconds = (run: Outcome | undefined): string => (finished(run) ? figure(run.seconds) : (run ?? NONE));
const mebibytes = (run: Outcome | undefined): string => (finished(run) ? count(Math.round(run.bytes / 2 ** 20)) : NONE);
const iterations = (run: Outcome | undefined): string => (finished(run) ? `${run.iterations}` : NONE);

function ratio(ours: Outcome | undefined, theirs: Outcome | undefined, measure: keyof Cost): string {
  return finished(ours) && finished(theirs) ? figure(ours[measure] / theirs[measure]) : NONE;
}

/** As it stands in docs/performance.md. */
function printSection(
  title: string,
  rows: readonly Record<string, string>[],
  ...images: [alt: string, name: string][]
): void {
  if (rows.length === 0) return;
  const lines = images.map(([alt, name]) => `![${alt}](${name}.svg)`);
  console.log([`<!-- ${title} -->`, ...lines, markdownTable(rows)].join("\n\n") + "\n");
}

/** A chart of the rows that have both ratios. */
function plotRatios(name: string, title: string, rows: readonly Record<string, string>[]): Promise<void> {
  const bars = rows.map((row) => ({ label: row.problem, values: [+row["time ratio"], +row["memory ratio"]] }));
  return plotBars(name, {
    title,
    series: ["time", "memory"],
    rows: bars.filter(({ values }) => values.every(Number.isFinite)),
  });
}

async function againstFactorizations(results: readonly Result[]): Promise<void> {
  const rows = results.flatMap((result) => {
    const { unknowns, ours, withoutCoordinates, fastest, leanest } = result;
    const row = (problem: string, run: Outcome): Record<string, string> => ({
      problem,
      unknowns: count(unknowns),
      iterations: iterations(run),
      seconds: seconds(run),
      fastest: fastest?.name ?? NONE,
      "time ratio": ratio(run, fastest, "seconds"),
      MiB: mebibytes(run),
      leanest: leanest?.name ?? NONE,
      "memory ratio": ratio(run, leanest, "bytes"),
    });
    const label = labelOf(result);
    return [row(label, ours), ...(withoutCoordinates ? [row(`${label}, no coordinates`, withoutCoordinates)] : [])];
  });
  printSection("against factorizations", rows, [
    "Time and memory, over those of the strongest factorization",
    "against-direct",
  ]);
  // The small problem's ratios would dwarf the others.
  const small = results.filter(({ name }) => name === "small").map(labelOf);
  const drawn = rows.filter(({ problem }) => !small.includes(problem));
  await plotRatios("against-direct", "spandrel over the strongest factorization; shorter is better", drawn);
}

async function againstMultigrid(results: readonly Result[]): Promise<void> {
  const rows = results
    .filter(({ multigrid }) => multigrid !== undefined)
    .map((result) => ({
      problem: labelOf(result),
      rival: result.entry.multigrid!.name,
      "its iterations": iterations(result.multigrid),
      "its seconds": seconds(result.multigrid),
      "our seconds": seconds(result.ours),
      "time ratio": ratio(result.ours, result.multigrid, "seconds"),
      "memory ratio": ratio(result.ours, result.multigrid, "bytes"),
    }));
  printSection("against multigrid", rows, ["Time and memory, over those of multigrid", "against-multigrid"]);
  await plotRatios("against-multigrid", "spandrel over multigrid, where that finished; past the line, it wins", rows);
}

function manyRightSides(results: readonly Result[]): void {
  const rows = results.map((result) => ({
    problem: labelOf(result),
    unknowns: count(result.unknowns),
    "seconds for one": seconds(result.single!.ours),
    "seconds for all": seconds(result.ours),
    "all / one": ratio(result.ours, result.single!.ours, "seconds"),
    fastest: result.fastest?.name ?? NONE,
    "its all / one": ratio(result.fastest, result.single!.fastest, "seconds"),
    "time ratio": ratio(result.ours, result.fastest, "seconds"),
    "memory ratio": ratio(result.ours, result.leanest, "bytes"),
  }));
  printSection("a hundred right-hand sides", rows);
}

async function growth(results: readonly Result[]): Promise<void> {
  const rows = results.map((result) => ({
    problem: labelOf(result),
    unknowns: count(result.unknowns),
    iterations: iterations(result.ours),
    seconds: seconds(result.ours),
    "time ratio": ratio(result.ours, result.fastest, "seconds"),
    MiB: mebibytes(result.ours),
    "memory ratio": ratio(result.ours, result.leanest, "bytes"),
  }));
  printSection("growth", rows, ["Time and memory per unknown, as the problems grow", "growth"]);

  const panel = (
    name: string,
    unit: string,
    rival: "fastest" | "leanest",
    measure: (run: Finish) => number,
  ): Panel => ({
    title: `${CASES[name].problem}: ${unit} per unknown`,
    curves: (["ours", rival, "multigrid"] as const).map((who) =>
      results.flatMap((result): [number, number][] => {
        const run = result[who];
        return result.name === name && finished(run) ? [[result.unknowns, measure(run) / result.unknowns]] : [];
      }),
    ),
  });
  await plotCurves("growth", {
    series: ["spandrel", "strongest factorization", "multigrid"],
    across: "unknowns",
    rows: [...new Set(results.map(({ name }) => name))].map((name) => [
      panel(name, "microseconds", "fastest", (run) => 1e6 * run.seconds),
      panel(name, "KiB", "leanest", (run) => run.bytes / 1024),
    ]),
  });
}

export default function (): Promise<void> {
  const cases = chosenCases(process.env.CASES ?? "");
  const turns = Number(process.env.TURNS ?? 1);
  if (!Number.isInteger(turns) || turns < 1) throw new Error("TURNS must be a whole number, at least 1");
  return withFolder(async (folder) => {
    const racer = new Racer(folder, turns);
    const results: Result[] = [];
    for (const [name, entry] of cases) {
      for (const n of entry.sizes.toSorted((p, q) => p - q)) {
        const race = await racer.race(entry, n);
        const winner = entry.factorizations.filter((rival) => rival.name === race.fastest?.name);
        const single = entry.rightSides
          ? await racer.race({ ...entry, rightSides: 1, factorizations: winner }, n)
          : undefined;
        results.push({ ...race, name, entry, n, single });
      }
    }

    const versions = Array.from(racer.rivals.versions, ([library, version]) => `, ${library} ${version}`).join("");
    const cores = racer.pin.length > 0 ? "one core" : "one thread";
    console.log(`From ${cores} of ${cpus()[0].model.trim()}, with Node ${process.versions.node}${versions}.\n`);
    const plain = results.filter(({ single }) => !single);
    const largest = plain.filter(({ entry, n }) => n === Math.max(...entry.sizes));
    await againstFactorizations(largest);
    await againstMultigrid(largest);
    manyRightSides(results.filter(({ single }) => single));
    await growth(plain.filter(({ entry }) => entry.sizes.length > 1));
    const ours = results.flatMap((result) => [result.ours, result.withoutCoordinates, result.single?.ours]);
    if (ours.some((run) => typeof run === "string")) process.exitCode = 1;
  });
}

/** A solve's report, for people. */
import { DENSE_METHODS, isDenseMethod } from "../../solvers/dense/methods.js";
import { SPARSE_METHODS, type SparseMethodName } from "../../solvers/methods.js";
import type {
  CompressionReport,
  LevelReport,
  RankReport,
  Report,
  StepOutcome,
  StepReport,
} from "../../solvers/report.js";
import type { InputFacts, SolveRequest } from "./inputs.js";

const OUTCOMES: Record<StepOutcome, string> = {
  factored: "factored",
  solved: "solved",
  "not-definite": "the matrix, or what compression left of it, is not definite",
  slow: "too slow",
  stagnated: "stagnated",
  "iteration-limit": "reached the iteration limit",
};

const FACTORIZATIONS: Record<string, string> = {
  cholesky: " Cholesky",
  lu: " LU",
  ulv: " ULV",
  shifted: " of the shifted matrix",
};

const LEVEL_COLUMNS: readonly [heading: string, cell: (level: LevelReport, index: number) => string | undefined][] = [
  ["level", (_, index) => String(index)],
  ["domains", (level) => count(level.domains)],
  ["interfaces", (level) => count(level.interfaces)],
  ["eliminated", (level) => count(level.eliminated)],
  ["sparsified", (level) => count(level.sparsified)],
  ["remaining", (level) => count(level.remaining)],
  ["aspect", (level) => level.aspectRatio?.toFixed(2)],
  ["largest", (level) => count(level.largestInterface)],
  ["entries", (level) => count(level.factorEntries)],
  ["seconds", (level) => level.seconds.toFixed(3)],
];

function count(value: number): string {
  return value.toLocaleString("en-US");
}

function plural(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

/** Where a method has its own word for a column, or no use for it. */
const TREE_HEADINGS = { domains: "nodes", interfaces: "", sparsified: "", largest: "rank" };
const BOX_HEADINGS = { domains: "boxes", interfaces: "", eliminated: "strong", sparsified: "", largest: "rank" };
const HEADINGS: Record<string, Record<string, string> | undefined> = {
  lorasp: { interfaces: "clusters" },
  hss: TREE_HEADINGS,
  hbs: TREE_HEADINGS,
  "rs-s": BOX_HEADINGS,
  "rs-ws": { ...BOX_HEADINGS, sparsified: "weak" },
  rsrs: BOX_HEADINGS,
};

function levelTable({ levels, method }: Report): string[] {
  const columns = LEVEL_COLUMNS.filter(
    ([heading, cell]) => HEADINGS[method]?.[heading] !== "" && levels.some(cell),
  ).map(([heading, cell]) => {
    const cells = [HEADINGS[method]?.[heading] ?? heading, ...levels.map((level, index) => cell(level, index) ?? "")];
    const width = Math.max(...cells.map((text) => text.length));
    return cells.map((text) => text.padStart(width));
  });
  return columns[0].map((_, row) => columns.map((column) => column[row]).join("  "));
}

function describeStep(step: StepReport): string {
  const { factorization, krylov, tol, maxRank, outcome, iterations, perturbedPivots } = step;
  const { title } = isDenseMethod(step.method)
    ? DENSE_METHODS[step.method]
    : SPARSE_METHODS[step.method as SparseMethodName];
  const limits = [
    ...(tol === 0 ? [] : [tol === undefined ? "no tolerance" : `tol ${tol}`]),
    ...(maxRank ? [`rank at most ${maxRank}`] : []),
  ];
  const method = `${title}${FACTORIZATIONS[factorization] ?? ""}, ${limits.join(", ") || "exact"}`;
  if (outcome === "not-definite") return `${method}: ${OUTCOMES[outcome]}`;
  const pivots = perturbedPivots > 0 ? `, ${plural(perturbedPivots, "small pivot")} replaced` : "";
  const vectors = step.preservedVectors ? `, ${plural(step.preservedVectors, "vector")} preserved` : "";
  const stored = step.storedLevels ? `, ${plural(step.storedLevels, "stored level")} read` : "";
  return `${method}${vectors}${stored}${pivots}: ${OUTCOMES[outcome]} after ${plural(iterations, `${krylov.toUpperCase()} iteration`)}`;
}

function describeCompression({ largestRank, samples, errorEstimate }: CompressionReport): string {
  const source = samples ? `, from ${plural(samples, "sample")}` : "";
  const error = errorEstimate === undefined ? "" : `; the error is about ${errorEstimate.toExponential(1)}`;
  return `of rank up to ${count(largestRank)}${source}${error}`;
}

/** As in "4 ranks x 2 threads", or "1 rank x 8 threads + 2 ranks x 4 threads" on unlike hosts. */
function describeLayout(ranks: readonly RankReport[]): string {
  const ranksWith = (threads: number): number => ranks.filter((rank) => rank.threads === threads).length;
  return [...new Set(ranks.map((rank) => rank.threads))]
    .map((threads) => `${plural(ranksWith(threads), "rank")} x ${plural(threads, "thread")}`)
    .join(" + ");
}

export function summarize(request: SolveRequest, report: Report & InputFacts): string {
  const source = {
    given: `from ${request.rhs}`,
    file: "from the matrix file",
    random: "seeded random, as none was given",
  };
  const times = Object.entries(report.seconds) as [string, number][];
  const megabytes = Math.round(Math.max(...report.ranks.map((rank) => rank.peakBytes)) / 2 ** 20);
  const line = (label: string, text: string): string => `${label.padEnd(8)}${text}`;
  return [
    line(
      "matrix",
      `${request.matrix}: ${count(report.rows)} x ${count(report.columns)}, ${plural(report.nonzeros, "nonzero")}`,
    ),
    line("rhs", `${plural(report.rightHandSides, "column")}, ${source[report.rhsSource]}`),
    line("job", `${describeLayout(report.ranks)}, ${report.kernels} kernels`),
    "",
    ...levelTable(report),
    "",
    ...report.steps.map((step) => line("step", describeStep(step))),
    ...(report.compression ? [line("blocks", describeCompression(report.compression))] : []),
    line(
      "memory",
      `${count(report.factorEntries)} ${report.factorEntries === 1 ? "entry" : "entries"} in the factor; ${count(megabytes)} MiB at the peak of the largest rank`,
    ),
    line("seconds", times.map(([phase, seconds]) => `${phase} ${seconds.toFixed(2)}`).join(", ")),
    ...(report.residualNorm === undefined
      ? []
      : [
          line(
            "norms",
            `|r| ${report.residualNorm.toPrecision(6)}, |A'r| ${report.normalResidualNorm!.toExponential(1)}`,
          ),
        ]),
    line(
      "result",
      `${report.status}: residual ${report.residual.toExponential(1)}, ${plural(report.iterations, "iteration")}`,
    ),
  ].join("\n");
}

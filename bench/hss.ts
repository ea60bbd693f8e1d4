/** HSS on the two Toeplitz matrices of Rouet, Li, Ghysels and Napov (2016): its growth with the size, and its ranks. */
import { factorize } from "../index.js";
import { rounded } from "./figures.support.js";
import { timeSolve, TOEPLITZ_PROBLEMS } from "./hss.support.js";

const [SMALL, LARGE] = [8_000, 80_000];
const TURNS = 10;
const TOLERANCES = [1e-8, 1e-6, 1e-4, 1e-2];

/** The sizes take turns in one pool, and the best turn counts, so that neither pays for the start or for compiling. */
async function growth(name: string): Promise<Record<string, string | number>> {
  const turns: Awaited<ReturnType<typeof timeSolve>>[][] = [];
  for (let turn = 0; turn < TURNS; turn++) turns.push([await timeSolve(name, SMALL), await timeSolve(name, LARGE)]);
  const [small, large] = [0, 1].map((size) => Math.min(...turns.map((turn) => turn[size].seconds)));
  const { compression, iterations, residual, ranks } = turns[TURNS - 1][1].report;
  return {
    matrix: name,
    [`s at ${SMALL}`]: Number(small.toFixed(3)),
    [`s at ${LARGE}`]: Number(large.toFixed(3)),
    growth: rounded(large / small),
    samples: compression!.samples!,
    iterations,
    residual: residual.toExponential(1),
    "peak MiB": Math.round(ranks[0].peakBytes / 2 ** 20),
  };
}

async function ranks(name: string): Promise<Record<string, string | number>> {
  const row: Record<string, string | number> = { matrix: name };
  for (const tol of TOLERANCES) {
    const factor = await factorize({ kind: "gallery", problem: `${name},n=${LARGE}` }, { method: "hss", tol });
    row[`rank at ${tol.toExponential()}`] = factor.report.compression!.largestRank;
    await factor.close();
  }
  return row;
}

export default async function (): Promise<void> {
  for (const measure of [growth, ranks]) {
    const rows = [];
    for (const name of TOEPLITZ_PROBLEMS) rows.push(await measure(name));
    console.table(rows);
  }
}

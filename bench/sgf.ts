/** SGF's iterations on the 3D Poisson problem as it grows, and its error on eigenvectors, beside low-rank compression. */
import { Cluster } from "../launcher/job/cluster.js";
import type { MethodOptions } from "../solvers/common/options.js";
import type { Case, Outcome } from "./sgf.program.js";

const SIZES = [32, 64, 96];
const VARIANTS: readonly MethodOptions[] = [
  { scheme: "nest-2-2" },
  { scheme: "nest-2-all" },
  { scheme: "nest-all-all" },
  { scheme: "gen-all-all" },
  { scheme: "nest-all-all", tol: 0.1 },
];

async function compare(n: number, options: MethodOptions, measure: Case["measure"]): Promise<Outcome[]> {
  const cluster = await Cluster.start({ ranks: 1, threads: 1, hostFirstRank: false });
  try {
    const module = new URL("./sgf.program.js", import.meta.url).href;
    const input: Case = { n, options: { method: "sgf", ...options }, measure };
    const { value } = await cluster.run<Outcome[]>({ module, input });
    if (value[0].entries !== value[1].entries) throw new Error("the two factors differ in size");
    return value;
  } finally {
    await cluster.close();
  }
}

export default async function (): Promise<void> {
  console.log("CG iterations to 1e-10: polynomials of degree 1 / low rank");
  const iterations: Record<string, Record<string, string>> = {};
  for (const variant of VARIANTS) {
    const name = `${variant.scheme}${variant.tol ? `, tol ${variant.tol}` : ""}`;
    iterations[name] = {};
    for (const n of SIZES) {
      const outcomes = await compare(n, { ...variant, degree: 1 }, "iterations");
      iterations[name][`${n}^3`] = outcomes.map(({ figures }) => figures[0]).join(" / ");
    }
  }
  console.table(iterations);

  console.log("|(A - M) v| / eigenvalue for nest-all-all: polynomials of degree 2 / low rank");
  const errors: Record<string, Record<string, string>> = {};
  for (const n of SIZES.slice(0, 2)) {
    const outcomes = await compare(n, { degree: 2 }, "errors");
    const both = (mode: number): string => outcomes.map(({ figures }) => figures[mode].toPrecision(2)).join(" / ");
    errors[`${n}^3`] = { "least eigenvalue": both(0), "greatest eigenvalue": both(1) };
  }
  console.table(errors);
}

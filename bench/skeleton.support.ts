import { factorize, type DenseInput, type Factor, type FactorizeOptions } from "../index.js";

export function gallery(problem: string): DenseInput {
  return { kind: "gallery", problem };
}

/** On one thread, and after a small run of the same method, so that compiling is not timed. */
export async function withFactor<T>(
  a: DenseInput,
  options: FactorizeOptions,
  work: (factor: Factor) => T | Promise<T>,
): Promise<T> {
  await (await factorize(gallery("square,n=48"), { method: options.method, tol: 1e-3, threads: 1 })).close();
  const factor = await factorize(a, { ...options, threads: 1 });
  try {
    return await work(factor);
  } finally {
    await factor.close();
  }
}

export function gigabytes({ report }: Factor): number {
  return Number((8e-9 * report.factorEntries).toPrecision(3));
}

/**
 * Gaussian-process regression on noisy samples of a curve. The covariance matrix is dense, and never formed. Its factor
 * gives the likelihood of each length scale, through a solve and the log-determinant, and then the smoothed curve.
 *
 *     node dist/examples/gaussian-process.js [SAMPLES]
 */
import { factorize, type DenseInput } from "spandrel";

const SAMPLES = Number(process.argv[2] ?? 10_000);
const NOISE = 0.2;
const LENGTHS = [0.02, 0.1, 0.5, 2.5, 12.5];

let seed = 1;
const uniform = (): number => (seed = (seed * 48271) % 2147483647) / 2147483647;
const normal = (): number => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
const curve = (t: number): number => Math.sin(3 * t) + 0.5 * Math.cos(7 * t);
const dot = (x: Float64Array, y: Float64Array): number => x.reduce((sum, value, i) => sum + value * y[i], 0);

const times = Float64Array.from({ length: SAMPLES }, () => 10 * uniform());
const observed = times.map((t) => curve(t) + NOISE * normal());

function covariance(length: number): DenseInput {
  return { kind: "kernel", kernel: "matern", smoothness: 2.5, coords: times, length, nugget: NOISE ** 2 };
}

const factor = await factorize(covariance(LENGTHS[0]), { method: "hss" });
let best = { likelihood: -Infinity, length: 0, mean: observed };
for (const length of LENGTHS) {
  if (length !== LENGTHS[0]) await factor.refactor(covariance(length));
  const { x: weights } = await factor.solve(observed, { rtol: 1e-8 });
  const { log } = await factor.logDeterminant();
  const likelihood = -(dot(observed, weights) + log + SAMPLES * Math.log(2 * Math.PI)) / 2;
  console.log(
    `length ${length}: log-likelihood ${likelihood.toFixed(1)}, rank ${factor.report.compression!.largestRank}`,
  );
  if (likelihood < best.likelihood) continue;
  // The posterior mean is the covariance without its nugget, times the weights.
  const mean = (await factor.multiply(weights)).map((value, i) => value - NOISE ** 2 * weights[i]);
  best = { likelihood, length, mean };
}
await factor.close();

const error = best.mean.map((value, i) => value - curve(times[i]));
console.log(
  `best length ${best.length}: off by ${Math.sqrt(dot(error, error) / SAMPLES).toFixed(3)}, against noise of ${NOISE}`,
);

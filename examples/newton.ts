/**
 * Newton's method for the Bratu problem, -u'' = lambda exp(u) on (0, 1) with u = 0 at both ends. Every step has a new
 * Jacobian on the same pattern, so it is partitioned once and then refactored.
 *
 *     node dist/examples/newton.js
 */
import { factorize } from "spandrel";

const POINTS = 9_999;
const LAMBDA = 2;
const h = 1 / (POINTS + 1);
const u = new Float64Array(POINTS);

const rowIndex: number[] = [];
const columnIndex: number[] = [];
for (let i = 0; i < POINTS; i++) {
  for (let j = Math.max(0, i - 1); j <= Math.min(POINTS - 1, i + 1); j++) {
    rowIndex.push(i);
    columnIndex.push(j);
  }
}

const source = (i: number): number => h * h * LAMBDA * Math.exp(u[i]);
const jacobianValues = (): number[] => rowIndex.map((i, k) => (i === columnIndex[k] ? 2 - source(i) : -1));
const defect = (): Float64Array => u.map((value, i) => source(i) + (u[i - 1] ?? 0) - 2 * value + (u[i + 1] ?? 0));

const factor = await factorize({ rows: POINTS, columns: POINTS, rowIndex, columnIndex, values: jacobianValues() });
for (let step = 1; step <= 20; step++) {
  const { x } = await factor.solve(defect(), { rtol: 1e-6 });
  x.forEach((change, i) => (u[i] += change));
  const largest = x.reduce((most, change) => Math.max(most, Math.abs(change)), 0);
  console.log(`step ${step}: largest change ${largest.toExponential(1)}`);
  if (largest < 1e-8) break;
  await factor.refactor(jacobianValues());
}
await factor.close();

console.log(`u(1/2) = ${u[(POINTS - 1) / 2].toFixed(7)}`);

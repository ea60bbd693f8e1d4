/**
 * Fits a smooth surface to noisy heights at scattered points. The unknowns are the heights on a grid. Each point gives
 * a row that interpolates them bilinearly, and further rows ask that their second differences be small.
 *
 *     node dist/examples/surface-fit.js
 */
import { solve } from "spandrel";

const SIDE = 100;
const SAMPLES = 20_000;
const NOISE = 0.05;
const SMOOTHING = 5;

const landscape = (x: number, y: number): number => Math.sin(3 * x) * Math.cos(4 * y) + x * y;
const fraction = (value: number): number => value - Math.floor(value);

const rowIndex: number[] = [];
const columnIndex: number[] = [];
const values: number[] = [];
const b: number[] = [];

function addRow(target: number, terms: [i: number, j: number, weight: number][]): void {
  for (const [i, j, weight] of terms) {
    rowIndex.push(b.length);
    columnIndex.push(i * SIDE + j);
    values.push(weight);
  }
  b.push(target);
}

for (let sample = 1; sample <= SAMPLES; sample++) {
  // Irrational strides scatter the points and the noise, the same way in every run.
  const [x, y, noise] = [Math.SQRT2, Math.sqrt(3), sample * Math.E].map((stride) => fraction(sample * stride));
  const [i, j] = [x, y].map((position) => Math.floor(position * (SIDE - 1)));
  const [s, t] = [x, y].map((position) => fraction(position * (SIDE - 1)));
  addRow(landscape(x, y) + NOISE * (2 * noise - 1), [
    [i, j, (1 - s) * (1 - t)],
    [i, j + 1, (1 - s) * t],
    [i + 1, j, s * (1 - t)],
    [i + 1, j + 1, s * t],
  ]);
}
for (let i = 0; i < SIDE; i++) {
  for (let j = 1; j < SIDE - 1; j++) {
    const bend = [SMOOTHING, -2 * SMOOTHING, SMOOTHING];
    addRow(
      0,
      bend.map((weight, k) => [i, j + k - 1, weight]),
    );
    addRow(
      0,
      bend.map((weight, k) => [j + k - 1, i, weight]),
    );
  }
}

const { x: heights, report } = await solve({ rows: b.length, columns: SIDE * SIDE, rowIndex, columnIndex, values }, b);

const errors = heights.map(
  (height, k) => height - landscape(Math.floor(k / SIDE) / (SIDE - 1), (k % SIDE) / (SIDE - 1)),
);
const rms = Math.sqrt(errors.reduce((sum, error) => sum + error * error, 0) / errors.length);
console.log(`${report.rows} x ${report.columns}, ${report.method}, ${report.iterations} iterations`);
console.log(`noise in the samples: ${(NOISE / Math.sqrt(3)).toFixed(4)} rms`);
console.log(`error of the surface: ${rms.toFixed(4)} rms`);

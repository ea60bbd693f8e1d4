/** Takes figures, and prints them. */
import type { Report } from "../solvers/common/report.js";

export function rounded(value: number): number {
  return Number(value.toFixed(2));
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function norm(x: Float64Array): number {
  return Math.sqrt(x.reduce((sum, value) => sum + value * value, 0));
}

export function minus(x: Float64Array, y: Float64Array): Float64Array {
  return x.map((value, i) => value - y[i]);
}

export async function wallSeconds(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** Without reading and writing. */
export function solverSeconds({ seconds }: Report): number {
  return seconds.partition + seconds.factor + seconds.solve;
}

/** For a table whose rows take long, and so are printed as they come. */
export function printRow(label: string, cells: readonly string[]): void {
  console.log(label.padEnd(44) + cells.map((cell) => cell.padStart(12)).join(""));
}

/** Aligned as Prettier would. The keys of the first row are the headings. */
export function markdownTable(rows: readonly Readonly<Record<string, string>>[]): string {
  const headings = Object.keys(rows[0]);
  const widths = headings.map((heading) => Math.max(3, heading.length, ...rows.map((row) => row[heading].length)));
  const lines = [
    headings,
    widths.map((width) => "-".repeat(width)),
    ...rows.map((row) => headings.map((key) => row[key])),
  ];
  return lines.map((cells) => `| ${cells.map((cell, k) => cell.padEnd(widths[k])).join(" | ")} |`).join("\n");
}

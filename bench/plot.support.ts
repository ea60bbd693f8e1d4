/** Bar charts as SVG, for the manual. They are written where the variable PLOTS names a folder. */
import { writeFile } from "node:fs/promises";
import { join } from "node:path";

export interface Bars {
  readonly title: string;
  readonly series: readonly string[];
  /** A value for each series; a line is drawn at 1. */
  readonly rows: readonly { readonly label: string; readonly values: readonly number[] }[];
}

const COLOURS = ["#2f6fb3", "#e08a2e"];
const [LEFT, TOP, LENGTH, BAR, GAP] = [290, 56, 420, 12, 10];

function text(x: number, y: number, content: string, attributes: string = ""): string {
  return `<text x="${x.toFixed(0)}" y="${y}" ${attributes}>${content}</text>`;
}

function drawn({ title, series, rows }: Bars): string {
  const scale = LENGTH / Math.max(1, ...rows.flatMap((row) => row.values));
  const rowHeight = series.length * BAR + GAP;
  const [width, bottom] = [LEFT + LENGTH + 50, TOP + rows.length * rowHeight];
  const bar = (x: number, y: number, length: number, s: number): string =>
    `<rect x="${x}" y="${y}" width="${length.toFixed(1)}" height="${BAR - 1}" fill="${COLOURS[s]}"/>`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${bottom + 20}" font-family="sans-serif" font-size="11">`,
    `<rect width="100%" height="100%" fill="white"/>`,
    text(12, 20, title, 'font-size="14" font-weight="bold"'),
    ...series.flatMap((name, s) => [bar(LEFT + 110 * s, 32, BAR, s), text(LEFT + 110 * s + 17, 42, name)]),
    `<path d="M${(LEFT + scale).toFixed(0)} ${TOP - 4}V${bottom}" stroke="#888" stroke-dasharray="4 3"/>`,
    text(LEFT + scale, bottom + 13, "1", 'text-anchor="middle"'),
    ...rows.flatMap(({ label, values }, r) => {
      const y = TOP + r * rowHeight;
      return [
        text(LEFT - 8, y + (rowHeight - GAP) / 2 + 4, label, 'text-anchor="end"'),
        ...values.flatMap((value, s) => [
          bar(LEFT, y + s * BAR, value * scale, s),
          text(LEFT + value * scale + 4, y + s * BAR + 10, value.toFixed(2)),
        ]),
      ];
    }),
    "</svg>\n",
  ].join("\n");
}

export async function plotBars(name: string, bars: Bars): Promise<void> {
  if (process.env.PLOTS) await writeFile(join(process.env.PLOTS, `${name}.svg`), drawn(bars));
}

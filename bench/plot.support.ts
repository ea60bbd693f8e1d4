/** Charts as SVG, for the manual. They are written where the variable PLOTS names a folder. */
import { writeFile } from "node:fs/promises";
import { join } from "node:path";

export interface Bars {
  readonly title: string;
  readonly series: readonly string[];
  /** A value for each series; a line is drawn at 1. */
  readonly rows: readonly { readonly label: string; readonly values: readonly number[] }[];
}

const COLOURS = ["#2f6fb3", "#e08a2e", "#4a9a5b"];
const [LEFT, TOP, LENGTH, BAR, GAP] = [290, 56, 420, 12, 10];

function text(x: number, y: number, content: string, attributes: string = ""): string {
  return `<text x="${x.toFixed(0)}" y="${y.toFixed(0)}" ${attributes}>${content}</text>`;
}

function svg(width: number, height: number, parts: readonly string[]): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="11">`,
    `<rect width="100%" height="100%" fill="white"/>`,
    ...parts,
    "</svg>\n",
  ].join("\n");
}

function drawBars({ title, series, rows }: Bars): string {
  const scale = LENGTH / Math.max(1, ...rows.flatMap((row) => row.values));
  const rowHeight = series.length * BAR + GAP;
  const [width, bottom] = [LEFT + LENGTH + 50, TOP + rows.length * rowHeight];
  const bar = (x: number, y: number, length: number, s: number): string =>
    `<rect x="${x}" y="${y}" width="${length.toFixed(1)}" height="${BAR - 1}" fill="${COLOURS[s]}"/>`;
  return svg(width, bottom + 20, [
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
  ]);
}

export interface Panel {
  readonly title: string;
  /** The points of each series. */
  readonly curves: readonly (readonly [x: number, y: number][])[];
}

export interface Curves {
  readonly series: readonly string[];
  /** What x is. */
  readonly across: string;
  readonly rows: readonly (readonly Panel[])[];
}

const PANEL = { width: 380, height: 250, left: 50, right: 20, top: 30, bottom: 45 };
const LEGEND = 30;

/** A logarithmic axis between two pixels, with ticks at 1, 2 and 5 that enclose the values. */
function logAxis(
  values: readonly number[],
  from: number,
  to: number,
): { ticks: number[]; at: (value: number) => number } {
  const all = Array.from({ length: 45 }, (_, k) => Number(`${[1, 2, 5][k % 3]}e${Math.floor(k / 3) - 4}`));
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const ticks = all.filter((_, k) => all[k + 1] > low && all[k - 1] <= high);
  const span = Math.log(ticks.at(-1)! / ticks[0]);
  return { ticks, at: (value) => from + ((to - from) * Math.log(value / ticks[0])) / span };
}

function drawPanel({ title, curves }: Panel, across: string, left: number, top: number): string[] {
  const [x0, x1] = [left + PANEL.left, left + PANEL.width - PANEL.right];
  const [y0, y1] = [top + PANEL.height - PANEL.bottom, top + PANEL.top];
  const x = logAxis(
    curves.flat().map(([value]) => value),
    x0,
    x1,
  );
  const y = logAxis(
    curves.flat().map(([, value]) => value),
    y0,
    y1,
  );
  const rule = (path: string): string => `<path d="${path}" stroke="#ddd"/>`;
  const short = new Intl.NumberFormat("en-US", { notation: "compact" });
  return [
    text(x0, y1 - 10, title, 'font-size="13" font-weight="bold"'),
    text((x0 + x1) / 2, y0 + 30, across, 'text-anchor="middle"'),
    ...x.ticks.map(
      (tick) =>
        rule(`M${x.at(tick).toFixed(0)} ${y0}V${y1}`) +
        text(x.at(tick), y0 + 15, short.format(tick), 'text-anchor="middle"'),
    ),
    ...y.ticks.map(
      (tick) =>
        rule(`M${x0} ${y.at(tick).toFixed(0)}H${x1}`) + text(x0 - 6, y.at(tick) + 4, `${tick}`, 'text-anchor="end"'),
    ),
    ...curves.flatMap((curve, s) => {
      const points = curve.map(([p, q]) => [x.at(p).toFixed(1), y.at(q).toFixed(1)]);
      return [
        `<polyline points="${points.join(" ")}" fill="none" stroke="${COLOURS[s]}" stroke-width="2"/>`,
        ...points.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3" fill="${COLOURS[s]}"/>`),
      ];
    }),
  ];
}

function drawCurves({ series, across, rows }: Curves): string {
  return svg(rows[0].length * PANEL.width, LEGEND + rows.length * PANEL.height, [
    ...series.map((name, s) => text(PANEL.left + 180 * s, 20, `● ${name}`, `font-size="13" fill="${COLOURS[s]}"`)),
    ...rows.flatMap((panels, r) =>
      panels.flatMap((panel, c) => drawPanel(panel, across, c * PANEL.width, LEGEND + r * PANEL.height)),
    ),
  ]);
}

async function plot<Chart extends Bars | Curves>(
  name: string,
  chart: Chart,
  draw: (chart: Chart) => string,
): Promise<void> {
  if (process.env.PLOTS && chart.rows.length > 0) await writeFile(join(process.env.PLOTS, `${name}.svg`), draw(chart));
}

export function plotBars(name: string, bars: Bars): Promise<void> {
  return plot(name, bars, drawBars);
}

export function plotCurves(name: string, curves: Curves): Promise<void> {
  return plot(name, curves, drawCurves);
}

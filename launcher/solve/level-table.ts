/** The summary's table, with a line for each level of the factor. */
import type { LevelReport, Report } from "../../solvers/common/report.js";
import { count } from "./counts.js";

const COLUMNS: readonly [heading: string, cell: (level: LevelReport, index: number) => string | undefined][] = [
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

export function levelTable({ levels, method }: Report): string[] {
  const columns = COLUMNS.flatMap(([usual, cell]) => {
    const heading = HEADINGS[method]?.[usual] ?? usual;
    if (heading === "" || !levels.some(cell)) return [];
    const cells = [heading, ...levels.map((level, index) => cell(level, index) ?? "")];
    const width = Math.max(...cells.map((text) => text.length));
    return [cells.map((text) => text.padStart(width))];
  });
  return (columns[0] ?? []).map((_, row) => columns.map((column) => column[row]).join("  "));
}

import type { LineReader } from "../text/lines.js";
import { parseDecimal, plain, quoted } from "../text/spelling.js";
import type { Symmetry } from "../types.js";
import type { Declaration } from "./entries.js";

export interface MarketHeader extends Declaration {
  readonly object: "matrix" | "vector";
  readonly layout: "coordinate" | "array";
  readonly field: "real" | "integer" | "complex" | "pattern";
}

type Banner = Pick<MarketHeader, "object" | "layout" | "field" | "symmetry">;

export const BANNER =
  /^[^%#\n]*%%matrixmarket|^[ \t"%]*matrix[ \t]?market(?=[ \t,;]+(?:matrix|vector)[ \t,;]+(?:coo|arr))|^[ \t]*%matrixmarket/im;

/** A mark that touches a number starts no comment: 5% is not 5. */
const COMMENT = /(?<![^\s"])[%#!].*/s;

const OBJECTS = { matrix: "matrix", vector: "vector" } as const;
const LAYOUTS = { coordinate: "coordinate", array: "array" } as const;
const FIELDS = {
  real: "real",
  double: "real",
  integer: "integer",
  "unsigned-integer": "integer",
  complex: "complex",
  pattern: "pattern",
} as const;
const SYMMETRIES: Readonly<Record<string, Symmetry>> = {
  general: "general",
  unsymmetric: "general",
  symmetric: "symmetric",
  "skew-symmetric": "skew-symmetric",
  hermitian: "hermitian",
};

/** The words of a line, less its comment. Commas separate only where that gives the count that is expected. */
export function wordsOf(line: string, expected: number): string[] {
  const text = plain(line).replace(COMMENT, "").replaceAll('"', "");
  const words = text.split(/\s+/).filter(Boolean);
  if (words.length === expected && !/[;()]|,(?!\d)/.test(text)) return words;
  const separated = text.split(text.includes(";") ? /[\s;]+/ : /[\s,()]+/).filter(Boolean);
  return separated.length === expected || separated.length === 0 ? separated : words;
}

function choose<T>(lines: LineReader, what: string, word: string | undefined, choices: Readonly<Record<string, T>>): T {
  if (word !== undefined && Object.hasOwn(choices, word)) return choices[word];
  const known = [...new Set(Object.values(choices))].join(", ");
  throw lines.error(
    `the banner's ${what} is ${word === undefined ? "missing" : quoted(word)}; expected one of ${known}`,
  );
}

async function readBanner(lines: LineReader): Promise<Banner> {
  let text = "";
  while (!BANNER.test(text)) {
    if (wordsOf(text, 0).some((word) => !Number.isNaN(parseDecimal(word))) && !/\p{L}{2}/u.test(text)) {
      throw lines.error("numbers stand before the %%MatrixMarket banner");
    }
    const line = await lines.nextLine();
    if (line === undefined) throw lines.error("the %%MatrixMarket banner is missing");
    text = plain(line);
  }
  const words =
    text
      .replace(BANNER, "")
      .toLowerCase()
      .replace(/skew[ _]?symmetric/, "skew-symmetric")
      .match(/[^\s,;"]+/g) ?? [];
  const object = choose(lines, "object", words[0], OBJECTS);
  const layout = choose(lines, "format", words[1], LAYOUTS);
  const field = choose(lines, "field", words[2], FIELDS);
  const symmetry = choose(lines, "symmetry", words[3] ?? (object === "vector" ? "general" : undefined), SYMMETRIES);
  if (layout === "array" && field === "pattern") throw lines.error("an array cannot be a pattern: it has only values");
  return { object, layout, field, symmetry };
}

function arrayEntries(rows: number, columns: number, symmetry: Symmetry): number {
  if (symmetry === "general") return rows * columns;
  return (rows * (symmetry === "skew-symmetric" ? rows - 1 : rows + 1)) / 2;
}

/** Reads up to and including the size line. */
export async function readMarketHeader(lines: LineReader): Promise<MarketHeader> {
  const banner = await readBanner(lines);
  const sparse = banner.layout === "coordinate";
  const names = [...(banner.object === "vector" ? ["length"] : ["rows", "columns"]), ...(sparse ? ["entries"] : [])];
  let words: string[] = [];
  while (words.length === 0) {
    const line = await lines.nextLine();
    if (line === undefined) throw lines.error(`the file ends before its size line (${names.join(", ")})`);
    words = wordsOf(line, names.length);
  }
  const sizes = words.map(parseDecimal);
  if (sizes.length !== names.length || !sizes.every((size) => size >= 0 && Math.floor(size) === size)) {
    throw lines.error(`expected a size line of whole numbers (${names.join(", ")}), found ${quoted(words.join(" "))}`);
  }
  const rows = sizes[0];
  const columns = banner.object === "vector" ? 1 : sizes[1];
  const entries = sparse ? sizes[sizes.length - 1] : arrayEntries(rows, columns, banner.symmetry);
  return { ...banner, rows, columns, entries, complex: banner.field === "complex" };
}

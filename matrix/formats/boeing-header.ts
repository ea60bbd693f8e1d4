import type { LineReader } from "../text/lines.js";
import { plain, quoted } from "../text/spelling.js";
import type { Symmetry } from "../types.js";
import type { Declaration } from "./entries.js";
import { parseFormat, type FortranFormat } from "./fortran.js";

export interface RightHandSideHeader {
  /** Whether they are stored as the matrix is, sparse or by elements, and not in full. */
  readonly likeMatrix: boolean;
  readonly count: number;
  readonly entries: number;
  readonly format: FortranFormat;
  /** What follows them in the file. */
  readonly extras: string[];
}

/** In an elemental matrix `columns` counts the elements, and `entries` the variables that they list. */
export interface BoeingHeader extends Declaration {
  /** That of the line with the sizes. */
  readonly place: string;
  readonly name: string;
  readonly elemental: boolean;
  readonly pointerFormat: FortranFormat;
  readonly indexFormat: FortranFormat;
  /** None for a pattern. */
  readonly valueFormat?: FortranFormat;
  readonly rhs?: RightHandSideHeader;
}

const TYPE_LINE = /^\s*([rcipq][suhzr][ae])\s+(\d+)\s+(\d+)\s+(\d+)/i;
const COUNT_LINE = /^\s*\d+(?:\s+\d+){2,4}\s*$/;
const SYMMETRIES: Readonly<Record<string, Symmetry>> = { s: "symmetric", h: "hermitian", z: "skew-symmetric" };

/** The title is free text and may be blank, so the format is told by the lines after it. */
export function looksLikeBoeing(text: string): boolean {
  const lines = text.split(/[\r\n]+/, 12).filter((line) => line.trim() !== "");
  return lines.some((line, k) => TYPE_LINE.test(line) || (k > 1 && /^\s*\(\s*\d*\s*I\s*\d+\s*\)\s*\(/i.test(line)));
}

async function nextCard(lines: LineReader, what: string): Promise<string> {
  for (;;) {
    const line = await lines.nextLine();
    if (line === undefined) throw lines.error(`the Harwell-Boeing header lacks ${what}`);
    const text = plain(line);
    if (text.trim() !== "") return text;
  }
}

async function readRightHandSideHeader(lines: LineReader, format: FortranFormat): Promise<RightHandSideHeader> {
  const line = await nextCard(lines, "the line that describes its right-hand sides");
  const match = /^\s*([FM])([GN ]?)([XN ]?)\s*(\d+)(?:\s+(\d+))?/.exec(line.toUpperCase());
  if (!match)
    throw lines.error(`expected the type (F or M) and number of right-hand sides, found ${quoted(line.trim())}`);
  const [, storage, guess, solution, count, entries = "0"] = match;
  const extras = [...(guess === "G" ? ["starting guesses"] : []), ...(solution === "X" ? ["exact solutions"] : [])];
  return { likeMatrix: storage === "M", count: Number(count), entries: Number(entries), format, extras };
}

export async function readBoeingHeader(lines: LineReader): Promise<BoeingHeader> {
  const expected = "a line with a type such as RUA and the sizes";
  let previous = "";
  let line = await nextCard(lines, expected);
  while (!TYPE_LINE.test(line) || !COUNT_LINE.test(previous)) {
    if (COUNT_LINE.test(previous) && !COUNT_LINE.test(line)) {
      throw lines.error(`expected ${expected}, found ${quoted(line.trim())}`);
    }
    if (TYPE_LINE.test(line) && previous !== "")
      throw lines.error("the line before this one must count the file's lines");
    previous = line;
    line = await nextCard(lines, expected);
  }
  const { place } = lines;
  const lineCounts = previous.trim().split(/\s+/).map(Number);
  const [, type, rows, columns, entries] = TYPE_LINE.exec(line.toLowerCase())!;
  if (type.endsWith("re")) throw lines.error("rectangular elements are not supported. Assemble the matrix first");

  const hasValues = !"pq".includes(type[0]);
  const rhsLines = lineCounts[4] ?? 0;
  const formats = (await nextCard(lines, "its formats")).match(/\((?:[^()]|\([^()]*\))*\)/g) ?? [];
  if (formats.length < 2 + Number(hasValues || rhsLines > 0)) {
    throw lines.error(
      "expected the Fortran formats of the pointers, indices and values, such as (16I5) (16I5) (4E20.12)",
    );
  }
  const format = (k: number): FortranFormat => parseFormat(lines, formats[Math.min(k, formats.length - 1)]);
  return {
    place,
    name: `${lineCounts.length === 5 ? "Harwell" : "Rutherford"}-Boeing ${type.toUpperCase()}`,
    rows: Number(rows),
    columns: Number(columns),
    entries: Number(entries),
    complex: type[0] === "c",
    symmetry: SYMMETRIES[type[1]] ?? "general",
    elemental: type[2] === "e",
    pointerFormat: format(0),
    indexFormat: format(1),
    valueFormat: hasValues ? format(2) : undefined,
    rhs: rhsLines > 0 ? await readRightHandSideHeader(lines, format(3)) : undefined,
  };
}

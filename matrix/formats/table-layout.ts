/** Works out how a plain table is laid out: its separator, its header, and columns that hold no data. */
import { parse as parseCsv } from "csv-parse/sync";
import { InputError } from "../errors.js";
import type { LineReader } from "../text/lines.js";
import { isNotFinite, parseDecimal, plain, quoted } from "../text/spelling.js";
import type { Purpose } from "../types.js";

/** A space stands for any run of blanks. */
export type Separator = " " | "," | ";" | "|";

export interface TableLayout {
  readonly separator: Separator;
  /** On each line, the leading ones included. */
  readonly cells: number;
  /** Cells at the start of each line that are empty or number the rows. */
  readonly leading: number;
  readonly numbersRows: boolean;
}

interface Heading {
  readonly line: number;
  readonly text: string;
}

const SAMPLE_LINES = 2000;
const MOST_HEADINGS = 100;
const COMMENT = /^\s*"?(?:[%!]|#(?![A-Z][A-Z/0]+[!?A]\W*$)|\/\/).*|\s[#%]\s.*/s;
const ROW_NUMBER_NAMES = /^(?:|#|id|idx|index|row|node|no\.?|unnamed: 0)$/i;
const PANDAS_HEADER = /^(?:"")?([,;\t])0(?:\1\d+)*$/;

/** A line less its comment, or "" if it has no cell with anything in it. */
export function cleaned(line: string): string {
  const text = plain(line.replace(/(?<=\d)[\u00a0\u202f](?=\d{3}(?!\d))/g, "'")).replace(COMMENT, "");
  // Julia writes a complex number with blanks in it.
  return /[^\s,;|"]/.test(text) ? text.replace(/(?<=\d) ([+-]) (?=[\d.e+-]{1,40}(?:im|[ij])\b)/g, "$1") : "";
}

/** Empty cells at the end of the line are left out. */
export function cellsOf(text: string, separator: Separator): string[] {
  const line = separator === " " ? text.trim().replace(/\s+/g, " ") : text;
  const cells = (line.includes('"') ? quotedCells(line, separator) : line.split(separator)).map((cell) => cell.trim());
  while (cells.at(-1) === "") cells.pop();
  return cells;
}

function quotedCells(line: string, delimiter: string): string[] {
  try {
    return parseCsv(line, { delimiter, relax_quotes: true, trim: delimiter !== " " })[0] ?? [];
  } catch {
    // The stray quote stays in its cell, which is then reported as no number.
    return line.split(delimiter);
  }
}

function isHeading(text: string): boolean {
  const first = /[^\s,;|"']+/.exec(text)?.[0] ?? "";
  if (isNotFinite(first)) return false;
  return !/^\(?[+-]?[.,]?\d/.test(first) || (/\p{L}{3}/u.test(text) && !/nan|inf/i.test(text));
}

/** Takes the lines above the numbers. */
async function takeHeadings(lines: LineReader): Promise<Heading[]> {
  const headings: Heading[] = [];
  while (headings.length <= MOST_HEADINGS && (await lines.fill())) {
    const text = cleaned(lines.lookAhead(1)[0]);
    const countsColumns = headings.length === 0 && PANDAS_HEADER.test(text) && /^\W+0(?:\W|$)/.test(text);
    const numbersFollow = text !== "" && !isHeading(text);
    if (numbersFollow && !(countsColumns && /^0[,;\t]/.test(lines.lookAhead(2)[1] ?? ""))) return headings;
    lines.skipLine();
    if (text !== "") headings.push({ line: lines.line, text });
  }
  if (headings.length === 0) throw new InputError(`${lines.name}: the file is empty but for blanks and comments`);
  throw new InputError(
    `${lines.name}, line ${headings[0].line}: ${quoted(headings[0].text)} starts no format that is known. Expected ` +
      "a %%MatrixMarket banner, a Harwell-Boeing header, a NumPy file, an archive or a table of numbers only",
  );
}

function chooseSeparator(sample: string[], header: string | undefined): Separator | "ambiguous" {
  const unquoted = sample.map((line) => line.replace(/"[^"]*"/g, "0").trim());
  const declared = /^sep=([,;|])$/i.exec(header?.trim() ?? "")?.[1] as Separator | undefined;
  const marked = declared ?? ([";", "|"] as const).find((mark) => unquoted[0].includes(mark));
  if (marked) return marked;
  const withComma = unquoted.filter((line) => line.includes(","));
  if (withComma.length === 0 || unquoted.some((line) => /\d\s+[+-]?[\d.]/.test(line))) return " ";
  // One number on each line, or two whole numbers?
  if (!withComma.every((line) => /^[+-]?(?:[\d']+|\d{1,3}(?:\.\d{3})+),\d+(?:e[+-]?\d+)?$/i.test(line))) return ",";
  if (header !== undefined && cellsOf(header, ",").length === 2) return ",";
  // No whole number has a leading zero or is -0, and a table of two columns does not start with one.
  if (withComma.some((line) => /,0\d|^-0,/.test(line)) || !unquoted[0].includes(",")) return " ";
  return withComma.some((line) => line.includes(".")) ? "," : "ambiguous";
}

function isCounting(rows: string[][], column: number): boolean {
  const first = Number(rows[0][column]);
  return (first === 0 || first === 1) && rows.every((cells, k) => Number(cells[column]) === first + k);
}

/** Leaves `lines` at the first line of numbers. */
export async function readTableLayout(lines: LineReader, purpose: Purpose): Promise<TableLayout> {
  const headings = await takeHeadings(lines);
  const sample = lines.lookAhead(SAMPLE_LINES).map(cleaned).filter(Boolean);
  const header = headings.at(-1)?.text;
  const choice = chooseSeparator(sample, header);
  if (choice === "ambiguous" && purpose !== "coordinates") {
    throw new InputError(
      `${lines.name}, line ${lines.line + 1}: ${quoted(sample[0])} is ambiguous: the comma may be a decimal comma or ` +
        "may separate two columns. Write decimals with a point, or put a header such as a,b above two columns",
    );
  }
  const separator = choice === "ambiguous" ? "," : choice;
  const rows = sample.map((line) => cellsOf(line, separator));
  const cells = rows[0].length;

  for (const { line, text } of headings) {
    const names = cellsOf(text, separator);
    const isDamagedRow = names.length === cells && names.some((name) => !Number.isNaN(parseDecimal(name)));
    if (isDamagedRow && !PANDAS_HEADER.test(text)) {
      throw new InputError(`${lines.name}, line ${line}: ${quoted(text)} is neither a header nor a row of numbers`);
    }
  }

  let leading = 0;
  while (rows.every((row) => row[leading] === "")) leading++;
  const names = header === undefined ? [] : cellsOf(header, separator);
  // pandas and R write the row numbers first, under an empty name or under none.
  const unnamed = separator === " " && names.length === cells - 1 && /^[\t"]/.test(header ?? "");
  const named = names.length === cells && ROW_NUMBER_NAMES.test(names[leading]);
  if (named && names[leading] === "" && !isCounting(rows, leading)) {
    throw new InputError(
      `${lines.name}, line ${headings.at(-1)!.line}: the first column has no name, so it may be an index. ` +
        "Save the table without its index, or name the column",
    );
  }
  const numbersRows = (unnamed || named) && cells > leading + 1 && isCounting(rows, leading);
  return { separator, cells, leading: leading + Number(numbersRows), numbersRows };
}

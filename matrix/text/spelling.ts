/** The slow path for numbers: the spellings that editors, spreadsheets and other languages produce. */
import { InputError } from "../errors.js";
import type { LineReader } from "./lines.js";

const LONGEST_NUMBER = 2000;
/** The exponent is marked as in C, Fortran or Julia, or as Fortran writes one of three digits: by its sign alone. */
const DECIMAL = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edqf]([+-]?\d+)|(?<=\.\d*)([+-]\d{3}))?$/i;
const NOT_FINITE = /^[+-]?(?:[qs]?nan(?:\(.*\))?|inf(?:inity)?|∞|1\.#\w+|na|#?n\/a|#\w+(?:\/0)?[!?])$/i;
const DECIMAL_COMMA = /^[+-]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+),\d+(?:[ed][+-]?\d+)?$/i;
const COMMA_OF_EITHER_KIND = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const GROUPED_BY_COMMAS = /^[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?$/;
const GROUPED_BY_MARKS = /^[+-]?[1-9]\d{0,2}(?:[ '’_]\d{3})+(?:[.,]\d*)?$/;

/** Gives typographic signs, spaces and full-width forms as ASCII, and drops invisible marks. */
export function plain(line: string): string {
  if (!/[^\t -~]/.test(line)) return line;
  return (
    line
      .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC"))
      .replace(/[\u2010-\u2013\u2212]/g, "-")
      .replace(/[\u201c\u201d]/g, '"')
      // eslint-disable-next-line no-control-regex -- DOS ends a text with Ctrl-Z.
      .replace(/[\u001a\u200b\u200e\u200f\u2060\ufeff]/g, "")
      .replace(/[^\S\t]/g, " ")
  );
}

/** Text from a file, made fit for a message. */
export function quoted(text: string): string {
  return `"${text.slice(0, 40).replaceAll("\t", " ").replace(/\p{C}/gu, "?")}${text.length > 40 ? "..." : ""}"`;
}

/** NaN if `text` is no decimal number. */
export function parseDecimal(text: string): number {
  const match = text.length <= LONGEST_NUMBER && DECIMAL.exec(text);
  return match ? Number(`${match[1]}e${match[2] ?? match[3] ?? 0}`) : NaN;
}

export function isNotFinite(text: string): boolean {
  return NOT_FINITE.test(text);
}

/** Reads the numbers of one file, and sees to it that a comma means one thing throughout. */
export class Spelling {
  private decimalComma?: string;
  private doubtfulComma?: string;

  constructor(private readonly lines: LineReader) {}

  parse(text: string): number {
    const value = parseDecimal(this.withPoint(text));
    if (Number.isFinite(value)) return value;
    if (!Number.isNaN(value)) throw this.lines.error(`${quoted(text)} is too large for double precision`);
    throw this.lines.error(`${quoted(text)} is not a ${isNotFinite(text) ? "finite " : ""}number`);
  }

  private withPoint(text: string): string {
    if (text.length > LONGEST_NUMBER) return text;
    const digits = GROUPED_BY_MARKS.test(text) ? text.replace(/[ '’_]/g, "") : text;
    if (DECIMAL_COMMA.test(digits)) {
      if (COMMA_OF_EITHER_KIND.test(digits)) this.doubtfulComma ??= `${this.lines.place}: ${quoted(text)}`;
      else this.decimalComma ??= `${this.lines.place}: ${quoted(text)}`;
      return digits.replaceAll(".", "").replace(",", ".");
    }
    const grouped = GROUPED_BY_COMMAS.test(digits);
    if (grouped || digits.includes(".")) this.lines.scanner.sawPoint = true;
    return grouped ? digits.replaceAll(",", "") : digits;
  }

  /** Call at the end of the file, since any line may settle what 1,234 means. */
  finish(): void {
    if (this.decimalComma && this.lines.scanner.sawPoint) {
      throw new InputError(
        `${this.decimalComma} has a decimal comma, but other numbers have a decimal point. Use the point throughout`,
      );
    }
    if (this.doubtfulComma && !this.decimalComma) {
      throw new InputError(
        `${this.doubtfulComma} is ambiguous: the comma may mark decimals or thousands. ` +
          "Save the numbers with a decimal point and no thousands separator",
      );
    }
  }
}

/** Runs of numbers under a Fortran format, such as (16I5) or (1P,5D16.9). */
import { BLANKS, type LineReader } from "../text/lines.js";
import { plain, quoted, Spelling } from "../text/spelling.js";
import type { Store } from "./stores.js";

export interface FortranFormat {
  readonly text: string;
  readonly perLine: number;
  readonly width: number;
  readonly letter: string;
  readonly decimals: number;
  readonly scale: number;
}

const SPACE = 0x20;
const MOST_PER_LINE = 10_000;
const DESCRIPTOR =
  /^\((?:(?<scale>[+-]?\d+)P,?)?(?<repeat>\d*)(?:\((?:(?<inner>[+-]?\d+)P,?)?(?:(?<before>\d+)X,)?)?(?<letter>E[SN]?|[IDFG])(?<width>\d+)(?:\.(?<decimals>\d+))?(?:E\d+)?(?:(?:,(?<after>\d+)X)?\))?\)$/;
/** An exponent may lack its letter, or have a blank for its sign. */
const REAL = /^([+-]?) *(\d+\.?\d*|\.\d+)(?:[EDQ] *([+-]?) *(\d+)|([+-]) *(\d+))?$/i;

export function parseFormat(lines: LineReader, text: string): FortranFormat {
  const parts = DESCRIPTOR.exec(text.replace(/\s/g, "").toUpperCase())?.groups;
  const perLine = Number(parts?.repeat || 1);
  const width = Number(parts?.width) + Number(parts?.before ?? 0) + Number(parts?.after ?? 0);
  if (!parts || !(perLine >= 1 && perLine <= MOST_PER_LINE && width >= 1 && width <= 1000)) {
    throw lines.error(`${quoted(text)} is not a Fortran format like (16I5) or (1P,5D16.9)`);
  }
  const scale = Number(parts.scale ?? parts.inner ?? 0);
  return { text, perLine, width, letter: parts.letter, decimals: Number(parts.decimals ?? 0), scale };
}

function wordsOf(line: string): string[] {
  return line
    .trim()
    .replace(/(?<=\d[ED]) (?=\d)/gi, "+")
    .split(/\s+/);
}

export class FortranReader {
  private readonly spelling: Spelling;

  constructor(readonly lines: LineReader) {
    this.spelling = new Spelling(lines);
  }

  /**
   * Reads `count` numbers, starting on a new line. `what` names them in errors.
   * If they are several vectors of `vectorLength`, a line may end with its vector.
   */
  async read(format: FortranFormat, count: number, what: string, store: Store, vectorLength = count): Promise<void> {
    const full = new Float64Array(format.perLine);
    let done = 0;
    const readBlock = (): void => {
      while (done < count && this.lines.hasLine) {
        let length = Math.min(count - done, full.length);
        for (let short = vectorLength - (done % vectorLength); short < length; short += vectorLength) {
          if (this.hasAtMost(short, format)) length = short;
        }
        const numbers = length < full.length ? full.subarray(0, length) : full;
        if (!this.takeLine(format, numbers, what)) continue;
        store(numbers, done);
        done += length;
      }
    };
    while (done < count) {
      if (!(await this.lines.fill())) {
        throw this.lines.error(`the file ends after ${done} of the ${count} entries of its ${what}`);
      }
      readBlock();
    }
    this.spelling.finish();
  }

  private hasAtMost(count: number, { width }: FortranFormat): boolean {
    const line = plain(this.lines.lookAhead(1)[0]).trimEnd();
    return line.length <= count * width && wordsOf(line).length <= count;
  }

  /** Returns false for a blank line. Numbers that stand apart are taken so, since some writers miss their own widths. */
  private takeLine(format: FortranFormat, numbers: Float64Array, what: string): boolean {
    const { lines } = this;
    // Only under F may the format change what the digits mean.
    if (format.letter !== "F" && (lines.takeNumbers(numbers, BLANKS) || this.takeFields(format, numbers))) return true;
    const line = plain(lines.takeLine()).trimEnd();
    if (line === "") return false;
    const words = wordsOf(line);
    const apart = words.length === numbers.length && words.every((word) => word.length <= format.width);
    const fields = apart ? words : this.cut(line, format, numbers.length, what);
    fields.forEach((field, k) => (numbers[k] = this.parse(field, format)));
    return true;
  }

  /** The fast path for fields that touch. */
  private takeFields({ width }: FortranFormat, numbers: Float64Array): boolean {
    const { lines } = this;
    const { bytes, scanner, position, line } = lines;
    const end = lines.skipLine();
    let at = position;
    for (let k = 0; k < numbers.length && at >= 0; k++) {
      const fieldEnd = at + width;
      while (at < end && bytes[at] === SPACE) at++;
      at = fieldEnd <= end && scanner.scan(at, fieldEnd, numbers, k) === fieldEnd ? fieldEnd : -1;
    }
    while (at >= 0 && at < end && bytes[at] === SPACE) at++;
    if (at === end) return true;
    lines.position = position;
    lines.line = line;
    return false;
  }

  private cut(line: string, format: FortranFormat, count: number, what: string): string[] {
    const { width, perLine } = format;
    const field = (k: number): string => line.slice(k * width, (k + 1) * width).padEnd(width);
    const fields = Array.from({ length: count }, (_, k) => field(k));
    // A line that has slipped sideways would give other numbers, so whole numbers must end with their field.
    const missing = fields.some((text) => (format.letter === "I" ? text.endsWith(" ") : text.trim() === ""));
    // Old files have leftovers in the unused fields of a run's last line, and a card's serial number from column 73.
    const surplus = line.slice(perLine * width, perLine * width <= 72 && line.length === 80 ? 72 : undefined);
    if (missing || surplus.trim() !== "") {
      throw this.lines.error(
        `expected ${count} entries of the ${what} in the format ${format.text}, found ${quoted(line.trim())}`,
      );
    }
    return fields.map((text) => text.trim());
  }

  private parse(field: string, { letter, decimals, scale }: FortranFormat): number {
    const match = REAL.exec(field);
    if (!match) return this.spelling.parse(field);
    const [, sign, digits, exponentSign = match[5] ?? "", exponentDigits = match[6]] = match;
    let exponent = Number(exponentSign + (exponentDigits ?? "0"));
    if (letter === "F" && exponentDigits === undefined) exponent -= scale;
    if (letter === "F" && !digits.includes(".")) exponent -= decimals;
    const value = Number(`${sign}${digits}e${exponent}`);
    if (!Number.isFinite(value)) throw this.lines.error(`${quoted(field)} is too large for double precision`);
    return value;
  }
}

/** Matrix Market (Boisvert, Pozo and Remington, 1996). */
import { MIRROR_SIGNS } from "../assemble.js";
import { zeros } from "../dense.js";
import { BLANKS, type LineReader } from "../text/lines.js";
import { quoted, Spelling } from "../text/spelling.js";
import type { Contents, DenseMatrix, Matrix } from "../types.js";
import { diagonalFault, type Entries, requireSquare, wholeEntries, type EntriesMaker } from "./entries.js";
import { readMarketHeader, wordsOf, type MarketHeader } from "./market-header.js";

const VALUE_NAMES = { real: ["value"], integer: ["value"], complex: ["real part", "imaginary part"], pattern: [] };

/** The lines after the size line. */
abstract class Body {
  /** The numbers of the entry at hand. */
  protected readonly fields: Float64Array;
  protected count = 0;
  private readonly spelling: Spelling;

  constructor(
    protected readonly lines: LineReader,
    protected readonly header: MarketHeader,
    private readonly fieldNames: readonly string[],
  ) {
    this.fields = new Float64Array(fieldNames.length);
    this.spelling = new Spelling(lines);
  }

  protected abstract store(): void;
  protected abstract finish(): Matrix;

  async read(): Promise<Matrix> {
    while (await this.lines.fill()) this.readBlock();
    if (this.count < this.header.entries) {
      throw this.lines.error(
        `the file ends after ${this.count} of the ${this.header.entries} entries that it declares`,
      );
    }
    this.spelling.finish();
    return this.finish();
  }

  private readBlock(): void {
    const { lines, fields } = this;
    while (lines.hasLine) {
      if (lines.takeNumbers(fields, BLANKS)) this.accept();
      else this.readUnusualLine(lines.takeLine());
    }
  }

  private accept(): void {
    if (this.count === this.header.entries) {
      throw this.lines.error(`there are more entries than the ${this.header.entries} that the size line declares`);
    }
    this.store();
    this.count++;
  }

  private readUnusualLine(line: string): void {
    const { fields, header } = this;
    const words = wordsOf(line, fields.length);
    // Several values on a line are safe to take only where rows cannot be mistaken for columns.
    const isList = header.layout === "array" && Math.min(header.rows, header.columns) === 1;
    if (words.length % fields.length !== 0 || (words.length > fields.length && !isList)) {
      throw this.lines.error(
        `${header.field} ${header.layout} entries have the form "${this.fieldNames.join(", ")}", one on a line, ` +
          `but this line is ${quoted(words.join(" "))}`,
      );
    }
    words.forEach((word, k) => {
      fields[k % fields.length] = this.spelling.parse(word);
      if ((k + 1) % fields.length === 0) this.accept();
    });
  }

  protected checkDiagonal(real: number, imaginary: number): void {
    const fault = diagonalFault(this.header.symmetry, real, imaginary);
    if (fault) throw this.lines.error(fault);
  }
}

class CoordinateBody extends Body {
  private readonly entries: Entries;
  private readonly indexCount: number;
  private readonly hasDiagonalRule: boolean;

  constructor(lines: LineReader, header: MarketHeader, entries: EntriesMaker) {
    const indexNames = header.object === "vector" ? ["index"] : ["row", "column"];
    super(lines, header, [...indexNames, ...VALUE_NAMES[header.field]]);
    this.entries = entries(lines.place, header);
    this.indexCount = indexNames.length;
    this.hasDiagonalRule = header.symmetry === "skew-symmetric" || header.symmetry === "hermitian";
  }

  protected store(): void {
    const { fields, entries, header, indexCount, count } = this;
    const row = this.index(0, header.rows);
    const column = indexCount === 2 ? this.index(1, header.columns) : 0;
    const real = fields.length > indexCount ? fields[indexCount] : 1;
    const imaginary = entries.imaginary ? fields[indexCount + 1] : 0;
    entries.rowIndex.put(count, row);
    entries.columnIndex.put(count, column);
    entries.values.put(count, real);
    entries.imaginary?.put(count, imaginary);
    if (this.hasDiagonalRule && row === column) this.checkDiagonal(real, imaginary);
  }

  private index(field: number, size: number): number {
    const index = this.fields[field] | 0;
    if (index !== this.fields[field] || index < 1 || index > size) this.refuseIndex(field, size);
    return index - 1;
  }

  private refuseIndex(field: number, size: number): never {
    const index = this.fields[field];
    const fault = Number.isInteger(index) ? `is outside 1 to ${size}` : "is not a whole number";
    const hint = index === 0 ? ". Matrix Market counts from 1" : "";
    throw this.lines.error(`${field === 0 ? "row" : "column"} index ${index} ${fault}${hint}`);
  }

  protected finish(): Matrix {
    return this.entries.finish();
  }
}

/** Column by column, and from the diagonal down if there is a symmetry. */
class ArrayBody extends Body {
  private readonly matrix: DenseMatrix;
  private row: number;
  private column = 0;

  constructor(lines: LineReader, header: MarketHeader) {
    super(lines, header, VALUE_NAMES[header.field]);
    requireSquare(lines.place, header);
    this.matrix = zeros(lines.place, header.rows, header.columns, header.complex);
    this.row = header.symmetry === "skew-symmetric" ? 1 : 0;
  }

  protected store(): void {
    const { symmetry } = this.header;
    if (symmetry === "general") return this.set(this.count, 1, 1);
    const { row, column } = this;
    const { rows } = this.matrix;
    const [realSign, imaginarySign] = MIRROR_SIGNS[symmetry];
    this.set(row + column * rows, 1, 1);
    if (row === column) this.checkDiagonal(this.fields[0], this.header.complex ? this.fields[1] : 0);
    else this.set(column + row * rows, realSign, imaginarySign);
    if (++this.row === rows) this.row = ++this.column + (symmetry === "skew-symmetric" ? 1 : 0);
  }

  private set(slot: number, realSign: number, imaginarySign: number): void {
    const { values, imaginary } = this.matrix;
    values[slot] = realSign * this.fields[0];
    if (imaginary) imaginary[slot] = imaginarySign * this.fields[1];
  }

  protected finish(): Matrix {
    return this.matrix;
  }
}

export async function readMarket(lines: LineReader, entries: EntriesMaker = wholeEntries): Promise<Contents> {
  const header = await readMarketHeader(lines);
  const body = header.layout === "array" ? new ArrayBody(lines, header) : new CoordinateBody(lines, header, entries);
  return { matrix: await body.read(), format: `Matrix Market ${header.layout} ${header.field} ${header.symmetry}` };
}

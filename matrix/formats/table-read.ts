/** Plain columns and CSV: a row of the matrix on each line. */
import { zeros } from "../dense.js";
import { InputError } from "../errors.js";
import { requireCount, requireMemory } from "../limits.js";
import { BLANKS, type LineReader } from "../text/lines.js";
import { quoted, Spelling } from "../text/spelling.js";
import type { Contents, DenseMatrix, Wanted } from "../types.js";
import { DENSE_MARK, doubtAbout, roleOfFirstLine } from "./table-doubts.js";
import { cellsOf, cleaned, isNumberLike, readTableLayout, type TableLayout } from "./table-layout.js";

const COMPLEX = /^\(?(?:(.*?[\d.])(?=[+-]))?\+?([+-]?[\d.,]+(?:e[+-]?\d+)?)\*?(?:im|[ij])\)?$/i;
const LONGEST_COMPLEX = 200;
const NUMBERS_PER_PAGE = 1 << 16;

/** Some consecutive rows, row by row. The length of a table is not known until its end. */
interface Page {
  readonly values: Float64Array;
  imaginary?: Float64Array;
}

class Table {
  private readonly spelling: Spelling;
  private readonly fields: Float64Array;
  private readonly columns: number;
  /** The cells that must hold a number. */
  private readonly numeric: ReadonlySet<number>;
  private readonly rowsPerPage: number;
  private readonly pages: Page[] = [];
  private readonly firstRowNumbers: number[] = [];
  rows = 0;

  constructor(
    private readonly lines: LineReader,
    private readonly layout: TableLayout,
  ) {
    this.spelling = new Spelling(lines);
    this.fields = new Float64Array(layout.cells);
    this.columns = layout.data.length;
    this.numeric = new Set([...layout.rowNumbers, ...layout.data]);
    this.rowsPerPage = Math.ceil(NUMBERS_PER_PAGE / this.columns);
  }

  readBlock(): void {
    const { lines, layout, fields } = this;
    const separator = /\s/.test(layout.separator) ? BLANKS : layout.separator.charCodeAt(0);
    const allNumeric = this.numeric.size === layout.cells;
    while (lines.hasLine) {
      if (allNumeric && lines.takeNumbers(fields, separator)) this.addRow();
      else this.readUnusualLine(cleaned(lines.takeLine()));
    }
  }

  private readUnusualLine(text: string): void {
    if (text === "") return;
    const { lines, layout, spelling, fields } = this;
    const cells = cellsOf(text, layout.separator);
    if (cells.length > layout.cells) {
      throw lines.error(`${quoted(text)} has ${cells.length} entries, but the first row has ${layout.cells}`);
    }
    let imaginary: Float64Array | undefined;
    for (let k = 0; k < layout.cells; k++) {
      const cell = cells[k] ?? "";
      if (!this.numeric.has(k)) {
        if (isNumberLike(cell))
          throw lines.error(`column ${k + 1} has ${quoted(cell)}, but no number on the first rows`);
        continue;
      }
      if (cell === "") throw lines.error(`column ${k + 1} is empty: ${quoted(text)} has too few entries`);
      const parts = cell.length <= LONGEST_COMPLEX && COMPLEX.exec(cell);
      fields[k] = spelling.parse(parts ? (parts[1] ?? "0") : cell);
      if (parts) (imaginary ??= new Float64Array(layout.cells))[k] = spelling.parse(parts[2]);
    }
    this.addRow(imaginary);
  }

  private addRow(imaginary?: Float64Array): void {
    const { fields, columns } = this;
    const { data, rowNumbers } = this.layout;
    for (let k = 0; k < rowNumbers.length; k++) this.checkRowNumber(rowNumbers[k]);
    const start = (this.rows % this.rowsPerPage) * columns;
    if (start === 0) this.addPage();
    const page = this.pages[this.pages.length - 1];
    for (let column = 0; column < columns; column++) page.values[start + column] = fields[data[column]];
    if (imaginary) {
      page.imaginary ??= new Float64Array(page.values.length);
      for (let column = 0; column < columns; column++) page.imaginary[start + column] = imaginary[data[column]];
    }
    this.rows++;
  }

  private checkRowNumber(cell: number): void {
    const number = this.fields[cell];
    const expected = (this.firstRowNumbers[cell] ??= number) + this.rows;
    if (number !== expected)
      throw this.lines.error(`column ${cell + 1} counts the rows, but has ${number} for ${expected}`);
  }

  private addPage(): void {
    const numbers = (this.rows + this.rowsPerPage) * this.columns;
    requireCount(this.lines.place, numbers, "entries");
    requireMemory(this.lines.place, 8 * numbers, "the table");
    this.pages.push({ values: new Float64Array(this.rowsPerPage * this.columns) });
  }

  /** Without its first `dropped` rows. */
  finish(dropped: number): DenseMatrix {
    this.spelling.finish();
    const { columns, rowsPerPage, pages } = this;
    const rows = this.rows - dropped;
    const matrix = zeros(
      this.lines.name,
      rows,
      columns,
      pages.some((page) => page.imaginary),
    );
    pages.forEach(({ values, imaginary }, index) => {
      const start = index * rowsPerPage - dropped;
      const end = Math.min(start + rowsPerPage, rows);
      for (let row = Math.max(start, 0), k = (row - start) * columns; row < end; row++) {
        for (let column = 0; column < columns; column++, k++) {
          matrix.values[row + column * rows] = values[k];
          if (imaginary) matrix.imaginary![row + column * rows] = imaginary[k];
        }
      }
    });
    return matrix;
  }
}

export async function readTable(lines: LineReader, wanted: Wanted): Promise<Contents> {
  const layout = await readTableLayout(lines, wanted.purpose);
  const { sample, names, separator, isMarkedDense } = layout;
  const place = `${lines.name}, line ${lines.line + 1}`;
  const unclear = (doubt: string): InputError =>
    new InputError(`${place}: ${doubt}. If every number is data, put the line "${DENSE_MARK}" at the top`);
  const table = new Table(lines, layout);
  while (await lines.fill()) table.readBlock();

  const extent = { rows: table.rows, expectedRows: wanted.rows, isSpaced: separator === " ", purpose: wanted.purpose };
  const role = isMarkedDense || names.length > 0 ? "data" : roleOfFirstLine(sample, extent);
  if (role === "unclear") {
    throw unclear(
      `it is ambiguous whether ${quoted(sample[0].join(separator))} is a header or data. If it is a header, delete ` +
        "it, or save with header=False in pandas",
    );
  }
  const dropped = role === "header" ? 1 : 0;
  const matrix = table.finish(dropped);
  const doubt = !isMarkedDense && doubtAbout(matrix, wanted.purpose, { sample: sample.slice(dropped), names });
  if (doubt) throw unclear(doubt);
  return { matrix, format: separator === " " ? "plain columns" : "CSV", skipped: layout.skipped };
}

/** Harwell-Boeing (Duff, Grimes and Lewis, 1992) and its successor Rutherford-Boeing (1997). */
import { toDense, zeros } from "../dense.js";
import { InputError } from "../errors.js";
import { requireCount, requireSparseSize } from "../limits.js";
import type { LineReader } from "../text/lines.js";
import { plain } from "../text/spelling.js";
import type { Contents, DenseMatrix, SparseMatrix } from "../types.js";
import { Elements } from "./boeing-elements.js";
import { readBoeingHeader, type BoeingHeader, type RightHandSideHeader } from "./boeing-header.js";
import { diagonalFault, Entries, type Declaration } from "./entries.js";
import { FortranReader, type FortranFormat } from "./fortran.js";
import { indexStore, pointerStore, valueStore, type Values } from "./stores.js";

class BoeingBody {
  private readonly reader: FortranReader;
  private elements?: Elements;

  constructor(
    lines: LineReader,
    private readonly header: BoeingHeader,
  ) {
    this.reader = new FortranReader(lines);
  }

  readMatrix(): Promise<SparseMatrix> {
    const { header } = this;
    return header.elemental ? this.readElements() : this.readColumns(header, header.valueFormat);
  }

  private async readPattern(owners: Int32Array, indices: Int32Array, groups: number): Promise<void> {
    const { reader, header } = this;
    const complain = (message: string): Error => reader.lines.error(message);
    await reader.read(header.pointerFormat, groups + 1, "pointers", pointerStore(owners, groups, 1, complain));
    await reader.read(header.indexFormat, indices.length, "indices", indexStore(indices, header.rows, 1, complain));
  }

  private async readValues(format: FortranFormat | undefined, into: Values, what: string): Promise<void> {
    if (!format) into.values.fill(1);
    else await this.reader.read(format, into.values.length * (into.imaginary ? 2 : 1), what, valueStore(into));
  }

  private async readColumns(declaration: Declaration, format: FortranFormat | undefined): Promise<SparseMatrix> {
    const entries = new Entries(this.header.place, declaration);
    const { rowIndex, columnIndex, values, imaginary } = entries;
    await this.readPattern(columnIndex, rowIndex, declaration.columns);
    await this.readValues(format, entries, "values");
    for (let k = 0; k < declaration.entries; k++) {
      if (rowIndex[k] !== columnIndex[k]) continue;
      const fault = diagonalFault(declaration.symmetry, values[k], imaginary?.[k] ?? 0);
      if (fault) throw new InputError(`${this.header.place}: ${fault}, in column ${columnIndex[k] + 1}`);
    }
    return entries.finish();
  }

  private async readElements(): Promise<SparseMatrix> {
    const { place, rows, columns: elementCount, entries: listed, complex, symmetry, valueFormat } = this.header;
    requireCount(place, elementCount, "elements");
    requireSparseSize(place, rows, rows, listed, 8);
    const elements = (this.elements = new Elements(listed, symmetry));
    await this.readPattern(elements.owners, elements.variables, elementCount);
    const count = elements.count();
    const entries = new Entries(place, { rows, columns: rows, entries: count.entries, complex, symmetry: "general" });
    const stored = zeros(place, count.stored, 1, complex);
    await this.readValues(valueFormat, stored, "element values");
    elements.spread(stored, entries);
    const matrix = entries.finish();
    // A pattern has ones, however many elements meet in an entry.
    if (!valueFormat) matrix.values.set(matrix.values.map(Math.sign));
    return matrix;
  }

  async readRightHandSides(rhs: RightHandSideHeader): Promise<DenseMatrix> {
    const { place, rows, complex } = this.header;
    if (!rhs.likeMatrix) return this.readFull(rhs, rows);
    if (this.elements) return this.sumOverElements(await this.readFull(rhs, this.header.entries), this.elements);
    const declaration = { rows, columns: rhs.count, entries: rhs.entries, complex, symmetry: "general" } as const;
    return toDense(place, await this.readColumns(declaration, rhs.format));
  }

  private async readFull({ count, format, extras }: RightHandSideHeader, rows: number): Promise<DenseMatrix> {
    const { place, complex } = this.header;
    const full = zeros(place, rows, count, complex);
    const length = rows * (complex ? 2 : 1);
    // Writers that start a line for each vector may also put its guess and solution next, so those must run on.
    const vectorLength = extras.length === 0 ? length : undefined;
    await this.reader.read(format, length * count, "right-hand sides", valueStore(full), vectorLength);
    return full;
  }

  private sumOverElements(parts: DenseMatrix, { variables }: Elements): DenseMatrix {
    const { place, rows, complex } = this.header;
    const sums = zeros(place, rows, parts.columns, complex);
    for (let k = 0; k < parts.values.length; k++) {
      const slot = variables[k % parts.rows] + rows * Math.floor(k / parts.rows);
      sums.values[slot] += parts.values[k];
      if (sums.imaginary) sums.imaginary[slot] += parts.imaginary![k];
    }
    return sums;
  }
}

export async function readBoeing(lines: LineReader): Promise<Contents> {
  const header = await readBoeingHeader(lines);
  const body = new BoeingBody(lines, header);
  const matrix = await body.readMatrix();
  const rhs = header.rhs?.count ? await body.readRightHandSides(header.rhs) : undefined;
  const skipped = header.rhs?.extras ?? [];
  for (let line; skipped.length === 0 && (line = await lines.nextLine()) !== undefined;) {
    if (plain(line).trim() !== "") throw lines.error("there are more entries than the header declares");
  }
  return { matrix, rhs, format: header.name, skipped };
}

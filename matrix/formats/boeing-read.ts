/** Harwell-Boeing (Duff, Grimes and Lewis, 1992) and its successor Rutherford-Boeing (1997). */
import { toDense, zeros } from "../dense.js";
import { requireCount, requireSparseSize } from "../limits.js";
import type { LineReader } from "../text/lines.js";
import { plain } from "../text/spelling.js";
import type { Contents, DenseMatrix, SparseMatrix } from "../types.js";
import { Elements } from "./boeing-elements.js";
import { readBoeingHeader, type BoeingHeader, type RightHandSideHeader } from "./boeing-header.js";
import { wholeEntries, type Declaration, type EntriesMaker } from "./entries.js";
import { FortranReader, type FortranFormat } from "./fortran.js";
import { indexStore, Output, outputsOf, pointerStore, valueStore, type ValueOutputs } from "./stores.js";

class BoeingBody {
  private readonly reader: FortranReader;
  private elements?: Elements;

  constructor(
    lines: LineReader,
    private readonly header: BoeingHeader,
  ) {
    this.reader = new FortranReader(lines);
  }

  readMatrix(entries: EntriesMaker): Promise<SparseMatrix> {
    const { header } = this;
    return header.elemental ? this.readElements(entries) : this.readColumns(header, header.valueFormat, entries);
  }

  private async readPattern(owners: Output, indices: Output, groups: number): Promise<void> {
    const { reader, header } = this;
    const errorAt = (message: string): Error => reader.lines.error(message);
    await reader.read(
      header.pointerFormat,
      groups + 1,
      "pointers",
      pointerStore(owners, { groups, entries: owners.length }, 1, errorAt),
    );
    await reader.read(header.indexFormat, indices.length, "indices", indexStore(indices, header.rows, 1, errorAt));
  }

  private async readValues(format: FortranFormat | undefined, into: ValueOutputs, what: string): Promise<void> {
    if (!format) for (let k = 0; k < into.values.length; k++) into.values.put(k, 1);
    else await this.reader.read(format, into.values.length * (into.imaginary ? 2 : 1), what, valueStore(into));
  }

  private async readColumns(
    declaration: Declaration,
    format: FortranFormat | undefined,
    make: EntriesMaker,
  ): Promise<SparseMatrix> {
    const entries = make(this.header.place, { ...declaration, checksDiagonal: true });
    await this.readPattern(entries.columnIndex, entries.rowIndex, declaration.columns);
    await this.readValues(format, entries, "values");
    return entries.finish();
  }

  private async readElements(make: EntriesMaker): Promise<SparseMatrix> {
    const { place, rows, columns: elementCount, entries: listed, complex, symmetry, valueFormat } = this.header;
    requireCount(place, elementCount, "elements");
    requireSparseSize(place, rows, rows, listed, 8);
    const elements = (this.elements = new Elements(listed, symmetry));
    await this.readPattern(new Output(elements.owners), new Output(elements.variables), elementCount);
    const count = elements.count();
    const entries = make(place, {
      rows,
      columns: rows,
      entries: count.entries,
      complex,
      symmetry: "general",
      keepsSignsOnly: !valueFormat,
    });
    const stored = zeros(place, count.stored, 1, complex);
    await this.readValues(valueFormat, outputsOf(stored), "element values");
    elements.spread(stored, entries);
    return entries.finish();
  }

  async readRightHandSides(rhs: RightHandSideHeader): Promise<DenseMatrix> {
    const { place, rows, complex } = this.header;
    if (!rhs.likeMatrix) return this.readFull(rhs, rows);
    if (this.elements) return this.sumOverElements(await this.readFull(rhs, this.header.entries), this.elements);
    const declaration = { rows, columns: rhs.count, entries: rhs.entries, complex, symmetry: "general" } as const;
    return toDense(place, await this.readColumns(declaration, rhs.format, wholeEntries));
  }

  private async readFull({ count, format, extras }: RightHandSideHeader, rows: number): Promise<DenseMatrix> {
    const { place, complex } = this.header;
    const full = zeros(place, rows, count, complex);
    const length = rows * (complex ? 2 : 1);
    // Writers that start a line for each vector may also put its guess and solution next, so those must run on.
    const vectorLength = extras.length === 0 ? length : undefined;
    await this.reader.read(format, length * count, "right-hand sides", valueStore(outputsOf(full)), vectorLength);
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

export async function readBoeing(lines: LineReader, entries: EntriesMaker = wholeEntries): Promise<Contents> {
  const header = await readBoeingHeader(lines);
  const body = new BoeingBody(lines, header);
  const matrix = await body.readMatrix(entries);
  const rhs = header.rhs?.count ? await body.readRightHandSides(header.rhs) : undefined;
  const skipped = header.rhs?.extras ?? [];
  for (let line; skipped.length === 0 && (line = await lines.nextLine()) !== undefined;) {
    if (plain(line).trim() !== "") throw lines.error("there are more entries than the header declares");
  }
  return { matrix, rhs, format: header.name, skipped };
}

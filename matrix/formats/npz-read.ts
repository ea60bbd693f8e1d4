/** What `scipy.sparse.save_npz` writes: a zip archive with one .npy member for each array of the matrix. */
import { InputError } from "../errors.js";
import type { ZipArchive } from "../io/zip.js";
import { requireCount, requireMemory } from "../limits.js";
import { quoted } from "../text/spelling.js";
import type { Contents } from "../types.js";
import { Entries } from "./entries.js";
import { NpyArray } from "./npy-read.js";
import { indexStore, pointerStore, valueStore, type Complaint, type Store } from "./stores.js";

class SparseArchive {
  private rows = 0;
  private columns = 0;
  private isVector = false;

  constructor(private readonly zip: ZipArchive) {}

  async open(name: string): Promise<NpyArray> {
    return NpyArray.open(await this.zip.open(`${name}.npy`));
  }

  private async readWhole(name: string, length: number, storeFor: (complain: Complaint) => Store): Promise<void> {
    const array = await this.open(name);
    if (array.length !== length || array.complex) throw array.error(`expected ${length} entries, all whole numbers`);
    await array.read(storeFor(array.error));
  }

  private readIndices(name: string, into: Int32Array, size: number): Promise<void> {
    return this.readWhole(name, into.length, (complain) => indexStore(into, size, 0, complain));
  }

  private readPointers(owners: Int32Array, groups: number): Promise<void> {
    return this.readWhole("indptr", groups + 1, (complain) => pointerStore(owners, groups, 0, complain));
  }

  async readShape(): Promise<void> {
    const array = await this.open("shape");
    if (array.length !== 1 && array.length !== 2) throw array.error(`an array of ${array.length} axes is no matrix`);
    const sizes = [...(await array.readDense()).values];
    if (!sizes.every((size) => Number.isInteger(size) && size >= 0))
      throw array.error(`${sizes.join(" x ")} is no size`);
    [this.rows, this.columns = 1] = sizes;
    this.isVector = sizes.length === 1;
  }

  private entriesFor(data: NpyArray): Entries {
    const { rows, columns } = this;
    return new Entries(this.zip.name, {
      rows,
      columns,
      entries: data.length,
      complex: data.complex,
      symmetry: "general",
    });
  }

  async readListed(layout: "csr" | "csc" | "coo"): Promise<Entries> {
    const data = await this.open("data");
    const entries = this.entriesFor(data);
    const { rows, columns, rowIndex, columnIndex } = entries;
    await data.read(valueStore(entries));
    if (layout === "coo") {
      await this.readCoordinates(entries);
    } else if (layout === "csc" || this.isVector) {
      await this.readPointers(columnIndex, columns);
      await this.readIndices("indices", rowIndex, rows);
    } else {
      await this.readPointers(rowIndex, rows);
      await this.readIndices("indices", columnIndex, columns);
    }
    return entries;
  }

  private async readCoordinates({ rows, columns, rowIndex, columnIndex }: Entries): Promise<void> {
    if (!this.zip.members.includes("coords.npy")) {
      await this.readIndices("row", rowIndex, rows);
      return this.readIndices("col", columnIndex, columns);
    }
    const array = await this.open("coords");
    const { values, rows: axes, columns: count } = await array.readMatrix();
    if (axes !== (this.isVector ? 1 : 2) || count !== rowIndex.length) throw array.error("it does not fit the data");
    const axis = (index: number): Float64Array => values.filter((_, k) => k % axes === index);
    indexStore(rowIndex, rows, 0, array.error)(axis(0), 0);
    indexStore(columnIndex, columns, 0, array.error)(axis(1), 0);
  }

  async readBlocks(): Promise<Entries> {
    const data = await this.open("data");
    const [blocks, height, width] = data.shape;
    if (data.shape.length !== 3 || this.rows % height !== 0 || this.columns % width !== 0) {
      throw data.error(`blocks of shape ${data.shape.slice(1).join(" x ")} do not tile the matrix`);
    }
    const entries = this.entriesFor(data);
    await data.read(valueStore(entries));
    const blockRow = new Int32Array(blocks);
    const blockColumn = new Int32Array(blocks);
    await this.readPointers(blockRow, this.rows / height);
    await this.readIndices("indices", blockColumn, this.columns / width);
    const [blockStep, rowStep, columnStep] = data.byColumns ? [1, blocks, blocks * height] : [height * width, width, 1];
    for (let block = 0; block < blocks; block++) {
      for (let i = 0; i < height; i++) {
        for (let j = 0; j < width; j++) {
          const k = block * blockStep + i * rowStep + j * columnStep;
          entries.rowIndex[k] = blockRow[block] * height + i;
          entries.columnIndex[k] = blockColumn[block] * width + j;
        }
      }
    }
    return entries;
  }

  /** `data[d, j]` is entry (j - offsets[d], j). What falls outside the matrix is padding. */
  async readDiagonals(): Promise<Entries> {
    const data = await this.open("data");
    if (data.shape.length !== 2) throw data.error("diagonals must be the rows of a two-dimensional array");
    const [diagonals, length] = data.shape;
    const entries = this.entriesFor(data);
    await data.read(valueStore(entries));
    requireCount(this.zip.name, diagonals, "diagonals");
    requireMemory(this.zip.name, 8 * diagonals, "the list of diagonals");
    const offsets = new Float64Array(diagonals);
    await this.readWhole("offsets", diagonals, () => valueStore({ values: offsets }));
    if (!offsets.every(Number.isInteger)) throw data.error("the offsets must be whole numbers");
    for (let k = 0; k < diagonals * length; k++) {
      const column = data.byColumns ? Math.floor(k / diagonals) : k % length;
      const row = column - offsets[data.byColumns ? k % diagonals : Math.floor(k / length)];
      if (row >= 0 && row < this.rows && column < this.columns) {
        entries.rowIndex[k] = row;
        entries.columnIndex[k] = column;
      } else {
        entries.values[k] = 0;
        if (entries.imaginary) entries.imaginary[k] = 0;
      }
    }
    return entries;
  }
}

export async function readSparseNpz(zip: ZipArchive): Promise<Contents> {
  const archive = new SparseArchive(zip);
  const layout = await (await archive.open("format")).readWord();
  await archive.readShape();
  let entries: Entries;
  if (layout === "csr" || layout === "csc" || layout === "coo") entries = await archive.readListed(layout);
  else if (layout === "bsr") entries = await archive.readBlocks();
  else if (layout === "dia") entries = await archive.readDiagonals();
  else throw new InputError(`${zip.name}: the sparse format ${quoted(layout)} is none of csr, csc, coo, bsr and dia`);
  return { matrix: entries.finish(), format: `SciPy ${layout} .npz` };
}

/** What `scipy.sparse.save_npz` writes: a zip archive with one .npy member for each array of the matrix. */
import { InputError } from "../errors.js";
import type { ZipArchive } from "../io/zip.js";
import { requireCount, requireMemory } from "../limits.js";
import { quoted } from "../text/spelling.js";
import type { Contents } from "../types.js";
import { type Entries, wholeEntries, type EntriesMaker } from "./entries.js";
import { NpyArray } from "./npy-read.js";
import { indexStore, Output, pointerStore, valueStore, type ErrorMaker, type Store } from "./stores.js";

class SparseArchive {
  private rows = 0;
  private columns = 0;
  private isVector = false;

  constructor(
    private readonly zip: ZipArchive,
    private readonly makeEntries: EntriesMaker,
  ) {}

  async open(name: string): Promise<NpyArray> {
    return NpyArray.open(await this.zip.open(`${name}.npy`));
  }

  private async readWhole(name: string, length: number, storeFor: (errorAt: ErrorMaker) => Store): Promise<void> {
    const array = await this.open(name);
    if (array.length !== length || array.complex) throw array.error(`expected ${length} entries, all whole numbers`);
    await array.read(storeFor(array.error));
  }

  /** Only the first `used` of them are taken. */
  private readIndices(name: string, into: Output, size: number, used = into.length): Promise<void> {
    return this.readWhole(name, into.length, (errorAt) => {
      const store = indexStore(into, size, 0, errorAt);
      return (numbers, first) => store(numbers.subarray(0, Math.max(used - first, 0)), first);
    });
  }

  /** Returns how many entries or blocks are in use. The arrays may have slack after those, which SciPy passes over. */
  private async readCompressed(owners: Output, groups: number, indices: Output, size: number): Promise<number> {
    let last = 0;
    await this.readWhole("indptr", groups + 1, () => (numbers) => (last = numbers[numbers.length - 1]));
    const used = Math.min(owners.length, Math.max(last, 0));
    await this.readWhole("indptr", groups + 1, (errorAt) =>
      pointerStore(owners, { groups, entries: used }, 0, errorAt),
    );
    await this.readIndices("indices", indices, size, used);
    return used;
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
    return this.makeEntries(this.zip.name, {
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
    const [{ rows, columns }, { rowIndex, columnIndex }] = [this, entries];
    let used = data.length;
    if (layout === "coo") await this.readCoordinates(entries);
    else if (layout === "csc" || this.isVector) used = await this.readCompressed(columnIndex, columns, rowIndex, rows);
    else used = await this.readCompressed(rowIndex, rows, columnIndex, columns);
    await data.read(valueStore(entries), used < data.length ? (k) => k >= used : undefined);
    return entries;
  }

  private async readCoordinates({ rowIndex, columnIndex }: Entries): Promise<void> {
    const { rows, columns } = this;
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
    const blockRow = new Int32Array(blocks);
    const blockColumn = new Int32Array(blocks);
    const used = await this.readCompressed(
      new Output(blockRow),
      this.rows / height,
      new Output(blockColumn),
      this.columns / width,
    );
    const [blockStep, rowStep, columnStep] = data.byColumns ? [1, blocks, blocks * height] : [height * width, width, 1];
    const blockOf = (k: number): number => Math.floor(k / blockStep) % blocks;
    await data.read(valueStore(entries), used < blocks ? (k) => blockOf(k) >= used : undefined);
    for (let k = 0; k < data.length; k++) {
      if (blockOf(k) >= used) continue;
      entries.rowIndex.put(k, blockRow[blockOf(k)] * height + (Math.floor(k / rowStep) % height));
      entries.columnIndex.put(k, blockColumn[blockOf(k)] * width + (Math.floor(k / columnStep) % width));
    }
    return entries;
  }

  /** `data[d, j]` is entry (j - offsets[d], j). What falls outside the matrix is padding. */
  async readDiagonals(): Promise<Entries> {
    const data = await this.open("data");
    if (data.shape.length !== 2) throw data.error("diagonals must be the rows of a two-dimensional array");
    const [diagonals, length] = data.shape;
    const entries = this.entriesFor(data);
    requireCount(this.zip.name, diagonals, "diagonals");
    requireMemory(this.zip.name, 8 * diagonals, "the list of diagonals");
    const offsets = new Float64Array(diagonals);
    await this.readWhole("offsets", diagonals, () => valueStore({ values: new Output(offsets) }));
    if (!offsets.every(Number.isInteger)) throw data.error("the offsets must be whole numbers");
    const columnOf = (k: number): number => (data.byColumns ? Math.floor(k / diagonals) : k % length);
    const rowOf = (k: number): number => columnOf(k) - offsets[data.byColumns ? k % diagonals : Math.floor(k / length)];
    const isPadding = (k: number): boolean => rowOf(k) < 0 || rowOf(k) >= this.rows || columnOf(k) >= this.columns;
    await data.read(valueStore(entries), isPadding);
    for (let k = 0; k < diagonals * length; k++) {
      if (isPadding(k)) continue;
      entries.rowIndex.put(k, rowOf(k));
      entries.columnIndex.put(k, columnOf(k));
    }
    return entries;
  }
}

export async function readSparseNpz(zip: ZipArchive, makeEntries: EntriesMaker = wholeEntries): Promise<Contents> {
  const archive = new SparseArchive(zip, makeEntries);
  const layout = await (await archive.open("format")).readWord();
  await archive.readShape();
  let entries: Entries;
  if (layout === "csr" || layout === "csc" || layout === "coo") entries = await archive.readListed(layout);
  else if (layout === "bsr") entries = await archive.readBlocks();
  else if (layout === "dia") entries = await archive.readDiagonals();
  else throw new InputError(`${zip.name}: the sparse format ${quoted(layout)} is none of csr, csc, coo, bsr and dia`);
  return { matrix: entries.finish(), format: `SciPy ${layout} .npz` };
}

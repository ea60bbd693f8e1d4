/** NumPy's .npy: a short header in Python's syntax, then raw numbers. */
import { zeros } from "../dense.js";
import { InputError } from "../errors.js";
import type { ByteSource } from "../io/source.js";
import { quoted } from "../text/spelling.js";
import type { DenseMatrix } from "../types.js";
import type { Store } from "./stores.js";

export const NPY_MAGIC = "\x93NUMPY";

type Decoder = (view: DataView, at: number, little: boolean) => number;

const HEADER_LIMIT = 1 << 16;
const NUMBERS_PER_STEP = 1 << 15;

function decodeHalf(view: DataView, at: number, little: boolean): number {
  const bits = view.getUint16(at, little);
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return NaN;
  return (bits >> 15 ? -1 : 1) * (exponent === 0 ? 2 * fraction : 1024 + fraction) * (1 << exponent) * 2 ** -25;
}

const DECODERS: Readonly<Record<string, Decoder | undefined>> = {
  b1: (view, at) => Number(view.getUint8(at) !== 0),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) =>
    view.getInt32(little ? at + 4 : at, little) * 2 ** 32 + view.getUint32(little ? at : at + 4, little),
  u8: (view, at, little) =>
    view.getUint32(little ? at + 4 : at, little) * 2 ** 32 + view.getUint32(little ? at : at + 4, little),
  f2: decodeHalf,
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

/** An array whose header has been read, and whose data comes next. */
export class NpyArray {
  private constructor(
    private readonly source: ByteSource,
    /** As NumPy writes it, such as "<f8". */
    private readonly type: string,
    readonly shape: readonly number[],
    readonly byColumns: boolean,
  ) {}

  static async open(source: ByteSource): Promise<NpyArray> {
    const damaged = new InputError(`${source.name}: the NumPy header is damaged or cut short`);
    const start = await source.take(8);
    const lengthBytes = await source.take(start[6] === 1 ? 2 : 4);
    if (!start.toString("latin1").startsWith(NPY_MAGIC) || lengthBytes.length < 2) throw damaged;
    const length = lengthBytes.readUIntLE(0, lengthBytes.length);
    if (length > HEADER_LIMIT) throw damaged;
    const header = (await source.take(length)).toString("latin1").replaceAll('"', "'");
    if (/'descr':\s*\[/.test(header)) throw new InputError(`${source.name}: a NumPy array of records is no matrix`);
    const type = /'descr':\s*'([^']*)'/.exec(header)?.[1];
    const order = /'fortran_order':\s*(True|False)/.exec(header)?.[1];
    const shape = /'shape':\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
    if (type === undefined || order === undefined || shape === undefined) throw damaged;
    return new NpyArray(source, type, shape.match(/\d+/g)?.map(Number) ?? [], order === "True");
  }

  get complex(): boolean {
    return this.type[1] === "c";
  }

  get length(): number {
    return this.shape.reduce((product, size) => product * size, 1);
  }

  readonly error = (message: string): InputError => new InputError(`${this.source.name}: ${message}`);

  async readWord(): Promise<string> {
    const bytes = await this.source.take(256);
    return bytes.toString("latin1").replaceAll("\0", "");
  }

  /**
   * Passes on the numbers in the order of the file; a complex one as its two parts. An entry that `isUnused` may hold
   * anything, and is passed on as zero.
   */
  async read(store: Store, isUnused?: (entry: number) => boolean): Promise<void> {
    const { complex, source } = this;
    const width = Number(this.type.slice(2)) / (complex ? 2 : 1);
    const decode = /^[<>|=][a-z]\d+$/.test(this.type) && DECODERS[`${complex ? "f" : this.type[1]}${width}`];
    if (!decode) {
      const hint = this.type[1] === "O" ? "Save a sparse matrix with scipy.sparse.save_npz" : "Save it as float64";
      throw this.error(`the NumPy type ${quoted(this.type)} is not supported. ${hint}`);
    }
    const little = !this.type.startsWith(">");
    const parts = complex ? 2 : 1;
    const count = this.length * parts;
    const bytes = Buffer.allocUnsafeSlow(Math.min(count, NUMBERS_PER_STEP) * width);
    const view = new DataView(bytes.buffer);
    const decoded = new Float64Array(bytes.length / width);
    for (let first = 0; first < count; first += NUMBERS_PER_STEP) {
      const numbers = decoded.subarray(0, Math.min(count - first, NUMBERS_PER_STEP));
      let filled = 0;
      for await (const chunk of source.read(numbers.length * width)) filled += chunk.copy(bytes, filled);
      const entry = (k: number): number => Math.floor((first + k) / parts);
      if (filled < numbers.length * width) {
        throw this.error(`the data ends after ${entry(filled / width)} of the ${this.length} entries that it declares`);
      }
      let bad = decodeAll(view, numbers, decode, { width, little });
      if (isUnused) {
        for (let k = 0; k < numbers.length; k++) if (isUnused(entry(k))) numbers[k] = 0;
        if (bad >= 0) bad = numbers.findIndex((number) => !Number.isFinite(number));
      }
      if (bad >= 0) throw this.error(`entry ${entry(bad)} (from 0, as stored) is not a finite number`);
      store(numbers, first);
    }
    if ((await source.next()).length > 0)
      throw this.error(`there is more data than the ${this.length} entries declared`);
  }

  /** A vector becomes a column. All axes after the first are taken together as the columns. */
  async readDense(): Promise<DenseMatrix> {
    const { byColumns, shape } = this;
    const [rows = 1, ...others] = shape;
    const columns = others.reduce((product, size) => product * size, 1);
    const matrix = zeros(this.source.name, rows, columns, this.complex);
    const { values, imaginary } = matrix;
    const step = byColumns ? 1 : rows;
    let slot = 0;
    await this.read((numbers) => {
      let at = slot;
      for (let k = 0; k < numbers.length; k++) {
        values[at] = numbers[k];
        if (imaginary) imaginary[at] = numbers[++k];
        at += step;
        if (at >= values.length) at -= values.length - 1;
      }
      slot = at;
    });
    return matrix;
  }

  async readMatrix(): Promise<DenseMatrix> {
    if (this.shape.length > 2) throw this.error(`an array of shape ${this.shape.join(" x ")} is no matrix or vector`);
    return this.readDense();
  }
}

/** Returns the position of the first number that is not finite, or -1. */
function decodeAll(
  view: DataView,
  numbers: Float64Array,
  decode: Decoder,
  layout: { width: number; little: boolean },
): number {
  const { width, little } = layout;
  let bad = -1;
  for (let k = 0; k < numbers.length; k++) {
    numbers[k] = decode(view, k * width, little);
    if (!Number.isFinite(numbers[k]) && bad < 0) bad = k;
  }
  return bad;
}

/** What Octave's `save` writes by default: for each variable some lines of "# key: value", and then its numbers. */
import { zeros } from "../dense.js";
import { InputError } from "../errors.js";
import { BLANKS, type LineReader } from "../text/lines.js";
import { plain, quoted, Spelling } from "../text/spelling.js";
import type { Contents, DenseMatrix, Matrix } from "../types.js";
import { type Entries, wholeEntries, type EntriesMaker } from "./entries.js";

const KEY = /^\s*[#%]\s*(\w+):\s*(.*?)\s*$/;
const COMMENT = /^\s*(?:[#%]|$)/;
/** Less the words for the precision and the field, which leave the layout as it is. */
const QUALIFIERS = /\b(?:global|float|complex|bool(?= matrix)|u?int\d+) |^double_/g;

/** Takes the two parts of the next number. */
type Take = (real: number, imaginary: number, index: number) => void;

class Variable {
  private readonly keys = new Map<string, string>();
  private readonly spelling: Spelling;

  constructor(
    private readonly lines: LineReader,
    private readonly makeEntries: EntriesMaker,
  ) {
    this.spelling = new Spelling(lines);
  }

  get type(): string {
    return this.keys.get("type")?.toLowerCase() ?? "";
  }

  private get complex(): boolean {
    return this.type.includes("complex");
  }

  /** Takes the lines up to the next one with numbers. Returns false at the end of the file. */
  private async passComments(): Promise<boolean> {
    while (await this.lines.fill()) {
      if (!COMMENT.test(plain(this.lines.lookAhead(1)[0]))) return true;
      const [, key, value] = KEY.exec(plain(this.lines.takeLine())) ?? [];
      if (key === undefined) continue;
      if (key.toLowerCase() === "name" && this.keys.has("name")) throw this.secondVariable(value);
      this.keys.set(key.toLowerCase(), value);
      if (key.toLowerCase() === "type" && /struct|cell|class|object/i.test(value)) throw this.noMatrix();
    }
    return false;
  }

  private secondVariable(name: string): InputError {
    const first = this.keys.get("name")!;
    return this.lines.error(
      `the Octave file holds several variables, such as ${quoted(first)} and ${quoted(name)}. ` +
        `Save each in a file of its own: save("-text", FILE, ${quoted(first)})`,
    );
  }

  private noMatrix(): InputError {
    const [name, type] = [this.keys.get("name") ?? "", this.type].map(quoted);
    return this.lines.error(`the Octave variable ${name} has the type ${type}. Save a matrix of numbers by itself`);
  }

  private size(key: string): number {
    const text = this.keys.get(key) ?? "";
    if (!/^\d+$/.test(text)) throw this.lines.error(`expected "# ${key}:" and a whole number above the entries`);
    return Number(text);
  }

  /** The next `count` numbers, which end a line. Most lines have `perLine` of them. */
  private async read(count: number, perLine: number, take: Take): Promise<void> {
    const { lines, spelling } = this;
    const fields = new Float64Array(Math.max(Math.min(perLine, count), 1));
    for (let index = 0; index < count;) {
      const isPlain = lines.hasLine && index + fields.length <= count && lines.takeNumbers(fields, BLANKS);
      if (isPlain) {
        for (let k = 0; k < fields.length; k++) take(fields[k], 0, index++);
        continue;
      }
      const hasComment = !lines.hasLine || COMMENT.test(plain(lines.lookAhead(1)[0]));
      if (hasComment && (await this.passComments())) continue;
      if (hasComment) throw lines.error(`the file ends before the entries that it declares`);
      for (const word of plain(lines.takeLine()).trim().split(/\s+/)) {
        if (index === count) throw lines.error("there are more entries than declared");
        const [, real = word, imaginary] = (this.complex && /^\(([^,]*),([^,]*)\)$/.exec(word)) || [];
        take(spelling.parse(real), imaginary === undefined ? 0 : spelling.parse(imaginary), index++);
      }
    }
  }

  private async readDense(rows: number, columns: number, byRows: boolean): Promise<DenseMatrix> {
    const matrix = zeros(this.lines.place, rows, columns, this.complex);
    await this.read(rows * columns, byRows ? columns : 1, (real, imaginary, k) => {
      const slot = byRows ? Math.floor(k / columns) + (k % columns) * rows : k;
      matrix.values[slot] = real;
      if (matrix.imaginary) matrix.imaginary[slot] = imaginary;
    });
    return matrix;
  }

  /** Integers and booleans have a line of sizes, and then their entries column by column. */
  private async readArray(): Promise<DenseMatrix> {
    if (this.size("ndims") !== 2) throw this.lines.error(`an array of ${this.size("ndims")} axes is no matrix`);
    const sizes = [0, 0];
    await this.read(2, 2, (size, _, k) => (sizes[k] = this.whole(size, 0, Infinity)));
    return this.readDense(sizes[0], sizes[1], false);
  }

  private whole(number: number, least: number, most: number): number {
    if (Number.isInteger(number) && number >= least && number <= most) return number;
    throw this.lines.error(`${number} is not a whole number from ${least}${most < Infinity ? ` to ${most}` : ""}`);
  }

  private entries(rows: number, columns: number, entries: number): Entries {
    return this.makeEntries(this.lines.place, { rows, columns, entries, complex: this.complex, symmetry: "general" });
  }

  private async readSparse(): Promise<Matrix> {
    const [rows, columns] = [this.size("rows"), this.size("columns")];
    const entries = this.entries(rows, columns, this.size("nnz"));
    await this.read(3 * entries.values.length, 3, (real, imaginary, index) => {
      const k = Math.floor(index / 3);
      if (index % 3 === 0) entries.rowIndex.put(k, this.whole(real, 1, rows) - 1);
      else if (index % 3 === 1) entries.columnIndex.put(k, this.whole(real, 1, columns) - 1);
      else entries.values.put(k, real);
      entries.imaginary?.put(k, imaginary);
    });
    return entries.finish();
  }

  private async readDiagonal(): Promise<Matrix> {
    const [rows, columns] = [this.size("rows"), this.size("columns")];
    const entries = this.entries(rows, columns, Math.min(rows, columns));
    await this.read(entries.values.length, 1, (real, imaginary, k) => {
      entries.rowIndex.put(k, k);
      entries.columnIndex.put(k, k);
      entries.values.put(k, real);
      entries.imaginary?.put(k, imaginary);
    });
    return entries.finish();
  }

  /** It lists the row of each column's one, or with "# orient: r" the column of each row's. */
  private async readPermutation(): Promise<Matrix> {
    const size = this.size("size");
    const entries = this.entries(size, size, size);
    const { rowIndex, columnIndex } = entries;
    const [listed, counted] = this.keys.get("orient") === "r" ? [columnIndex, rowIndex] : [rowIndex, columnIndex];
    await this.read(size, 1, (index, _, k) => {
      listed.put(k, this.whole(index, 1, size) - 1);
      counted.put(k, k);
      entries.values.put(k, 1);
    });
    return entries.finish();
  }

  /** A row from `base` to `limit`, which rounding must neither make it miss nor pass. */
  private async readRange(): Promise<DenseMatrix> {
    const [base, limit, step] = (await this.readDense(1, 3, true)).values;
    const steps = step === 0 ? -1 : Math.floor(((limit - base) / step) * (1 + 3 * Number.EPSILON));
    const slack = 3 * Number.EPSILON * Math.max(Math.abs(base), Math.abs(limit));
    const misses = (count: number): boolean => Math.abs(base + count * step - limit) > slack;
    const last = step !== 0 && misses(steps) && !misses(steps + 1) ? steps + 1 : steps;
    const range = zeros(this.lines.place, 1, Math.max(last + 1, 0), false);
    for (let k = 0; k <= last; k++) range.values[k] = (step > 0 ? Math.min : Math.max)(base + k * step, limit);
    return range;
  }

  private readByType(): Promise<Matrix> {
    switch (this.type.replace(QUALIFIERS, "")) {
      case "bool":
      case "scalar":
        return this.readDense(1, 1, true);
      case "matrix":
        return this.keys.has("ndims")
          ? this.readArray()
          : this.readDense(this.size("rows"), this.size("columns"), true);
      case "sparse matrix":
        return this.readSparse();
      case "diagonal matrix":
        return this.readDiagonal();
      case "permutation matrix":
        return this.readPermutation();
      case "range":
        return this.readRange();
      default:
        throw this.noMatrix();
    }
  }

  async readWhole(): Promise<Matrix> {
    await this.passComments();
    const matrix = await this.readByType();
    if (await this.passComments()) {
      this.lines.skipLine();
      throw this.lines.error("there are more entries than declared");
    }
    this.spelling.finish();
    return matrix;
  }
}

export async function readOctave(lines: LineReader, entries: EntriesMaker = wholeEntries): Promise<Contents> {
  const variable = new Variable(lines, entries);
  return { matrix: await variable.readWhole(), format: `Octave text, ${variable.type}` };
}

import { transpose } from "../sparse.js";
import { symmetryOf } from "../structure.js";
import type { DenseMatrix, SparseMatrix } from "../types.js";
import type { Values } from "./stores.js";

interface Run {
  readonly count: number;
  readonly perLine: number;
  readonly width: number;
  readonly format: string;
  readonly words: Iterable<string>;
}

const LINE_WIDTH = 80;
const TYPE_LETTERS = { symmetric: "s", hermitian: "h", "skew-symmetric": "z" };

function wholeRun(count: number, largest: number, numbers: Iterable<number>): Run {
  const width = String(largest).length + 1;
  const perLine = Math.floor(LINE_WIDTH / width);
  function* words(): Generator<string> {
    for (const number of numbers) yield String(number);
  }
  return { count, perLine, width, format: `(${perLine}I${width})`, words: words() };
}

function valueRun(from: Values, complex: boolean, count: number, slots: Iterable<number>): Run {
  const word = (value: number): string =>
    value
      .toExponential(16)
      .replace(/e([+-])(\d+)/, (_, sign: string, digits: string) => `E${sign}${digits.padStart(3, "0")}`);
  function* words(): Generator<string> {
    for (const slot of slots) {
      yield word(from.values[slot]);
      if (complex) yield word(from.imaginary?.[slot] ?? 0);
    }
  }
  return { count: complex ? 2 * count : count, perLine: 3, width: 25, format: "(3E25.16)", words: words() };
}

function* runChunks({ count, perLine, width, words }: Run): Generator<Uint8Array> {
  let text = "";
  let written = 0;
  for (const word of words) {
    text += word.padStart(width);
    if (++written % perLine === 0 || written === count) text += "\n";
    if (text.length < 1 << 16 && written < count) continue;
    yield Buffer.from(text, "latin1");
    text = "";
  }
}

/** Only Harwell-Boeing has room for right-hand sides. */
export function* boeingChunks(
  a: SparseMatrix,
  dialect: "harwell" | "rutherford",
  rhs?: DenseMatrix,
): Generator<Uint8Array> {
  const symmetry = symmetryOf(a);
  const complex = Boolean(a.imaginary ?? rhs?.imaginary);
  const byColumns = transpose(a);
  function* slotsOf(column: number): Generator<number> {
    for (let k = byColumns.rowStart[column]; k < byColumns.rowStart[column + 1]; k++) {
      if (symmetry === "general" || byColumns.columnIndex[k] >= column) yield k;
    }
  }
  function* stored(valueOf: (slot: number) => number): Generator<number> {
    for (let column = 0; column < a.columns; column++) for (const slot of slotsOf(column)) yield valueOf(slot);
  }
  const pointers = new Int32Array(a.columns + 1).fill(1);
  for (let column = 0; column < a.columns; column++)
    pointers[column + 1] = pointers[column] + [...slotsOf(column)].length;
  const entries = pointers[a.columns] - 1;
  const runs = [
    wholeRun(pointers.length, entries + 1, pointers),
    wholeRun(
      entries,
      a.rows,
      stored((slot) => byColumns.columnIndex[slot] + 1),
    ),
    valueRun(
      byColumns,
      complex,
      entries,
      stored((slot) => slot),
    ),
    ...(rhs ? [valueRun(rhs, complex, rhs.values.length, rhs.values.keys())] : []),
  ];

  const columnsOf14 = (...numbers: number[]): string => numbers.map((number) => String(number).padStart(14)).join("");
  const lineCounts = runs.map(({ count, perLine }) => Math.ceil(count / perLine));
  if (dialect === "harwell" && !rhs) lineCounts.push(0);
  const shape = symmetry !== "general" ? TYPE_LETTERS[symmetry] : a.rows === a.columns ? "u" : "r";
  const type = `${complex ? "c" : "r"}${shape}a`;
  const header = [
    "Written by spandrel".padEnd(72) + "matrix".padEnd(8),
    columnsOf14(
      lineCounts.reduce((sum, count) => sum + count),
      ...lineCounts,
    ),
    (dialect === "harwell" ? type.toUpperCase() : type).padEnd(14) + columnsOf14(a.rows, a.columns, entries, 0),
    runs.map(({ format }, k) => format.padEnd(k < 2 ? 16 : 20)).join(""),
    ...(rhs ? ["F".padEnd(14) + columnsOf14(rhs.columns, 0)] : []),
  ];
  yield Buffer.from(`${header.join("\n")}\n`);
  for (const run of runs) yield* runChunks(run);
}

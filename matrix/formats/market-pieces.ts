/**
 * Reads a plain Matrix Market file a byte range at a time, in any order, so that many threads can share it. It takes
 * only what is plainly written and right. All else is left to market-read.ts, which knows the line to blame.
 */
import { closeSync, openSync, readSync } from "node:fs";
import { stat } from "node:fs/promises";
import { fileSource } from "../io/input-file.js";
import { release, scratchFloat64 } from "../scratch.js";
import { BLANKS, LineReader } from "../text/lines.js";
import { diagonalFault } from "./entries.js";
import { readMarketHeader, type MarketHeader } from "./market-header.js";
import type { Values } from "./stores.js";

const PIECE_BYTES = 2 ** 20;
const LONGEST_LINE = 2 ** 12;
const LINE_FEED = 0x0a;
const START = "%%MatrixMarket";

export interface MarketFile {
  readonly path: string;
  readonly header: MarketHeader;
  /** Of the size line. */
  readonly place: string;
  /** The entries take the bytes from `first` up to `end`. */
  readonly first: number;
  readonly end: number;
}

/** Undefined unless it is a regular file with the usual start. Nothing is taken from a pipe. */
export async function glanceAtMarket(path: string): Promise<MarketFile | undefined> {
  const status = await stat(path).catch(() => undefined);
  if (!status?.isFile()) return undefined;
  const source = fileSource(path);
  try {
    if ((await source.peek(START.length)).toString("latin1") !== START) return undefined;
    const lines = new LineReader(source);
    const header = await readMarketHeader(lines);
    const isUsual = header.object === "matrix" && header.entries > 0 && header.rows > 0 && header.columns > 0;
    return isUsual ? { path, header, place: lines.place, first: lines.offset, end: status.size } : undefined;
  } finally {
    await source.close();
  }
}

export function pieceCount({ first, end }: MarketFile): number {
  return Math.max(0, Math.ceil((end - first) / PIECE_BYTES));
}

/** Copies the numbers of some coordinate entries, and says whether all are right. */
export function takeEntries(
  header: MarketHeader,
  numbers: Float64Array,
  to: { rowIndex: Int32Array; columnIndex: Int32Array } & Values,
): boolean {
  const { rowIndex, columnIndex, values, imaginary } = to;
  const { rows, columns, symmetry } = header;
  const width = numbers.length / values.length;
  for (let k = 0, at = 0; k < values.length; k++, at += width) {
    const row = numbers[at] | 0;
    const column = numbers[at + 1] | 0;
    if (row !== numbers[at] || column !== numbers[at + 1] || row < 1 || row > rows || column < 1 || column > columns)
      return false;
    rowIndex[k] = row - 1;
    columnIndex[k] = column - 1;
    values[k] = width > 2 ? numbers[at + 2] : 1;
    if (imaginary) imaginary[k] = numbers[at + 3];
    if (row === column && diagonalFault(symmetry, values[k], imaginary ? imaginary[k] : 0)) return false;
  }
  return true;
}

/** For one thread. A piece has the lines that start in its range. */
export class PieceParser {
  /** The numbers on a line. */
  readonly width: number;
  private readonly bytes: Buffer = Buffer.allocUnsafe(PIECE_BYTES + LONGEST_LINE + 2);
  private readonly numbers = scratchFloat64(this.bytes.length / 2);
  private readonly lines: LineReader;

  constructor(private readonly file: MarketFile) {
    const { layout, field } = file.header;
    this.width = (layout === "coordinate" ? 2 : 0) + (field === "complex" ? 2 : field === "pattern" ? 0 : 1);
    this.lines = new LineReader(fileSource(file.path));
  }

  /** The numbers of its lines, valid until the next call. Undefined where anything is unusual. */
  parse(piece: number): Float64Array | undefined {
    const { lines, numbers, width } = this;
    if (!this.load(piece)) return undefined;
    const fields = new Float64Array(width);
    let count = 0;
    while (lines.hasLine) {
      if (lines.takeNumbers(fields, BLANKS)) for (let i = 0; i < width; i++) numbers[count++] = fields[i];
      else if (!/^[ \t]*(?:%|$)/.test(lines.takeLine())) return undefined;
    }
    return numbers.subarray(0, count);
  }

  close(): void {
    release(this.numbers);
  }

  private load(piece: number): boolean {
    const { file, bytes } = this;
    // From the byte before, which tells whether a line starts here.
    const from = file.first + piece * PIECE_BYTES - 1;
    const length = Math.min(bytes.length - 1, file.end - from);
    if (readAt(file.path, bytes.subarray(0, length), from) !== length || (piece === 0 && bytes[0] !== LINE_FEED))
      return false;
    const isLast = from + length === file.end;
    bytes[length] = LINE_FEED;
    const text = bytes.subarray(0, isLast ? length + 1 : length);
    const [first, end] = [0, Math.min(PIECE_BYTES, length)].map((at) => text.indexOf(LINE_FEED, at) + 1);
    this.lines.load(bytes, first, end);
    return end > 0;
  }
}

/** Returns the number of bytes read, or 0 on any failure. */
function readAt(path: string, bytes: Buffer, position: number): number {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    return readSync(descriptor, bytes, 0, bytes.length, position);
  } catch {
    return 0;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

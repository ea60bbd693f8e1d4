/** `sweep` over more fronts than the caches hold, beside a plain read of the same words. */
import { block, packedLength, STEP_FIELDS, StepField, type Kernels } from "../../kernels/index.js";
import { bestSeconds } from "./timing.js";

export interface Fronts {
  sizes: readonly [least: number, most: number];
  borders: readonly [least: number, most: number];
}

export const FRONTS: readonly Fronts[] = [
  { sizes: [1, 14], borders: [10, 50] },
  { sizes: [1, 30], borders: [10, 150] },
  { sizes: [200, 600], borders: [1000, 2000] },
];

const FACTOR_AT = 2 ** 24;
const FACTOR_WORDS = 2 ** 25;
const TABLE_AT = 2 ** 20;

function between([least, most]: Fronts["sizes"]): number {
  return least + Math.floor(Math.random() * (most - least + 1));
}

/** Lays the fronts end to end, each with a border of short runs of the rows that follow it. */
function writeTable(words: Float64Array, { sizes, borders }: Fronts): { count: number; length: number } {
  const shapes: [number, number][] = [];
  for (let used = packedLength(sizes[1], borders[1]); used < FACTOR_WORDS;) {
    const shape: [number, number] = [between(sizes), between(borders)];
    shapes.push(shape);
    used += packedLength(...shape);
  }
  const table = new Uint32Array(words.buffer, 8 * TABLE_AT, 2 * (FACTOR_AT - TABLE_AT));
  let [start, at, rows, length] = [0, FACTOR_AT, STEP_FIELDS * shapes.length, 0];
  for (const [index, [size, border]] of shapes.entries()) {
    const fields = { kind: 0, start, size, border, rows, lower: at, upper: at, pivots: 0 };
    for (const name of Object.keys(fields) as (keyof typeof fields)[]) {
      table[STEP_FIELDS * index + StepField[name]] = fields[name];
    }
    start += size;
    at += packedLength(size, border);
    for (let i = 0, row = start; i < border; i++, row += i % 7 === 0 ? 100 : 1) table[rows++] = row;
    length = Math.max(length, table[rows - 1] + 1);
  }
  return { count: shapes.length, length };
}

/** In bytes of the factor per second. The vector is zero, which costs the same and cannot overflow. */
export function measureSweeps(kernels: Kernels, words: Float64Array, fronts: Fronts): Record<string, number> {
  const { count, length } = writeTable(words, fronts);
  const factor = words.subarray(FACTOR_AT, FACTOR_AT + FACTOR_WORDS).fill(0.25);
  const x = block(FACTOR_AT + FACTOR_WORDS, length, 1);
  kernels.fill(x, 0);
  const bytes = Buffer.from(factor.buffer, factor.byteOffset, factor.byteLength);
  const speed = (work: () => unknown): number => factor.byteLength / bestSeconds(work);
  return {
    forward: speed(() => kernels.sweep("forward", TABLE_AT, count, x)),
    backward: speed(() => kernels.sweep("backward", TABLE_AT, count, x)),
    // The C library's memchr, for a byte that is not there.
    read: speed(() => bytes.indexOf(1)),
  };
}

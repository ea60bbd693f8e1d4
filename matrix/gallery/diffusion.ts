/** Finite volumes for -div(a grad u) on a grid of unit cells, with u = 0 on the walls. */
import type { SparseMatrix } from "../types.js";
import { pointCount, RowBuilder, stride, uniformRange, type Range, type Shape } from "./grid.js";

/** A coefficient that takes few values, around a range of cells: cell p has `levels[phase[p - origin]]`. */
export interface Medium {
  readonly origin: number;
  readonly phase: Uint8Array;
  readonly levels: Float64Array;
}

export interface Blobs {
  /** The two coefficients. */
  readonly levels: readonly number[];
  /** The Gaussian's deviation, in cells. */
  readonly width: number;
  readonly seed: number;
}

/** In deviations. */
const SMOOTHING_RADIUS = 4;

/** A face takes the mean of its two cells. `lastAxisWeight` scales the flux along the third axis. */
export function diffusion(shape: Shape, medium: Medium, range: Range, lastAxisWeight = 1): SparseMatrix {
  const { origin, phase, levels } = medium;
  const [nx, ny, nz = 1] = shape;
  const weight = shape.length === 3 ? lastAxisWeight : 0;
  const plane = ny * nz;
  const builder = new RowBuilder(range, pointCount(shape), 2 * shape.length + 1);
  const face = (p: number, q: number): number => (levels[phase[p - origin]] + levels[phase[q - origin]]) / 2;
  for (let p = range.first; p < range.end; p++) {
    const line = (p / nz) | 0;
    const x = (line / ny) | 0;
    const y = line - x * ny;
    const z = p - line * nz;
    const west = face(p, x > 0 ? p - plane : p);
    const south = face(p, y > 0 ? p - nz : p);
    const down = weight * face(p, z > 0 ? p - 1 : p);
    const up = weight * face(p, z < nz - 1 ? p + 1 : p);
    const north = face(p, y < ny - 1 ? p + nz : p);
    const east = face(p, x < nx - 1 ? p + plane : p);
    if (x > 0) builder.add(p - plane, -west);
    if (y > 0) builder.add(p - nz, -south);
    if (z > 0) builder.add(p - 1, -down);
    builder.add(p, west + east + (south + north) + (down + up));
    if (z < nz - 1) builder.add(p + 1, -up);
    if (y < ny - 1) builder.add(p + nz, -north);
    if (x < nx - 1) builder.add(p + plane, -east);
    builder.endRow();
  }
  return builder.finish();
}

/** The layers across the first axis that hold a range of cells and their neighbours. */
function layersAround(shape: Shape, { first, end }: Range): Range {
  const plane = stride(shape, 0);
  return { first: Math.max(0, Math.floor(first / plane) - 1), end: Math.min(shape[0], Math.ceil(end / plane) + 1) };
}

export function uniformMedium(shape: Shape, range: Range): Medium {
  const [{ first, end }, plane] = [layersAround(shape, range), stride(shape, 0)];
  return { origin: first * plane, phase: new Uint8Array((end - first) * plane), levels: Float64Array.of(1) };
}

/** Uniform noise, smoothed by a periodic Gaussian, and cut at its mean. */
export function twoPhaseMedium(shape: Shape, { levels, width, seed }: Blobs, range: Range): Medium {
  const [{ first, end }, plane] = [layersAround(shape, range), stride(shape, 0)];
  const radius = Math.ceil(SMOOTHING_RADIUS * width);
  const weights = Float64Array.from({ length: 2 * radius + 1 }, (_, tap) =>
    Math.exp(-(((tap - radius) / width) ** 2) / 2),
  );
  const padded = noise(shape, seed, { first: first - radius, end: end + radius });
  smooth(padded, weights, padded.length / plane, plane);
  const field = padded.subarray(radius * plane, -radius * plane);
  for (let axis = 1; axis < shape.length; axis++) smooth(field, weights, shape[axis], stride(shape, axis));
  const phase = new Uint8Array(field.length);
  for (let p = 0; p < field.length; p++) phase[p] = field[p] > 0 ? 1 : 0;
  return { origin: first * plane, phase, levels: Float64Array.from(levels) };
}

/** On some layers, which wrap around at the ends of the first axis. */
function noise(shape: Shape, seed: number, { first, end }: Range): Float32Array {
  const [length, plane] = [shape[0], stride(shape, 0)];
  const field = new Float32Array((end - first) * plane);
  for (let layer = first; layer < end;) {
    const from = ((layer % length) + length) % length;
    const layers = Math.min(end - layer, length - from);
    const numbers = uniformRange(seed, { first: from * plane, end: (from + layers) * plane });
    for (let k = 0, p = (layer - first) * plane; k < numbers.length; k++) field[p++] = numbers[k] - 0.5;
    layer += layers;
  }
  return field;
}

/** Along one axis. The weights need no normalising, since only the sign of the field is used. */
function smooth(field: Float32Array, weights: Float64Array, length: number, step: number): void {
  const taps = weights.length;
  const wrapped = Int32Array.from({ length: length + taps - 1 }, (_, k) => (k + (taps >> 1) * (length - 1)) % length);
  const line = new Float64Array(wrapped.length);
  for (let block = 0; block < field.length; block += length * step) {
    for (let start = block; start < block + step; start++) {
      for (let k = 0; k < line.length; k++) line[k] = field[start + wrapped[k] * step];
      for (let k = 0; k < length; k++) {
        let sum = 0;
        for (let tap = 0; tap < taps; tap++) sum += weights[tap] * line[k + tap];
        field[start + k * step] = sum;
      }
    }
  }
}

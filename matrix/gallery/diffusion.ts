/** Finite volumes for -div(a grad u) on a grid of unit cells, with u = 0 on the walls. */
import { seededRandom } from "../random.js";
import type { SparseMatrix } from "../types.js";
import { pointCount, RowBuilder, stride, type Shape } from "./grid.js";

/** A coefficient that takes few values: cell p has `levels[phase[p]]`. */
export interface Medium {
  readonly phase: Uint8Array;
  readonly levels: Float64Array;
}

const SMOOTHING_RADIUS = 4;

/** A face takes the mean of its two cells. `lastAxisWeight` scales the flux along the third axis. */
export function diffusion(shape: Shape, { phase, levels }: Medium, lastAxisWeight = 1): SparseMatrix {
  const [nx, ny, nz = 1] = shape;
  const weight = shape.length === 3 ? lastAxisWeight : 0;
  const plane = ny * nz;
  const builder = new RowBuilder(pointCount(shape), 2 * shape.length + 1);
  const face = (p: number, q: number): number => (levels[phase[p]] + levels[phase[q]]) / 2;
  for (let x = 0, p = 0; x < nx; x++) {
    for (let y = 0; y < ny; y++) {
      for (let z = 0; z < nz; z++, p++) {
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
    }
  }
  return builder.finish();
}

export function uniformMedium(shape: Shape): Medium {
  return { phase: new Uint8Array(pointCount(shape)), levels: Float64Array.of(1) };
}

/** Blobs a few cells wide: uniform noise, smoothed by a periodic Gaussian of one cell's deviation, cut at its mean. */
export function twoPhaseMedium(shape: Shape, low: number, high: number, seed: number): Medium {
  const uniform = seededRandom(seed);
  const field = new Float32Array(pointCount(shape));
  for (let p = 0; p < field.length; p++) field[p] = uniform() - 0.5;
  shape.forEach((length, axis) => smooth(field, length, stride(shape, axis)));
  const phase = new Uint8Array(field.length);
  for (let p = 0; p < field.length; p++) phase[p] = field[p] > 0 ? 1 : 0;
  return { phase, levels: Float64Array.of(low, high) };
}

/** Along one axis. The weights need no normalising, since only the sign of the field is used. */
function smooth(field: Float32Array, length: number, step: number): void {
  const taps = 2 * SMOOTHING_RADIUS + 1;
  const weights = Float64Array.from({ length: taps }, (_, tap) => Math.exp(-((tap - SMOOTHING_RADIUS) ** 2) / 2));
  const wrapped = Int32Array.from(
    { length: length + taps - 1 },
    (_, k) => (k + SMOOTHING_RADIUS * (length - 1)) % length,
  );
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

import { sharedFloat64 } from "./shared.js";
import type { SparseMatrix } from "./types.js";

export type Complex = readonly [real: number, imaginary: number];

export function product([a, b]: Complex, [c, d]: Complex): Complex {
  return [a * c - b * d, a * d + b * c];
}

export function plusMultiple([a, b]: Complex, factor: number, [c, d]: Complex): Complex {
  return [a + factor * c, b + factor * d];
}

/** No square is formed, so that it neither overflows nor vanishes. */
export function quotient(z: Complex, [c, d]: Complex): Complex {
  const size = modulus(c, d);
  const [real, imaginary] = product(z, [c / size, -d / size]);
  return [real / size, imaginary / size];
}

export function inverseRoot([a, b]: Complex): Complex {
  const [size, angle] = [1 / Math.sqrt(modulus(a, b)), -Math.atan2(b, a) / 2];
  return [size * Math.cos(angle), size * Math.sin(angle)];
}

/** Math.hypot is many times slower, and is needed only where the squares overflow or vanish. */
export function modulus(real: number, imaginary: number): number {
  const squares = real * real + imaginary * imaginary;
  return squares > 1e-280 && squares < 1e280 ? Math.sqrt(squares) : Math.hypot(real, imaginary);
}

/** y[to] += (real + i imaginary) x[from], where each imaginary part follows its real part. */
export function addProduct(
  y: Float64Array,
  to: number,
  real: number,
  imaginary: number,
  x: Float64Array,
  from: number,
): void {
  const a = x[from];
  const b = x[from + 1];
  y[to] += real * a - imaginary * b;
  y[to + 1] += real * b + imaginary * a;
}

/** A real matrix on the same pattern. */
export function withValues({ rows, columns, rowStart, columnIndex }: SparseMatrix, values: Float64Array): SparseMatrix {
  return { rows, columns, rowStart, columnIndex, values };
}

/** Each has the sign of its real part, so that real entries stay as they are. */
export function moduli(real: Float64Array, imaginary: Float64Array): Float64Array {
  const result = sharedFloat64(real.length);
  for (let e = 0; e < real.length; e++) result[e] = (real[e] < 0 ? -1 : 1) * modulus(real[e], imaginary[e]);
  return result;
}

export function moduliOf(a: SparseMatrix): SparseMatrix {
  return a.imaginary ? withValues(a, moduli(a.values, a.imaginary)) : a;
}

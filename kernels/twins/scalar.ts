/** One element of any type. A real one has an imaginary part of 0, and is rounded as in real arithmetic. */
export interface Scalar {
  readonly re: number;
  readonly im: number;
}

export function scalar(re: number, im: number): Scalar {
  return { re, im };
}

// The first one decides how V8 lays them all out. Were it of integers, later ones could take a path ten times slower.
scalar(0.5, 0.5);

export function real(re: number): Scalar {
  return scalar(re, 0);
}

export const [ZERO, ONE, MINUS_ONE] = [0, 1, -1].map(real);

export function isZero(a: Scalar): boolean {
  return a.re === 0 && a.im === 0;
}

export function modulus(a: Scalar): number {
  return a.im === 0 ? Math.abs(a.re) : Math.hypot(a.re, a.im);
}

export function scaled(a: Scalar, by: number): Scalar {
  return scalar(a.re * by, a.im * by);
}

export function plus(a: Scalar, b: Scalar): Scalar {
  return scalar(a.re + b.re, a.im + b.im);
}

export function minus(a: Scalar, b: Scalar): Scalar {
  return scalar(a.re - b.re, a.im - b.im);
}

export function times(a: Scalar, b: Scalar): Scalar {
  return scalar(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
}

/** The divisor is made real first, so that nothing is squared. */
export function over(a: Scalar, b: Scalar): Scalar {
  if (b.im === 0) return scalar(a.re / b.re, a.im === 0 ? 0 : a.im / b.re);
  const size = modulus(b);
  return scalar(
    (a.re * (b.re / size) + a.im * (b.im / size)) / size,
    (a.im * (b.re / size) - a.re * (b.im / size)) / size,
  );
}

/** The number of this size in the direction of a. */
export function inDirectionOf(a: Scalar, size: number): Scalar {
  if (a.im === 0) return real(a.re < 0 ? -size : size);
  // The first division brings a subnormal a back to full precision.
  const near = over(a, real(modulus(a)));
  return scaled(near, size / modulus(near));
}

/** The root whose real part is not negative. */
export function squareRoot(a: Scalar): Scalar {
  if (a.im === 0 && a.re >= 0) return real(Math.sqrt(a.re));
  const major = Math.sqrt(modulus(a) / 2 + Math.abs(a.re) / 2);
  const minor = a.im / (2 * major);
  return a.re >= 0 ? scalar(major, minor) : scalar(Math.abs(minor), a.im < 0 ? -major : major);
}

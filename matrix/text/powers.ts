/** Products with powers of ten in double-double arithmetic, which carries about 104 bits. */

/** Within this range neither half of a product overflows or loses bits to underflow. */
export const LARGEST_POWER = 260;

const SPLITTER = 2 ** 27 + 1;

/** 10^q is `POWERS[2k] + POWERS[2k + 1]` for k = q + LARGEST_POWER. Filled on first use. */
const POWERS = new Float64Array(2 * (2 * LARGEST_POWER + 1));

function computePower(q: number, slot: number): void {
  // 10^q = 5^q 2^q, and a negative power of five is taken in fixed point.
  const shift = q < 0 ? 128 - 3 * q : 0;
  const five = 5n ** BigInt(Math.abs(q));
  const scaled = q < 0 ? (1n << BigInt(shift)) / five : five;
  const high = Number(scaled);
  const low = Number(scaled - BigInt(high));
  const twoTo = (exponent: number): number => Number(1n << BigInt(Math.abs(exponent))) ** Math.sign(exponent);
  POWERS[slot] = high * twoTo(-shift) * twoTo(q);
  POWERS[slot + 1] = low * twoTo(-shift) * twoTo(q);
}

/** Multiplies `pair[0] + pair[1]` by 10^q in place, with a relative error below 2^-102. */
export function scaleByPowerOfTen(pair: Float64Array, q: number): void {
  const slot = 2 * (q + LARGEST_POWER);
  if (POWERS[slot] === 0) computePower(q, slot);
  const a = pair[0];
  const b = POWERS[slot];
  // Dekker's product: halves of 26 bits multiply exactly, which recovers what rounding took from a b.
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  const product = a * b;
  const lost = aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
  pair[1] = lost + (a * POWERS[slot + 1] + pair[1] * b);
  pair[0] = product;
}

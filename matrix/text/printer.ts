/** Writes numbers straight into bytes, with the fewest of 15, 16 or 17 digits that read back as the same double. */
import { LARGEST_POWER, scaleByPowerOfTen } from "./powers.js";

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const LETTER_E = 0x65;

const CHUNK_BYTES = 1 << 19;
/** Room for what is printed between two looks at `isFull`. */
const SPARE_BYTES = 256;
const DIGITS = 17;

const pair = new Float64Array(2);
const bits = new DataView(new ArrayBuffer(8));
const digits = new Uint8Array(DIGITS);

/** A little under half the gap between `x` and the next double below it, relative to `x`. */
function relativeSlack(x: number): number {
  bits.setFloat64(0, x);
  bits.setUint32(0, bits.getUint32(0) & 0x7ff00000);
  bits.setUint32(4, 0);
  const powerOfTwo = bits.getFloat64(0);
  return (0.999 * (x === powerOfTwo ? 2 ** -54 : 2 ** -53) * powerOfTwo) / x;
}

/** Fills `digits` with those of x = d.ddd 10^exponent. Returns false if x turns out to have another exponent. */
function findDigits(x: number, exponent: number): boolean {
  pair[0] = x;
  pair[1] = 0;
  scaleByPowerOfTen(pair, DIGITS - 1 - exponent);
  let upper = Math.floor(pair[0] / 1e8);
  const exact = pair[0] - upper * 1e8 + pair[1];
  const slack = pair[0] * relativeSlack(x);
  let lower = Math.floor(exact / 100 + 0.5) * 100;
  if (Math.abs(lower - exact) >= slack) lower = Math.floor(exact / 10 + 0.5) * 10;
  if (Math.abs(lower - exact) >= slack) lower = Math.floor(exact + 0.5);
  const carry = Math.floor(lower / 1e8);
  upper += carry;
  if (upper < 1e8 || upper >= 1e9) return false;
  let front = upper | 0;
  let back = (lower - carry * 1e8) | 0;
  for (let k = 8; k > 0; k--) {
    const frontRest = (front / 10) | 0;
    const backRest = (back / 10) | 0;
    digits[k] = ZERO + front - 10 * frontRest;
    digits[k + 8] = ZERO + back - 10 * backRest;
    front = frontRest;
    back = backRest;
  }
  digits[0] = ZERO + front;
  return true;
}

export class Printer {
  private readonly bytes = Buffer.allocUnsafe(CHUNK_BYTES + SPARE_BYTES);
  private length = 0;

  get isFull(): boolean {
    return this.length >= CHUNK_BYTES;
  }

  /** What was printed. It is valid until more is. */
  flush(): Buffer {
    const chunk = this.bytes.subarray(0, this.length);
    this.length = 0;
    return chunk;
  }

  /** ASCII only. */
  text(text: string): void {
    for (let k = 0; k < text.length; k++) this.bytes[this.length++] = text.charCodeAt(k);
  }

  /** From 0 to 2^31 - 1. */
  whole(value: number): void {
    let end = this.length + 1;
    for (let bound = 10; bound <= value; bound *= 10) end++;
    for (let at = end - 1, rest = value | 0; at >= this.length; at--) {
      const next = (rest / 10) | 0;
      this.bytes[at] = ZERO + rest - 10 * next;
      rest = next;
    }
    this.length = end;
  }

  number(value: number): void {
    if (value < 0 || Object.is(value, -0)) this.bytes[this.length++] = MINUS;
    const x = Math.abs(value);
    if (x === (x | 0)) return this.whole(x);
    const exponent = Math.floor(Math.log10(x)) | 0;
    if (Number.isFinite(x) && Math.abs(exponent) <= LARGEST_POWER - DIGITS && findDigits(x, exponent)) {
      this.placeDigits(exponent);
    } else {
      this.text(String(x));
    }
  }

  private placeDigits(exponent: number): void {
    const { bytes } = this;
    const positional = exponent >= -4 && exponent < DIGITS - 1;
    const beforePoint = positional ? exponent + 1 : 1;
    let count = DIGITS;
    while (count > beforePoint && digits[count - 1] === ZERO) count--;
    let at = this.length;
    if (beforePoint <= 0) {
      bytes[at++] = ZERO;
      bytes[at++] = POINT;
      for (let k = beforePoint; k < 0; k++) bytes[at++] = ZERO;
    }
    for (let k = 0; k < count; k++) {
      if (k === beforePoint && k > 0) bytes[at++] = POINT;
      bytes[at++] = digits[k];
    }
    this.length = at;
    if (positional) return;
    bytes[this.length++] = LETTER_E;
    if (exponent < 0) bytes[this.length++] = MINUS;
    this.whole(Math.abs(exponent));
  }
}

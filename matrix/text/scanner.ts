/** Reads plainly written decimal numbers straight from bytes, rounded exactly as `Number` rounds them. */
import { LARGEST_POWER, scaleByPowerOfTen } from "./powers.js";

const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const LOWER_CASE = 0x20;
const LETTER_D = 0x64;
const LETTER_E = 0x65;

/** Up to here one more digit leaves a whole number exact. */
const ROOM_FOR_A_DIGIT = 9e14;
const ROOM_FOR_FOUR_DIGITS = 9e11;
const LONGEST_TAIL = 15;
const EXACT_POWERS = Float64Array.from({ length: 23 }, (_, q) => Number(`1e${q}`));
/** Several times the error of the double-double steps. */
const UNCERTAINTY = 2 ** -96;

const pair = new Float64Array(2);

export class NumberScanner {
  /** Whether any number so far had a decimal point. */
  sawPoint = false;
  private bytes: Buffer = Buffer.alloc(0);
  private view: DataView = new DataView(this.bytes.buffer);

  attach(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /**
   * Stores the number that starts at `start` in `out[slot]`, and returns where it ends, at `limit` at the latest.
   * Returns -1 if there is no finite number. The exponent's letter may be Fortran's D.
   */
  scan(start: number, limit: number, out: Float64Array, slot: number): number {
    const { bytes, view } = this;
    let at = start;
    // Signs are as good as random, so they are handled without a branch.
    const negative = Number(bytes[at] === MINUS);
    at += negative | Number(bytes[at] === PLUS);

    // The digits make the whole number head 10^tailDigits + tail, of which both parts are exact.
    const firstDigit = at;
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let point = -1;
    for (; at < limit; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >>> 0 > 9) {
        if (digit !== POINT - ZERO || point >= 0) break;
        point = at;
        for (; at + 4 < limit && head < ROOM_FOR_FOUR_DIGITS; at += 4) {
          const group = fourDigits(view.getInt32(at + 1, true));
          if (group < 0) break;
          head = 10_000 * head + group;
        }
      } else if (head < ROOM_FOR_A_DIGIT) {
        head = 10 * head + digit;
      } else {
        tail = 10 * tail + digit;
        tailDigits++;
      }
    }
    if (at - firstDigit <= (point < 0 ? 0 : 1)) return -1;
    let exponent = 0;
    if (point >= 0) {
      exponent = point + 1 - at;
      this.sawPoint = true;
    }

    const letter = bytes[at] | LOWER_CASE;
    if (at < limit && (letter === LETTER_E || letter === LETTER_D)) {
      const sign = bytes[++at];
      if (sign === MINUS || sign === PLUS) at++;
      const first = at;
      let written = 0;
      for (; at < limit && (bytes[at] - ZERO) >>> 0 <= 9; at++) written = 10 * written + bytes[at] - ZERO;
      if (at === first || at - first > 8) return -1;
      exponent += sign === MINUS ? -written : written;
    }

    let value: number;
    if (tail === 0 && Math.abs(exponent + tailDigits) < EXACT_POWERS.length) {
      // Both operands are exact, so the one rounding is the right one.
      const q = exponent + tailDigits;
      value = q === 0 ? head : q < 0 ? head / EXACT_POWERS[-q] : head * EXACT_POWERS[q];
    } else {
      pair[0] = head;
      pair[1] = tail;
      value = roundPair(tailDigits, exponent)
        ? pair[0]
        : Number(bytes.toString("latin1", firstDigit, at).replace(/d/i, "e"));
      if (value === Infinity) return -1;
    }
    out[slot] = (1 - 2 * negative) * value;
    return at;
  }
}

/** The value of four characters in one word, the first in its lowest byte, or -1 unless all are digits. */
function fourDigits(word: number): number {
  // A byte above 9 or below 0 sets its top bit in the sum or in the difference.
  if ((((word + 0x46464646) | (word - 0x30303030)) & 0x80808080) !== 0) return -1;
  const digits = word & 0x0f0f0f0f;
  const pairs = (Math.imul(digits, 10) + (digits >> 8)) & 0x00ff00ff;
  return (Math.imul(pairs, 100) + (pairs >> 16)) & 0xffff;
}

/** Rounds (pair[0] 10^tailDigits + pair[1]) 10^exponent into `pair[0]`, or returns false where that is in doubt. */
function roundPair(tailDigits: number, exponent: number): boolean {
  if (tailDigits > LONGEST_TAIL || Math.abs(exponent) > LARGEST_POWER) return false;
  if (tailDigits > 0) {
    const tail = pair[1];
    pair[1] = 0;
    scaleByPowerOfTen(pair, tailDigits);
    const rest = pair[1] + tail;
    const sum = pair[0] + rest;
    pair[1] = rest - (sum - pair[0]);
    pair[0] = sum;
  }
  scaleByPowerOfTen(pair, exponent);
  const margin = pair[0] * UNCERTAINTY;
  const below = pair[0] + (pair[1] - margin);
  const above = pair[0] + (pair[1] + margin);
  pair[0] = below;
  return below === above;
}

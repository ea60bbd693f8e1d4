/**
 * Packs a run of numbers for the viewer's page, which loads this file too. Neighbouring rows are alike, so it stores
 * differences, seven bits to a byte. Fractions keep three decimals, which for a time is a nanosecond.
 */
const RAW = 0;
const LARGEST = 2 ** 50;

/** The first word says what the values were multiplied by, or that they follow as they are. */
export function pack(values: Float64Array, mayRound: boolean): Uint8Array {
  let scale = 1;
  for (let i = 0; i < values.length && scale !== RAW; i++) {
    if (!Number.isInteger(values[i])) scale = mayRound ? 1000 : RAW;
    if (!(Math.abs(values[i]) < LARGEST / 1000)) scale = RAW;
  }
  const words = new Float64Array(1 + values.length);
  const bytes = new Uint8Array(words.buffer);
  words[0] = scale;
  if (scale === RAW) {
    words.set(values, 1);
    return bytes;
  }
  let at = 8;
  for (let i = 0, previous = 0; i < values.length; i++) {
    const value = Math.round(scale * values[i]);
    let rest = value >= previous ? 2 * (value - previous) : 2 * (previous - value) - 1;
    for (; rest >= 128; rest = Math.floor(rest / 128)) bytes[at++] = 128 + (rest % 128);
    bytes[at++] = rest;
    previous = value;
  }
  return bytes.subarray(0, at);
}

export function unpack(buffer: ArrayBuffer, values: Float64Array): void {
  const [scale] = new Float64Array(buffer, 0, 1);
  if (scale === RAW) return values.set(new Float64Array(buffer, 8));
  const bytes = new Uint8Array(buffer);
  for (let i = 0, at = 8, value = 0; i < values.length; i++) {
    const isDown = (bytes[at] & 1) === 1;
    let code = bytes[at] & 127;
    for (let unit = 128; bytes[at++] >= 128; unit *= 128) code += (bytes[at] & 127) * unit;
    value += isDown ? -(code + 1) / 2 : code / 2;
    values[i] = value / scale;
  }
}

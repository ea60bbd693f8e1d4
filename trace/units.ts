/** Figures and names for people. The viewer loads this file too. */

function threeDigits(value: number): string {
  return value.toFixed(value >= 99.95 ? 0 : value >= 9.995 ? 1 : 2);
}

export function showSeconds(seconds: number): string {
  if (seconds < 5e-9) return "0";
  if (seconds >= 0.9995) return `${threeDigits(seconds)} s`;
  return seconds >= 0.9995e-3 ? `${threeDigits(1e3 * seconds)} ms` : `${threeDigits(1e6 * seconds)} µs`;
}

export function showMicroseconds(microseconds: number): string {
  return showSeconds(microseconds / 1e6);
}

export function showBytes(bytes: number): string {
  if (bytes < 1024) return `${Math.round(bytes)} B`;
  const power = Math.min(4, Math.floor(Math.log2(bytes) / 10));
  return `${threeDigits(bytes / 1024 ** power)} ${"KMGT"[power - 1]}iB`;
}

export function showCount(count: number): string {
  return count.toLocaleString("en-US");
}

export function showShare(share: number): string {
  return `${Math.round(100 * share)} %`;
}

export function counted(count: number, noun: string): string {
  return `${showCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

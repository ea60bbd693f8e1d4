/** Round values from `least` to `most`: about `count` of them, 1, 2 or 5 times a power of ten apart. */
export function ticksBetween(least: number, most: number, count: number): { step: number; values: number[] } {
  const rough = (most - least) / Math.max(1, count) || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(least / step);
  const length = Math.min(2 * count + 2, Math.floor(most / step + 1e-9) - first + 1);
  return { step, values: Array.from({ length }, (_, i) => (first + i) * step) };
}

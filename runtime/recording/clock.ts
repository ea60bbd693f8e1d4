/** The host's monotonic clock in microseconds, which all its threads and processes share. */

/** `performance.now` is the cheaper to read, but each process has its own origin for it. */
function findOrigin(): number {
  let [origin, narrowest] = [0, Infinity];
  for (let attempt = 0; attempt < 20; attempt++) {
    const before = performance.now();
    const nanoseconds = process.hrtime.bigint();
    const after = performance.now();
    if (after - before < narrowest)
      [origin, narrowest] = [Number(nanoseconds) / 1e3 - 500 * (before + after), after - before];
  }
  return origin;
}

export function startClock(): () => number {
  const origin = findOrigin();
  const source = performance;
  return () => origin + 1000 * source.now();
}

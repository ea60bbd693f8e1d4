/** A misuse or a limit that the runtime itself found. Its message says it all, so it is reported without a stack. */
export class Fault extends Error {
  override readonly name: string = "Fault";
}

export function checkIndex(what: string, value: number, count: number): void {
  if (!Number.isInteger(value) || value < 0 || value >= count) {
    throw new Fault(`${what} is ${value}, outside the range 0 to ${count - 1}`);
  }
}

/** FNV-1a. Threads and ranks compare the fingerprints of their declarations, to find where they part ways. */
export function fingerprint(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}

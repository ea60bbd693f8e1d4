export function count(value: number): string {
  return value.toLocaleString("en-US");
}

export function plural(value: number, noun: string, nouns: string = `${noun}s`): string {
  return `${count(value)} ${value === 1 ? noun : nouns}`;
}

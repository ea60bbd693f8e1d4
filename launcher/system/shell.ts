/** For any login shell. A backslash or a bang goes outside the quotes, where fish and csh read it as sh does. */
export function quoted(words: readonly string[]): string {
  const quote = (word: string): string => `'${word.replace(/['\\!]/g, "'\\$&'")}'`;
  return words.map((word) => (/^[\w@+:,./-][\w@+=:,./-]*$/.test(word) ? word : quote(word))).join(" ");
}

/** The file in an argument that may say more than a path: `toeplitz:PATH`, or `module:PATH,key=value`. */
export interface NamedFile {
  readonly path: string;
  /** Every rank loads a module. Rank 0 alone opens any other file. */
  readonly isModule: boolean;
  /** The same argument, for a file at another path. */
  movedTo(path: string): string;
}

/** Undefined for a matrix that needs no file. */
export function fileIn(argument: string): NamedFile | undefined {
  if (/^(gallery|kernel):/i.test(argument)) return undefined;
  const prefix = /^(toeplitz|module):/i.exec(argument)?.[0] ?? "";
  const isModule = prefix.toLowerCase() === "module:";
  const rest = argument.slice(prefix.length);
  const path = isModule ? rest.split(/,(?=\w+=)/)[0] : rest;
  return { path, isModule, movedTo: (moved) => prefix + moved + rest.slice(path.length) };
}

export function filesIn<Input>(input: Input, fields: readonly (keyof Input)[] = []): NamedFile[] {
  return fields.flatMap((field) => {
    const argument = input[field];
    return typeof argument === "string" ? (fileIn(argument) ?? []) : [];
  });
}
